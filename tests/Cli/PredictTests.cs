namespace EmFunctional.Tests;

/// <summary>emfit predict gives a row for each row. Row 0 of its output is the header.</summary>
public class PredictTests : Shell
{
    [Fact]
    public void A_mixture_gives_components()
    {
        Save("mixture data/faithful.csv --components 2");

        var rows = Predict("WAITING,eruptions\n80,4.5\n50,\n");

        Assert.Equal(["component", "2", "1"], rows.Select(row => row[0]));
    }

    [Fact]
    public void A_normal_gives_conditional_means()
    {
        Save("normal data/bivariate.csv");

        var rows = Predict("w1,w2\n9,\n");

        Near(14.615234375 + 20.88515625 / 40.2 * (9 - 13), Number(rows[1][1]), 1e-5);
    }

    [Fact]
    public void A_hidden_Markov_model_gives_states()
    {
        Save("hmm data/discoveries.csv --states 2 --family poisson");

        string[][] rows = [.. Predict("x\n1\n14\n"), .. Predict("x\n0\n15\n")[1..]];

        Assert.Equal(["state", "1", "2", "1", "2"], rows.Select(row => row[0]));
    }

    [Fact]
    public void A_regression_gives_fitted_values_where_it_has_the_predictors()
    {
        Save("regression data/airquality.csv --responses Ozone,Solar.R --predictors Wind,Temp");

        var rows = Predict("Wind,Temp\n10,80\n,80\n");

        Near(-72.562898997 - 29.672182898 + 80 * 1.8486883252, Number(rows[1][0]), 1e-4);
        Assert.Equal(["", "", "2"], rows[2]);
    }

    [Fact]
    public void A_censored_regression_gives_expected_values()
    {
        Save("censored data/motorettes.csv --lower lower --upper upper --predictors x");

        var rows = Predict("x\n2\n");

        Near(-6.0192496427 + 2 * 4.311247143, Number(rows[1][1]), 1e-5);
    }

    [Fact]
    public void A_mixed_model_adds_the_effects_of_the_group()
    {
        Save("mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject");

        var rows = Predict(File.ReadAllText(DataPath("sleepstudy.csv")));

        Near(251.40510485 + 2.81568327, Number(rows[1][1]), 1e-3);
    }

    [Fact]
    public void A_t_gives_weights()
    {
        Save("t data/sp500.csv --df 5");

        var rows = Predict("x\n0.0543527\n");

        Near(6 / 5.0, Number(rows[1][0]), 1e-6);
    }

    [Fact]
    public void Columns_are_matched_by_name_in_any_order_and_among_others()
    {
        Save("regression data/airquality.csv --responses Ozone,Solar.R --predictors Wind,Temp");

        Assert.Equal(Predict("Wind,Temp,Ozone\n10,80,30\n"), Predict("Ozone,Day,temp,Wind\n30,5,80,10\n"));
        Refused("predict @fit.json -", "no column Temp", "Wind,Heat\n10,80\n");
    }

    [Fact]
    public void A_saved_category_with_a_decomposed_accent_is_still_found()
    {
        Write("rows.csv", "y,g\n1,a\n3,a\n10,caf\u00E9\n14,caf\u00E9\n");
        Save("regression @rows.csv --responses y --predictors g");
        Write("fit.json", ReadBack("fit.json").Replace(@"caf\u00E9", @"cafe\u0301"));

        var rows = Predict("g\ncafe\u0301\n");

        Assert.Contains(@"cafe\u0301", ReadBack("fit.json"));
        Near(12, Number(rows[1][0]), 1e-9);
    }

    private void Save(string command) => Succeed($"{command} --save @fit.json");

    private string[][] Predict(string rows) => Cells(Succeed("predict @fit.json -", rows).Out);
}
