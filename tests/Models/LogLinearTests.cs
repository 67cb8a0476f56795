namespace EmFunctional.Tests;

public class LogLinearTests
{
    private static readonly Factor[] Square = [new("R", ["1", "2"]), new("C", ["1", "2"])];

    private static readonly string[][] Independence =
    [
        ["R"],
        ["C"],
    ];

    private static readonly string[][] Saturated =
    [
        ["R", "C"],
    ];

    private static readonly CellCount[] FullTable =
    [
        Cell("1", "1", 10),
        Cell("2", "1", 20),
        Cell("1", "2", 30),
        Cell("2", "2", 40),
    ];

    [Fact]
    public void Independence_is_a_step_for_each_margin()
    {
        var model = LogLinear.Create(Square, FullTable, Independence).OrThrow();

        var afterOneCycle = model.Iterate(model.Start().OrThrow()).ElementAt(1).Parameters;
        var withoutColumnStep = model.Fit(model.Steps.Parse("E-M1").OrThrow());

        Assert.Equal("E-M1-M2", model.Schedule.ToString());
        Near([12, 18, 28, 42], model.Fitted(afterOneCycle), 1e-12);
        Assert.Contains("never updates C[2]", Failure(withoutColumnStep).Message);
    }

    [Fact]
    public void A_saturated_cell_has_the_Poisson_error()
    {
        CellCount[] counts = [Cell("1", "1", 9), Cell("2", "1", 16), Cell("1", "2", 25)];
        var model = LogLinear.Create(Square, counts, Saturated).OrThrow();
        var fit = model.Fit().Converged();
        ErrorMethod[] methods =
        [
            ErrorMethod.Oakes,
            ErrorMethod.Sem,
            ErrorMethod.Louis,
            ErrorMethod.Expected,
            ErrorMethod.Empirical,
        ];

        void HasPoissonErrors(ErrorMethod method)
        {
            var cells = model.StandardErrors(fit, method).OrThrow().Derive(model.Cells, model.Fitted);
            Near([3, 4, 5, 0], cells.Select(cell => cell.StandardError ?? 0), 1e-5);
        }

        Assert.All(methods, HasPoissonErrors);
    }

    /// <summary>A table that is exactly a product off its structural zeros is its own fit.</summary>
    [Fact]
    public void Structural_zeros_stay_empty()
    {
        static double ProductOffDiagonal(int row, int column) => row == column ? 0 : (1 + row) * (2 + 3 * column);

        ValueList<string> levels = ["0", "1", "2"];
        Factor[] factors = [new("R", levels), new("C", levels)];
        string[][] diagonal = [.. levels.Select(level => new[] { level, level })];
        var table = RealVector.Generate(9, cell => ProductOffDiagonal(cell % 3, cell / 3));
        CellCount[] counts = [.. table.Select((count, cell) => Cell(levels[cell % 3], levels[cell / 3], count))];

        Near(table, Fitted(factors, counts, Independence, diagonal), 1e-5);
    }

    [Fact]
    public void A_count_in_a_structural_zero_is_refused()
    {
        string[] rowMargin = ["R"];
        string[] firstCell = ["1", "1"];

        var refused = LogLinear.Create(Square, [Cell("1", "1", 3)], [rowMargin], structuralZeros: [firstCell]);

        Assert.Contains("structural zero", Failure(refused).Message);
    }

    /// <summary>With one factor always seen, the likelihood factors into its margin and the other given it.</summary>
    [Fact]
    public void Partly_classified_counts_are_shared_out()
    {
        CellCount[] counts = [.. FullTable, Cell("1", null, 30), Cell("2", null, 20)];

        Near([70 * 0.25, 80 / 3.0, 70 * 0.75, 160 / 3.0], Fitted(Square, counts, Saturated), 1e-5);
    }

    [Fact]
    public void Raking_meets_the_margins_and_keeps_the_odds_ratio()
    {
        var model = Raking.Create(Square, [4, 1, 1, 4], Targets(rows: [0.3, 0.7], columns: [0.6, 0.4])).OrThrow();

        var m = model.Fitted(model.Fit().Converged().Parameters);

        var firstRow = m[0] + m[2];
        var firstColumn = m[0] + m[1];
        var oddsRatio = m[0] * m[3] / (m[1] * m[2]);
        Near([0.3, 0.6, 1, 16], [firstRow, firstColumn, m.Sum(), oddsRatio], 1e-8);
    }

    [Theory]
    [InlineData("E-M1-M2")]
    [InlineData("auto(E-M1-M2)")]
    [InlineData("squarem(E-M1-M2)")]
    [InlineData("anderson(E-M1-M2)")]
    public void Impossible_margins_do_not_converge(string schedule)
    {
        var model = Raking.Create(Square, [1, 0, 0, 1], Targets(rows: [1, 2], columns: [2, 1])).OrThrow();

        var fit = model.Fit(model.Steps.Parse(schedule).OrThrow()).OrThrow();

        Assert.False(fit.Converged);
        Assert.True(model.MarginError(fit.Parameters) >= 0.5, "One cell cannot be within 0.5 of both 1 and 2.");
        Assert.Contains("margin error", Assert.Single(fit.Warnings).Message);
    }

    [Fact]
    public void Targets_with_different_totals_are_refused()
    {
        var refused = Raking.Create(Square, [1, 1, 1, 1], Targets(rows: [1, 2], columns: [2, 2]));

        Assert.Contains("disagree", Failure(refused).Message);
    }

    private static CellCount Cell(string row, string column, double count) => new([row, column], count);

    private static MarginTarget[] Targets(RealVector rows, RealVector columns) =>
        [new(["R"], rows), new(["C"], columns)];

    private static RealVector Fitted(Factor[] factors, CellCount[] counts, string[][] margins, string[][] zeros = null)
    {
        var model = LogLinear.Create(factors, counts, margins, zeros).OrThrow();
        return model.Fitted(model.Fit().Converged().Parameters);
    }
}
