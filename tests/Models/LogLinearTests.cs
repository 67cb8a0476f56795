namespace EmFunctional.Tests;

public class LogLinearTests
{
    private static readonly Factor[] Square = [new("R", ["1", "2"]), new("C", ["1", "2"])];

    private static CellCount Cell(string row, string column, double count) => new([row, column], count);

    private static RealVector Fitted(Factor[] factors, CellCount[] counts, string[][] margins, string[][] zeros = null)
    {
        var model = LogLinear.Create(factors, counts, margins, zeros).OrThrow();
        return model.Fitted(model.Fit().Converged().Parameters);
    }

    [Fact]
    public void Independence_is_a_step_for_each_margin()
    {
        var model = LogLinear
            .Create(
                Square,
                [Cell("1", "1", 10), Cell("2", "1", 20), Cell("1", "2", 30), Cell("2", "2", 40)],
                [
                    ["R"],
                    ["C"],
                ]
            )
            .OrThrow();
        Assert.Equal("E-M1-M2", model.Schedule.ToString());
        Near([12, 18, 28, 42], model.Fitted(model.Iterate(model.Start().OrThrow()).ElementAt(1).Parameters), 1e-12);
        Assert.Contains("never updates C[2]", Failure(model.Fit(model.Steps.Parse("E-M1").OrThrow())).Message);
    }

    [Fact]
    public void A_saturated_cell_has_the_Poisson_error()
    {
        var model = LogLinear
            .Create(
                Square,
                [Cell("1", "1", 9), Cell("2", "1", 16), Cell("1", "2", 25)],
                [
                    ["R", "C"],
                ]
            )
            .OrThrow();
        Assert.All(
            [ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Louis, ErrorMethod.Expected, ErrorMethod.Empirical],
            method =>
                Near(
                    [3, 4, 5, 0],
                    model
                        .StandardErrors(model.Fit().Converged(), method)
                        .OrThrow()
                        .Derive(model.Cells, model.Fitted)
                        .Select(cell => cell.StandardError ?? 0),
                    1e-5
                )
        );
    }

    /// <summary>A table that is exactly a product off its structural zeros is its own fit.</summary>
    [Fact]
    public void Structural_zeros_stay_empty()
    {
        string[] levels = ["0", "1", "2"];
        var expected = RealVector.Generate(9, cell => cell % 4 == 0 ? 0 : (1 + cell % 3) * (2 + 3 * (cell / 3)));
        Near(
            expected,
            Fitted(
                [new("R", [.. levels]), new("C", [.. levels])],
                [.. expected.Select((count, cell) => Cell($"{cell % 3}", $"{cell / 3}", count))],
                [
                    ["R"],
                    ["C"],
                ],
                [.. levels.Select(l => new[] { l, l })]
            ),
            1e-5
        );
        Assert.Contains(
            "structural zero",
            Failure(
                LogLinear.Create(
                    Square,
                    [Cell("1", "1", 3)],
                    [
                        ["R"],
                    ],
                    [
                        ["1", "1"],
                    ]
                )
            ).Message
        );
    }

    /// <summary>With one factor always seen, the likelihood factors into its margin and the other given it.</summary>
    [Fact]
    public void Partly_classified_counts_are_shared_out() =>
        Near(
            [70 * 0.25, 80 / 3.0, 70 * 0.75, 160 / 3.0],
            Fitted(
                Square,
                [
                    Cell("1", "1", 10),
                    Cell("2", "1", 20),
                    Cell("1", "2", 30),
                    Cell("2", "2", 40),
                    Cell("1", null, 30),
                    Cell("2", null, 20),
                ],
                [
                    ["R", "C"],
                ]
            ),
            1e-5
        );

    [Fact]
    public void Raking_meets_the_margins_and_keeps_the_odds_ratio()
    {
        var model = Raking.Create(Square, [4, 1, 1, 4], [new(["R"], [0.3, 0.7]), new(["C"], [0.6, 0.4])]).OrThrow();
        var m = model.Fitted(model.Fit().Converged().Parameters);
        Near([0.3, 0.6, 1, 16], [m[0] + m[2], m[0] + m[1], m.Sum(), m[0] * m[3] / (m[1] * m[2])], 1e-8);
    }

    [Theory]
    [InlineData("E-M1-M2")]
    [InlineData("auto(E-M1-M2)")]
    [InlineData("squarem(E-M1-M2)")]
    [InlineData("anderson(E-M1-M2)")]
    public void Impossible_margins_do_not_converge(string schedule)
    {
        var model = Raking.Create(Square, [1, 0, 0, 1], [new(["R"], [1, 2]), new(["C"], [2, 1])]).OrThrow();
        var fit = model.Fit(model.Steps.Parse(schedule).OrThrow()).OrThrow();
        Assert.False(fit.Converged);
        Assert.True(model.MarginError(fit.Parameters) >= 0.5, "One cell cannot be within 0.5 of both 1 and 2.");
        Assert.Contains("margin error", Assert.Single(fit.Warnings).Message);
        Assert.Contains(
            "disagree",
            Failure(Raking.Create(Square, [1, 1, 1, 1], [new(["R"], [1, 2]), new(["C"], [2, 2])])).Message
        );
    }
}
