namespace EmFunctional.Tests;

/// <summary>
/// The specs of models that have nothing to compose. The command line's tests cover their predictions.
/// </summary>
public class SpecTests
{
    [Fact]
    public void A_regression_takes_its_columns_by_name()
    {
        var model = CensoredRegression.Of("lower", "upper", ["x"]).Bind(Read("motorettes")).OrThrow();
        var byParts = CensoredRegression
            .Create(Read("motorettes", "lower", "upper"), Read("motorettes", "x"))
            .OrThrow();

        Assert.Equal(byParts.Fit().Converged().Parameters, model.Fit().Converged().Parameters);
        Assert.Contains("no column z", Failure(NormalRegression.Of(["lower"], ["z"]).Bind(Read("motorettes"))).Message);
    }

    [Fact]
    public void The_one_search_finds_the_true_number_of_factors()
    {
        var scores = Gaussian(500, 2, seed: 1);
        var rows = Gaussian(500, 8, seed: 2, centre: (i, j) => 2 * scores[i][j / 4]);

        var ranked = Choose.Among(Enumerable.Range(1, 3).Select(size => FactorModel.Of(size)), rows).OrThrow();

        Assert.Equal(2, ranked[0].Size);
    }
}
