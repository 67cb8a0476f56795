namespace EmFunctional.Examples;

/// <summary>
/// A mixture of two regressions, each of which uses two of six predictors, with a lasso on the slopes.
/// </summary>
public static class LassoMixture
{
    public sealed record Lines([Probability] double Share, RealMatrix Beta, [Positive] double Deviation);

    public sealed record Row(RealVector X, double Y);

    private static readonly RealVector[] Truth =
    [
        [3, -2, 0, 0, 0, 0],
        [0, 0, 2, 0, -3, 0],
    ];

    public static void Run()
    {
        var random = new Random(1);
        Row Draw(int i)
        {
            var x = RealVector.Generate(6, _ => Normal.Sample(random, 0, 1));
            return new(x, x.Dot(Truth[i % 2]) + Normal.Sample(random, 0, 1));
        }
        Row[] rows = [.. Enumerable.Range(0, 200).Select(Draw)];
        var start = new Lines(0.5, RealMatrix.Generate(2, 6, (k, j) => j == 2 * k ? 1 : 0), 2);

        // snippet: lasso-path
        var model = Model.FromJoint<Row, int, Lines>(rows, Latent.Classes(2), (row, k, p) =>
            Log(k == 0 ? p.Share : 1 - p.Share) + Normal.PDFLn(row.X.Dot(p.Beta.Row(k)), p.Deviation, row.Y)
        );

        var path = model
            .Path(start, [1, 4, 8, 16, 24, 32], strength => model.WithPenalty(Penalty.Lasso("beta", strength)))
            .OrThrow();
        var chosen = path.ByBic(rows.Length).OrThrow();
        Console.WriteLine(path);
        Console.WriteLine($"BIC chooses {chosen.Strength}, with the slopes {chosen.Fit.Parameters.Beta}");
        // end

        var slopes = chosen.Fit.Parameters.Beta;
        var keepsTrue = Truth
            .Index()
            .All(line => line.Item.Index().All(one => one.Item == 0 || slopes[line.Index, one.Index] != 0));
        Claim.That(keepsTrue && chosen.Active < path.Steps[0].Active, "the true slopes are kept, and others dropped");
    }
}
