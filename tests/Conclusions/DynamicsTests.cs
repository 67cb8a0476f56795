namespace EmFunctional.Tests;

/// <summary>The general state-space model's start and form. The values are those of exact maximum likelihood.</summary>
public class DynamicsTests : Shell
{
    [Fact]
    public void A_drifting_series_has_a_transition_of_about_one()
    {
        var transition = Succeed("statespace data/austres.csv --dimensions 1 --json")["transition[1,1]"];

        Near([0.9997, 0.0004], [(double)transition["estimate"], (double)transition["standardError"]], 5e-5);
    }

    [Theory]
    [InlineData("weak,a,b")]
    [InlineData("a,b,weak")]
    public void The_order_of_the_columns_does_not_matter(string columns)
    {
        const string Command =
            "statespace data/column-order.csv --sequence id --dimensions 1 --covariance diagonal --json";

        var fit = Succeed($"{Command} --columns {columns}");

        double Loading(string name) =>
            columns.StartsWith(name, StringComparison.Ordinal) ? 1 : fit.Estimate($"observation[{name},1]");
        Near(-1118.8256, fit.LogLikelihood, 1e-4);
        Near(0.162, Loading("weak") / Loading("a"), 5e-4);
    }

    /// <summary>R's arima(2, 0, 1) is the same model, since the noise has no variance at the maximum.</summary>
    [Fact]
    public void More_states_than_columns_are_identified()
    {
        var fit = Succeed("statespace data/www-usage.csv --dimensions 2 --json");

        string[] names = ["transition[2,2]", "transition[2,1]"];
        Near(-258.24615, fit.LogLikelihood, 1e-5);
        Near([1.66113, -0.67913], names.Select(fit.Estimate), 1e-3);
        Near([0.08265, 0.08454], names.Select(name => (double)fit[name]["standardError"]), 2e-4);
        Assert.InRange((int)fit.Json["iterations"], 1, 500);
    }

    [Fact]
    public void A_series_that_grows_geometrically_keeps_its_rate()
    {
        var noise = Gaussian(80, 1, seed: 1);
        var model = StateSpace
            .Create(Dataset.Generate(80, 1, (t, _) => 20 * Pow(1.04, t) + noise[t][0]), StateSpaceStructure.General)
            .OrThrow();

        Near(1.04, model.Fit().Converged().Parameters.Transition[0, 0], 0.002);
    }
}
