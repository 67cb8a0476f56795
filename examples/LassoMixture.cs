namespace EmFunctional.Examples;

/// <summary>
/// A mixture of two regressions, each of which uses two of six predictors, with a lasso on the slopes.
/// </summary>
public static class LassoMixture
{
    public sealed record Lines([Probability] double Share, RealMatrix Beta, [Positive] double Deviation);

    public sealed record Row(RealVector X, double Y);

    public static PenaltyPath<Lines, WeightedList<(Row Unit, int Hidden)>> Path()
    {
        var numbers = Samples.Cells("sparse-lines").Skip(1).Select(cells => cells.Select(Samples.Number).ToArray());
        Row[] rows = [.. numbers.Select(row => new Row(row[..6], row[6]))];
        var start = new Lines(0.5, RealMatrix.Generate(2, 6, (k, j) => j == 2 * k ? 1 : 0), 2);

        // snippet: lasso-path
        var model = Model.FromJoint<Row, int, Lines>(rows, Latent.Classes(2), (row, k, p) =>
            Log(k == 0 ? p.Share : 1 - p.Share) + Normal.PDFLn(row.X.Dot(p.Beta.Row(k)), p.Deviation, row.Y)
        );

        var path = model
            .Path(start, [1, 4, 8, 16], strength => model.WithPenalty(Penalty.Lasso("beta", strength)))
            .OrThrow();
        // end
        return path;
    }

    public static void Run()
    {
        var path = Path();
        var chosen = path.ByBic(rows: 200).OrThrow();
        Console.WriteLine(path);
        Console.WriteLine($"BIC chooses {chosen.Strength}, with the slopes {chosen.Fit.Parameters.Beta}");
    }
}
