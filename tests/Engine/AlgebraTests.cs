namespace EmFunctional.Tests;

public class AlgebraTests
{
    private static readonly RealMatrix A = new double[,]
    {
        { 0, 2, 1 },
        { 1, 1, 0 },
        { 3, 0, 1 },
    };

    [Fact]
    public void Parts_of_vectors_and_matrices()
    {
        Assert.Equal(RealVector.Of(2, 3), RealVector.Of(1, 2, 3, 4)[1..^1]);
        Assert.Equal(RealMatrix.Of(2, 2, [2, 1, 1, 0]), A[..2, 1..]);
        Assert.Equal(RealVector.Of(0, 1, 1), A.Diagonal());
        Assert.Equal(RealVector.Of(2, 1, 0), A.Column(1));
        Assert.Equal(RealVector.Of(0, -4, -2), (-A * 2).Row(0));
        Assert.Equal(RealVector.Of(-2, 4), -RealVector.Of(1, -2) * 2);
    }

    [Fact]
    public void Solving_pivots_and_does_not_depend_on_units()
    {
        Near([1, 2, 3], A.Solve(RealVector.Of(7, 3, 6)), 1e-14);
        Near([-0.2, 0.4, 0.2], A.Inverse().Row(0), 1e-15);
        var units = RealMatrix.FromDiagonal([1e-60, 1, 1e60]);
        Near([1, 2, 3], units * (units * A * units).Solve(units * RealVector.Of(7, 3, 6)), 1e-14);
    }

    [Fact]
    public void A_singular_system_ends_a_run_as_degenerate()
    {
        RealMatrix singular = new[,]
        {
            { 0.1, 0.2, 0.3 },
            { 0.4, 0.5, 0.6 },
            { 0.7, 0.8, 0.9 },
        };
        var model = Model.Create((RealVector x) => x, (s, _) => singular.Solve(s));

        Assert.Equal(Status.Degenerate, model.Fit(RealVector.Of(1, 0, 0)).OrThrow().Status);
        Assert.IsType<EmError.Degenerate>(Assert.Throws<EmException>((0 * A).Inverse).Error);
    }

    [Fact]
    public void Logs_are_normalised_without_underflow()
    {
        var (shares, total) = Simplex.FromLogs([-2000, -2000 + Log(3), double.NegativeInfinity]);
        Near([0.25, 0.75, 0, -2000 + Log(4)], [.. shares, total], 1e-12);
        Assert.Equal(double.NegativeInfinity, Simplex.FromLogs([double.NegativeInfinity]).LogTotal);
        Assert.Equal(NaN, Simplex.FromLogs([0, NaN]).LogTotal);
    }

    [Fact]
    public void Moments_follow_a_linear_map()
    {
        var moments = Moments.FromRows([
            [1, 2],
            [3, 4],
            [0, 8],
        ]);

        var ofRowSums = moments.Transform(RealMatrix.Of(1, 2, [1, 1]));

        Near(new Moments(3, [6], RealMatrix.Of(1, 1, [14])), ofRowSums, 1e-13);
    }

    [Fact]
    public void Weighted_lists_concatenate_and_pass_over_no_weight()
    {
        var list = WeightedList.Of(4.0, 3).Merge(WeightedList.Of(0.0, 0)).Merge(WeightedList.Of(2.0)).Scale(2);
        Assert.Equal((3, 8, 2.5), (list.Count, list.Weight, list.Sum(x => 1 / x)));
    }
}
