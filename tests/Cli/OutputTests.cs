using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

public class OutputTests : Shell
{
    private const string PartlyShared = "mixture data/faithful.csv --components 2 --covariance VEV";

    /// <summary>
    /// A command for each kind of saved fit. Saved/NAME.json is its file of format version 1, which must open for good.
    /// </summary>
    public static TheoryData<string, string> Models =>
        new()
        {
            { "linkage", "linkage --counts 34,18,20,125" },
            { "abo", "abo --counts 186,38,13,284" },
            { "mixture", "mixture data/faithful.csv --components 2" },
            {
                "mixture-poisson",
                "mixture data/death-notices.csv --columns count --weights frequency --family poisson --components 2"
            },
            { "mixture-categorical", "mixture data/hair-eye.csv --weights Freq --family categorical --components 2" },
            { "normal", "normal data/airquality.csv" },
            { "regression", "regression data/growth.csv --responses distance --predictors age,Sex" },
            {
                "regression-mixture",
                "mixture data/patent.csv --response Patents --predictors lgRD --concomitants RDS "
                    + "--family poisson --components 3"
            },
            { "t", "t data/sp500.csv" },
            { "loglinear", "loglinear data/hair-eye.csv --count Freq --margins Hair:Eye,Sex" },
            { "censored", "censored data/motorettes.csv --lower lower --upper upper --predictors x" },
            {
                "mixed",
                "mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject"
            },
            { "hmm", "hmm data/discoveries.csv --states 2 --family poisson" },
            { "hmm-mixtures", "hmm data/geyser.csv --columns waiting --states 2 --components 2 --covariance tied" },
            { "hmm-regression", "hmm data/tonedata.csv --states 2 --columns tuned --predictors stretchratio" },
            { "statespace", "statespace data/nile.csv" },
            { "statespace-general", "statespace data/airquality.csv --columns Ozone,Wind,Temp --dimensions 1" },
            { "factor", "factor data/wine.csv --dimensions 3" },
            { "pet", "pet data/sinogram-small.csv" },
            {
                "mixed-reml",
                "mixed data/orthodont.csv --response distance --predictors age --random age --group Subject --reml"
            },
            { "mixture-noise", "mixture data/faithful.csv --components 2 --noise" },
            { "mixture-floor", "mixture data/faithful.csv --components 2 --min-variance 0.1" },
            {
                "regression-mixture-normal",
                "mixture data/tonedata.csv --response tuned --predictors stretchratio --components 2"
            },
            {
                "regression-mixture-binomial",
                "mixture data/betablocker.csv --response Deaths --trials Total --predictors Treatment "
                    + "--family binomial --components 2"
            },
            { "statespace-trend", "statespace data/nile.csv --structure trend" },
            { "factor-isotropic", "factor data/airquality.csv --dimensions 2 --isotropic" },
            { "pet-spect", "pet data/sinogram-small.csv --spect" },
            {
                "mixed-nested",
                "mixed data/oats.csv --response yield --predictors nitro,Variety --group Block/Variety --reml"
            },
            { "mixed-crossed", "mixed data/penicillin.csv --response diameter --group plate,sample" },
            { "statespace-season", "statespace data/us-deaths.csv --structure trend --season 12" },
            { "statespace-predictors", "statespace data/seatbelts.csv --predictors log(PetrolPrice),law" },
            { "statespace-stationary", "statespace data/airquality.csv --columns Wind --dimensions 2" },
            { "factor-matrix", "factor data/correlation-matrix.csv --rows 200 --dimensions 1" },
            { "factor-oblique", "factor data/wine.csv --dimensions 2 --rotation oblimin" },
            {
                "regression-terms",
                "regression data/airquality.csv --responses Ozone --predictors Wind,Wind^2,log(Temp)"
            },
            { "normal-sampled", "normal data/sampling-weights.csv --weights w" },
            {
                "mixture-families",
                "mixture data/composed.csv --components 2 --family y=normal,visits=poisson --concomitants x"
            },
            { "mixture-t", "mixture data/composed.csv --components 2 --columns t1,t2 --family t" },
            { "mixture-lognormal", "mixture data/composed.csv --components 2 --columns wait --family lognormal" },
            { "mixture-negative-binomial", "mixture data/discoveries.csv --components 1 --family negative-binomial" },
            { "mixture-factor", "mixture data/iris.csv --components 2 --family factor --dimensions 1" },
            { "mixture-censored", "mixture data/motorettes.csv --components 1 --lower lower --upper upper" },
            { "mixture-labels", "mixture data/composed.csv --columns y --labels kind" },
            {
                "hmm-transitions",
                "hmm data/composed.csv --states 2 --columns wait --family gamma --noise --transition-predictors x"
            },
            { "hmm-lags", "hmm data/composed.csv --states 2 --response ar --lags 1" },
        };

    [Theory]
    [MemberData(nameof(Models))]
    public void A_saved_fit_round_trips_to_the_bit_and_has_a_report(string name, string command)
    {
        var first = Succeed($"{command} --json --save @{name}.json --trace @trace.csv --report @report.html");
        var again = Run($"{command} --json --start @{name}.json --max-iter 0");

        Assert.Equal(first.Estimates, again.Estimates);
        Assert.Equal(first.LogLikelihood, again.LogLikelihood);

        var trace = Cells(ReadBack("trace.csv"))[1..];
        var everyIteration = Enumerable.Range(0, (int)first.Json["iterations"] + 1).Select(t => (double)t);
        Assert.Equal(everyIteration, trace.Select(row => Number(row[0])));
        Near(first.LogLikelihood, Number(trace[^1][1]), 1e-9);

        // The model has pictures of its own, and so does its run.
        var parts = ReadBack("report.html").Split("How it was fitted");
        Assert.Equal(2, parts.Length);
        Assert.All(parts, part => Assert.Contains("src=\"data:image/", part));
    }

    /// <summary>Its volumes and shapes are not saved, but worked out again from the matrices that are.</summary>
    [Fact]
    public void A_partly_shared_structure_keeps_its_matrices_to_the_bit()
    {
        Succeed($"{PartlyShared} --save @first.json");
        Run($"{PartlyShared} --start @first.json --max-iter 0 --save @again.json");

        string Parameters(string file) => JsonNode.Parse(ReadBack(file))["parameters"].ToJsonString();
        Assert.Equal(Parameters("first.json"), Parameters("again.json"));
    }

    [Theory]
    [MemberData(nameof(Models))]
    [InlineData("mixture-structure", PartlyShared)]
    public void A_file_of_format_version_1_still_opens(string name, string command)
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Saved", $"{name}.json"), At("old.json"));
        var stored = JsonNode.Parse(ReadBack("old.json"));

        var reopened = Run($"{command} --json --start @old.json --max-iter 0");

        Assert.Equal(1, (int)stored["formatVersion"]);
        Near((double)stored["logLikelihood"], reopened.LogLikelihood, 1e-8);
    }

    [Fact]
    public void A_saved_imputer_of_format_version_1_still_fills_rows()
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Saved", "imputer.json"), At("old.json"));
        var given = Cells(File.ReadAllText(DataPath("airquality.csv")));

        Succeed("impute data/airquality.csv --model @old.json --imputations 1 --out @done");

        var filled = Cells(ReadBack("done/imputation-1.csv"));
        Assert.Equal(given.Length, filled.Length);
        Assert.All(filled[1..], row => Assert.InRange(Number(row[0]), 1, 168));
    }

    [Fact]
    public void A_saved_imputer_whose_count_of_rows_is_damaged_is_refused()
    {
        var saved = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Saved", "imputer.json"));
        File.WriteAllText(At("bad.json"), saved.Replace("\"fittedRows\": [", "\"fittedRows\": [\"many\","));

        Refused("impute data/airquality.csv --model @bad.json --imputations 1 --out @done", "fittedRows");
    }

    [Fact]
    public void Files_of_format_version_1_predict_what_they_did_when_released()
    {
        var released = Cells(File.ReadAllText(DataPath("released-predictions.csv")))[1..];
        foreach (var columns in released.GroupBy(cells => (Fit: cells[0], Table: cells[1])))
        {
            File.Copy(
                Path.Combine(AppContext.BaseDirectory, "Saved", $"{columns.Key.Fit}.json"),
                At("old.json"),
                overwrite: true
            );

            var rows = Cells(Succeed($"predict @old.json data/{columns.Key.Table}.csv").Out);

            double MeanOf(int j) =>
                rows.Index().Skip(1).Where(row => row.Item[j] != "").Average(row => row.Index * Number(row.Item[j]));
            Assert.Equal(columns.Select(cells => cells[2]), rows[0].Take(columns.Count()));
            Near(columns.Select(cells => Number(cells[3])), columns.Select((_, j) => MeanOf(j)), 1e-8);
        }
    }

    [Theory]
    [InlineData("\"formatVersion\": 1", "\"formatVersion\": 2", "newer release")]
    [InlineData("\"formatVersion\": 1,", "", "not a saved fit")]
    [InlineData("\"mean\": [", "\"mean\": [1,", "damaged")]
    [InlineData("\"covariance\"", "\"other\"", "damaged")]
    [InlineData("\"status\"", "", "damaged")]
    [InlineData("\"normal\"", "\"t\"", "model t, not normal")]
    [InlineData("\"w2\"", "\"z\"", "was fitted with columns")]
    public void A_damaged_or_foreign_file_is_refused(string old, string replacement, string cause)
    {
        Succeed("normal data/bivariate.csv --save @fit.json");
        Write("fit.json", ReadBack("fit.json").Replace(old, replacement));
        Refused("normal data/bivariate.csv --start @fit.json", cause);
    }

    [Fact]
    public void A_file_that_cannot_be_written_is_reported_under_its_own_name()
    {
        var path = At("absent/fit.json");

        var fault = Assert.Throws<Cli.UsageException>(() => Cli.OutputFile.WriteText(path, _ => { }));

        Assert.Equal($"{path} could not be written. Its folder does not exist.", fault.Message);
    }

    [Fact]
    public void Imputation_changes_only_the_missing_cells()
    {
        const string Text =
            "name;x;y\n Ann ;1,50;2\n-;2;NA\nCy;3e0;7,5\nDi;;3\nEd;5;09\nFlo;6;14\nGil;7;12\nHal;8;17\n";

        Succeed("impute - --imputations 3 --draws normal --out @done", Text);

        var files = Directory.GetFiles(At("done")).Select(path => Cells(File.ReadAllText(path), ';')).ToArray();
        Assert.Equal(3, files.Select(cells => cells[2][2]).Distinct().Count());
        foreach (var cells in files)
        {
            Assert.All([cells[2][2], cells[4][1]], drawn => Assert.Matches(@"^-?\d+,\d+$", drawn));

            cells[2][2] = "NA";
            cells[4][1] = "";
            Assert.Equal(Cells(Text, ';'), cells);
        }
    }

    [Fact]
    public void No_output_overwrites_an_input()
    {
        Write("imputation-1.csv", "x\n1\n2\nNA\n4\n7\n");
        File.CreateSymbolicLink(At("link.csv"), At("imputation-1.csv"));
        Refused("normal @imputation-1.csv --save @imputation-1.csv", "is an input");
        Refused("normal @imputation-1.csv --trace @link.csv", "is an input");
        Refused("impute @imputation-1.csv --out @.", "is an input");
        Refused("normal @imputation-1.csv --save @a --report @a", "two outputs");
        Refused("normal @imputation-1.csv --save @absent/fit.json", "does not exist");
        Assert.Equal("x\n1\n2\nNA\n4\n7\n", ReadBack("imputation-1.csv"));
    }

    [Fact]
    public void Users_text_stays_text()
    {
        const string Text = "=1+1,<script>\u001b[2J,note\n1,2,@SUM(A1)\n2,,a\n3,7,b\n5,3,c\n6,9,d\n8,8,e\n";
        var printed = Succeed("normal - --report @page.html --save @fit.json", Text);
        Succeed("impute - --imputations 1 --out @done", Text);

        Assert.DoesNotContain('\u001b', printed.Out + printed.Error);
        Assert.DoesNotContain("<script>", ReadBack("page.html"));
        Assert.Contains("&lt;script&gt;", ReadBack("page.html"));
        Assert.StartsWith("'=1+1,", Succeed("predict @fit.json -", Text).Out);

        var imputedCells = Cells(ReadBack("done/imputation-1.csv")).SelectMany(row => row);
        Assert.DoesNotContain(imputedCells, cell => cell[0] is '=' or '@');
    }
}
