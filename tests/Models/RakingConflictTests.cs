namespace EmFunctional.Tests;

public class RakingConflictTests
{
    private static readonly Factor[] Cube = [new("A", ["a1", "a2"]), new("B", ["b1", "b2"]), new("C", ["c1", "c2"])];

    [Fact]
    public void A_disagreement_in_a_small_total_is_not_lost_beside_a_large_one()
    {
        MarginTarget[] targets = [new(["A"], [1e12, 2]), new(["A", "B"], [5e11, 1, 5e11, 2])];

        var refused = Raking.Create(Cube, [1, 1, 1, 1, 1, 1, 1, 1], targets);

        Assert.Matches("A and A:B disagree at .*a2.*: 2 and 3", Failure(refused).Message);
    }

    /// <summary>The zeros tie A to C, so their targets must be equal. B has no part in it.</summary>
    [Theory]
    [InlineData(3, 1)]
    [InlineData(3e-9, 1e-9)]
    [InlineData(1e9, 1)]
    public void Only_the_margins_in_conflict_are_named(double large, double small)
    {
        var half = (large + 2 * small) / 2;
        MarginTarget[] targets =
        [
            new(["A"], [large + small, small]),
            new(["B"], [half, half]),
            new(["C"], [large, 2 * small]),
        ];

        var fit = Raking.Create(Cube, [1, 0, 1, 0, 0, 1, 0, 1], targets).OrThrow().Fit().OrThrow();

        Assert.False(fit.Converged);
        Assert.EndsWith("The targets for A and C conflict.", fit.Failure.Message);
    }
}
