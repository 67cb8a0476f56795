namespace EmFunctional.Tests;

/// <summary>Columns count by their names: those of a table's margins, and those that a fit predicts from.</summary>
public class NamedPartTests : Shell
{
    private const string Independence = "loglinear data/cases-site.csv --margins smoker,cough --json";

    /// <summary>The values are those of R's loglin on the table of smoker by cough.</summary>
    [Fact]
    public void A_column_in_no_margin_is_summed_over()
    {
        var test = Succeed(Independence).Json["goodnessOfFit"];

        Near(
            [0.961, 1, 0.327],
            [(double)test["gSquared"], (double)test["degreesOfFreedom"], (double)test["gSquaredPValue"]],
            5e-4
        );
    }

    [Fact]
    public void A_column_that_is_asked_for_stays_in_the_table() =>
        Assert.True(
            (double)Succeed($"{Independence} --columns smoker,cough,site").Json["goodnessOfFit"]["gSquaredPValue"]
                < 1e-15
        );

    [Fact]
    public void The_static_forms_match_columns_by_name()
    {
        var data = Read("faithful");
        var swapped = Read("faithful", "waiting", "eruptions");
        var mixture = Mixture.Create(data, Family.Normal(), 2).OrThrow().Fit().Converged().Parameters;
        var chain = HiddenMarkov.Create([data], Family.Normal(), 2).OrThrow().Fit().Converged().Parameters;
        var student = MultivariateStudent.Create(data, 4).OrThrow().Fit().Converged().Parameters;
        var series = StateSpace.Create(data).OrThrow().Fit().Converged().Parameters;

        void Same<T>(Func<Dataset, T> predict) => Assert.Equal(predict(data), predict(swapped));
        Same(rows => Mixture.Predict(mixture, rows, Family.Normal()).OrThrow().Labels);
        Same(rows => HiddenMarkov.Predict(chain, rows, Family.Normal()).OrThrow().Labels);
        Same(rows => MultivariateStudent.Predict(student, rows).OrThrow());
        Same(rows => StateSpace.Forecast(series, rows, ahead: 1).OrThrow().States.Row(0));
    }

    [Fact]
    public void Saved_parameters_keep_the_names_and_refuse_others()
    {
        var model = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();
        var json = SavedFit.Of(model, model.Fit().Converged()).ToJson();

        var loaded = SavedFit.FromJson<MixtureParameters<NormalParameters>>(json).OrThrow().Fit.Parameters;

        var others = Read("faithful").WithNames("a", "waiting");
        Assert.Contains("eruptions", Failure(Mixture.Predict(loaded, others, Family.Normal())).Message);
    }
}
