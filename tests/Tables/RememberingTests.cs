using System.Text;
using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>A saved fit reads new rows as it read its own, and a prediction can be joined to its input.</summary>
public class RememberingTests : SampleFiles
{
    private const string Rows =
        "id,name,x,y\n007,Ann,1.5,10\n012,Bo,2.25,\n031,Cy,,\n044,Di,4,11.5\n050,Ed,0.5,19\n063,Flo,3,8\n";

    [Fact]
    public void A_missing_code_is_remembered()
    {
        Succeed($"statespace {Sample("missing-code-series.csv")} --missing -999 --save @fit.json");

        Near(15.7203, Number(Cells(Succeed("predict @fit.json @missing-code-series.csv --ahead 1").Out)[1][1]), 1e-4);
        Assert.Equal(
            Succeed("statespace @missing-code-series.csv --missing -999 --json").LogLikelihood,
            Succeed("statespace @missing-code-series.csv --start @fit.json --json").LogLikelihood,
            1e-8
        );
    }

    [Fact]
    public void A_layout_is_remembered_for_the_files_that_have_it()
    {
        const string Odd = "größe;b\nMade by hand\ngröße;y\n1.500,5;10\n2.250;12\n4.000;11,5\n500;19\n";
        Write("odd.csv", Odd, Encoding.Latin1);
        Succeed("normal @odd.csv --encoding latin1 --skip 2 --decimal comma --save @fit.json");

        var clean = Succeed("predict @fit.json -", "größe,y\n1500.5,10\n2250,12\n4000,11.5\n500,19\n").Out;

        Assert.Equal(5, Cells(clean).Length);
        Assert.Equal(clean, Succeed("predict @fit.json @odd.csv").Out);
    }

    [Theory]
    [InlineData("", "weight,id,name", "007,Ann")]
    [InlineData(" --keep y", "weight,id,name,y", "007,Ann,10")]
    [InlineData(" --keep all", "weight,id,name,x,y", "007,Ann,1.5,10")]
    public void Each_row_carries_what_identifies_it(string option, string header, string first)
    {
        Succeed("t - --df 5 --save @fit.json", Rows);

        var lines = Succeed($"predict @fit.json -{option}", Rows).Out.TrimEnd().Split('\n');

        Assert.Equal((header, 7), (lines[0], lines.Length));
        Assert.EndsWith($",{first}", lines[1]);
        Assert.StartsWith(",031,Cy", lines[3]);
    }

    [Fact]
    public void Without_ids_the_rows_are_numbered_and_none_is_blank()
    {
        Succeed("t data/faithful.csv --columns waiting --df 5 --save @fit.json");

        var rows = Cells(Succeed("predict @fit.json -", "waiting\n79\n\n54\n").Out);

        Assert.Equal(["row", "1", "2", "3"], rows.Select(row => row[1]));
        Assert.Equal(3, (int)Succeed("predict @fit.json - --json", "waiting\n79\n\n54\n").Json["rows"][2]["row"]);
    }

    [Fact]
    public void A_kept_column_gives_way_to_a_result_of_its_name()
    {
        Succeed("normal - --save @fit.json", Rows);

        Assert.StartsWith("x,y,id,name,y_\n", Succeed("predict @fit.json - --keep y", Rows).Out);
    }

    [Fact]
    public void A_choice_that_is_cut_short_says_so()
    {
        using var interrupt = new CancellationTokenSource();
        var data = Read("faithful");

        LanguageExt.Either<EmError, Fit<MixtureParameters<NormalParameters>>> FitAndInterrupt(
            Model<MixtureParameters<NormalParameters>, LatentStatistics> model,
            Stop _
        )
        {
            interrupt.Cancel();
            return model.Fit().Converged();
        }

        var search = new Search<Mixture<NormalParameters>, MixtureParameters<NormalParameters>, LatentStatistics>
        {
            Fit = FitAndInterrupt,
            Cancellation = interrupt.Token,
        };
        var ranked = search.Among([Mixture.Of(Family.Normal(), 1), Mixture.Of(Family.Normal(), 2)], data);

        var saved = JsonNode.Parse(SavedFit.Of(ranked.OrThrow()[0].Model, ranked.OrThrow()[0].Fit).ToJson());
        Assert.Equal("cancelled", ((string)saved["status"]).ToLowerInvariant());
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --json")]
    public void An_interrupted_forecast_leaves_no_file(string format)
    {
        Succeed("statespace data/nile.csv --save @fit.json");
        using var interrupt = new CancellationTokenSource();
        using var watcher = new FileSystemWatcher(At(""), "*.tmp") { EnableRaisingEvents = true };
        watcher.Created += (_, _) => interrupt.Cancel();

        var result = Run(
            $"predict @fit.json data/nile.csv --ahead 3000000 --out @far.csv{format}",
            cancellation: interrupt.Token
        );

        Assert.Equal(1, result.Exit);
        Assert.Equal([At("fit.json")], Directory.GetFiles(At("")));
    }
}
