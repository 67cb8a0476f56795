namespace EmFunctional.Tests;

/// <summary>The outside values are from R's factanal.</summary>
public class FactorCommandTests : Shell
{
    [Fact]
    public void Wine_has_the_known_maximum_and_every_loading_has_an_error()
    {
        var result = Succeed("factor data/wine.csv --dimensions 3 --json");

        Near(-3414.13596, result.LogLikelihood, 1e-5);
        Assert.Equal(62, result.Parameters.Count(parameter => parameter["standardError"] is not null));
        Near(0.779248, (double)result.Json["loadings"][0]["factor2"], 1e-5);
    }

    [Theory]
    [InlineData("", 4, 6)]
    [InlineData(" --dimensions 2-3", 3, 2)]
    [InlineData(" --dimensions 4-6 --criterion aic", 6, 3)]
    public void The_number_of_factors_is_chosen(string options, int chosen, int tried)
    {
        var result = Succeed($"factor data/wine.csv --json --se none{options}");

        Assert.Equal(chosen, (int)result.Json["criteria"]["dimensions"]);
        Assert.Equal(tried, result.Json["candidates"].AsArray().Count);
    }

    [Fact]
    public void Varimax_has_errors_and_is_the_rotation_of_the_scores()
    {
        var fit = Succeed("factor data/wine.csv --dimensions 3 --rotation varimax --save @fit.json --json");

        var rows = Cells(Succeed("predict @fit.json data/wine.csv").Out);

        Assert.Equal(39, fit.Json["implied"].AsArray().Count(loading => loading["standardError"] is not null));
        Near([0.979035, 1.034403, -0.553216], rows[1][..3].Select(Number), 1e-4);
    }

    [Fact]
    public void Hundreds_of_parameters_get_their_errors_by_default()
    {
        var loadings = RealMatrix.Generate(40, 2, (j, a) => Sin(j + 2 * a));
        var rows = FactorModel.Sample(new(new double[40], loadings, RealVector.Generate(40, _ => 1)), 300);
        var lines = Enumerable
            .Range(0, 300)
            .Select(i => string.Join(',', rows.Row(i).Select(x => FormattableString.Invariant($"{x}"))));
        Write("wide.csv", string.Join('\n', lines));
        static IEnumerable<double> Errors(Result result) =>
            result.Parameters.Select(one => (double)one["standardError"]);

        var byDefault = Succeed("factor @wide.csv --dimensions 2 --json");
        var asked = Succeed("factor @wide.csv --dimensions 2 --json --se oakes");

        Near(Errors(asked), Errors(byDefault), 1e-6);
    }

    [Theory]
    [InlineData("factor data/wine.csv --dimensions 9", "at most 8")]
    [InlineData("factor data/wine.csv --dimensions 3-2", "a range such as")]
    [InlineData("factor data/faithful.csv", "at least 3 columns")]
    [InlineData("factor data/wine.csv --dimensions 1-2 --anchors ash", "not with a range")]
    public void Bad_usage_is_refused(string command, string cause) => Refused(command, cause);
}
