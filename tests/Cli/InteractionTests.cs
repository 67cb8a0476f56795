namespace EmFunctional.Tests;

/// <summary>Interactions among --predictors. The expected values are those of R's lm on the same table.</summary>
public class InteractionTests : Shell
{
    private const string NewRow = "x,w,Hair,Sex,Eye\n2.5,4,Red,Female,Green\n";

    /// <summary>The table of hair and eye colours, with two made-up numbers x and w.</summary>
    public InteractionTests()
    {
        var lines = File.ReadAllLines(DataPath("hair-eye.csv"));
        var rows = lines.Index().Skip(1).Select(row => $"{row.Item},{7 * row.Index % 11},{5 * row.Index % 13}");
        Write("table.csv", string.Join('\n', rows.Prepend($"{lines[0]},x,w")));
    }

    [Theory]
    [InlineData("x*w", -136.47439329, 4, "x:w", -0.50010610891, 19.120821017)]
    [InlineData("x*Hair", -128.65911904, 8, "x:Hair=Red", -1.9985232068, 9.3860759494)]
    [InlineData("Hair:x", -132.62844098, 5, "Hair=Red:x", -1.9178988641, 17.310221637)]
    [InlineData("Hair,Hair:x", -128.65911904, 8, "Hair=Red:x", -0.21518987342, 9.3860759494)]
    [InlineData("x,Hair:x", -132.62844098, 5, "x:Hair=Red", -1.0384778806, 17.310221637)]
    [InlineData("Hair*Eye", -97.783644655, 16, "Hair=Red:Eye=Hazel", 1, 7)]
    [InlineData("Hair:Sex", -131.10905479, 8, "Hair=Brown:Sex=Male", 27.25, 9.25)]
    [InlineData("Sex,Hair:Sex", -131.10905479, 8, "Sex=Male:Hair=Red", -5.5, 9.25)]
    [InlineData("x*Sex*w", -135.34570718, 8, "x:Sex=Male:w", 0.90834748219, 17.981260826)]
    [InlineData("x:w,Sex", -137.50071099, 3, "x:w", -0.078390070545, 21.708428181)]
    [InlineData("x,x:Hair:Sex", -131.52273564, 9, "x:Hair=Brown:Sex=Male", 3.0681355703, 16.164482785)]
    [InlineData("Sex*x:w", -137.41613268, 4, "Sex=Male:x:w", 0.10467868775, 22.383188367)]
    [InlineData("x,w:x,x*w", -136.47439329, 4, "x:w", -0.50010610891, 19.120821017)]
    public void Terms_are_coded_and_predicted_as_in_R(
        string formula,
        double logLikelihood,
        int coefficients,
        string lastName,
        double last,
        double prediction
    )
    {
        var fit = Succeed($"regression @table.csv --responses Freq --predictors {formula} --json --save @fit.json");
        var predicted = Cells(Succeed("predict @fit.json -", NewRow).Out);

        Near(logLikelihood, fit.LogLikelihood, 1e-7);
        Assert.Equal(coefficients + 1, fit.Parameters.Count);
        Assert.Equal($"beta[Freq,{lastName}]", (string)fit.Parameters[coefficients - 1]["name"]);
        Near(last, fit.Estimates[coefficients - 1], 1e-6);
        Near(prediction, Number(predicted[1][0]), 1e-6);
    }

    /// <summary>With nothing censored, or with one component, each is least squares.</summary>
    [Theory]
    [InlineData("censored @table.csv --lower Freq --upper Freq")]
    [InlineData("mixture @table.csv --response Freq --components 1")]
    public void Other_commands_take_them(string command)
    {
        var fit = Succeed($"{command} --predictors x*Hair --json --save @fit.json");
        var predicted = Succeed("predict @fit.json - --json", NewRow);

        Near(-128.65911904, fit.LogLikelihood, 1e-6);
        Near(9.3860759494, (double)predicted.Json["rows"][0]["fitted"], 1e-5);
    }

    [Theory]
    [InlineData("a:b")]
    [InlineData("a*b")]
    public void A_column_may_have_an_operator_in_its_name(string name)
    {
        Write("table.csv", ReadBack("table.csv").Replace(",x,w", $",{name},w"));

        var fit = Succeed($"regression @table.csv --responses Freq --predictors {name}*w --json --save @fit.json");
        var predicted = Cells(Succeed("predict @fit.json -", $"{name},w\n2.5,4\n").Out);

        Near(-0.50010610891, fit.Estimate($"beta[Freq,{name}:w]"), 1e-6);
        Near(19.120821017, Number(predicted[1][0]), 1e-6);
    }

    [Fact]
    public void A_column_wins_over_the_interaction_of_the_same_name()
    {
        const string Text = "y,a,b,a:b\n1,1,2,0\n3,2,1,0\n4,5,3,1\n8,4,4,1\n2,1,7,0\n6,3,3,1\n";

        var fit = Succeed("regression - --responses y --predictors a:b --json", Text);

        Near([2, 4], fit.Estimates[..2], 1e-9);
        Refused("regression - --responses y --predictors a:b,a*b", "both be called a:b", Text);
    }

    [Theory]
    [InlineData("x:", "a column on each side")]
    [InlineData("x**w", "a column on each side")]
    [InlineData("x:x", "Write a power as")]
    [InlineData("x:height", "no column height")]
    [InlineData("x,x", "x is given twice")]
    [InlineData("x:Freq", "Freq is given twice")]
    public void A_mistake_is_named(string formula, string cause) =>
        Refused($"regression @table.csv --responses Freq --predictors {formula}", cause);
}
