namespace EmFunctional.Properties;

/// <summary>
/// A Poisson matrix factorisation Y ~ WH of rank two, in which some entries of W and H all but vanish.
/// </summary>
public class TinyEntryTests
{
    private static readonly RealMatrix Counts = new double[,]
    {
        { 9, 4, 0, 0 },
        { 7, 6, 1, 0 },
        { 0, 1, 8, 5 },
        { 0, 0, 6, 9 },
    };

    [Theory]
    [InlineData(1e-100)]
    [InlineData(1e-170)]
    [InlineData(1e-250)]
    [InlineData(1e-300)]
    public void Diagnosis_and_the_laws_give_a_result_or_a_failure(double tiny)
    {
        Factors withTinyEntries = new([1, tiny, 1, 1, 1, 1, tiny, 1], [2, tiny, 2, 1, 1, 2, tiny, 2]);
        Factors inTinyUnits = new(tiny * withTinyEntries.W + [0, tiny, 0, 0, 0, 0, tiny, 0], withTinyEntries.H / tiny);

        foreach (var start in new[] { withTinyEntries, inTinyUnits })
        {
            var model = Factorisation();
            var fit = model.Fit(start, model.Schedule).OrThrow();

            if (model.Diagnose(fit).TryGet(out var diagnostics, out var error))
                Assert.True(double.IsFinite(diagnostics.Rate + diagnostics.Observed.Diagonal().Sum()));
            else
                Assert.True(error is EmError.NonFinite or EmError.Degenerate, error.Message);

            var report = Laws.Check(Cases.FromModel(model, start), count: 2);
            Assert.Equal(Verdict.Held, report[Law.Ascent].Verdict);
        }
    }

    /// <summary>The statistics are the counts that each factor is expected to have given each row and column.</summary>
    private static Model<Factors, Factors> Factorisation() =>
        Model.Create<Factors, Factors>(ExpectedCounts, Maximise, LogLikelihood).WithQ(Q);

    private static Factors ExpectedCounts(Factors p)
    {
        var means = Means(p);
        var ratios = RealMatrix.Generate(4, 4, (i, j) => Counts[i, j] == 0 ? 0 : Counts[i, j] / means[i, j]);
        var byRow = RealVector.Of((ratios * AsMatrix(p.H)).AsSpan());
        var byColumn = RealVector.Of((ratios.Transpose() * AsMatrix(p.W)).AsSpan());
        return new([.. p.W.Select((w, i) => w * byRow[i])], [.. p.H.Select((h, j) => h * byColumn[j])]);
    }

    private static Factors Maximise(Factors counts, Factors p)
    {
        static RealVector Given(RealVector own, RealVector other) =>
            [.. own.Select((count, i) => count / AsMatrix(other).Column(i % 2).Sum())];

        var w = Given(counts.W, p.H);
        return new(w, Given(counts.H, w));
    }

    private static double LogLikelihood(Factors p) =>
        SumOfLogs(RealVector.Of(Counts.AsSpan()), RealVector.Of(Means(p).AsSpan())) - TotalMean(p);

    private static double Q(Factors counts, Factors p) =>
        SumOfLogs(counts.W, p.W) + SumOfLogs(counts.H, p.H) - TotalMean(p);

    private static double SumOfLogs(RealVector counts, RealVector values) =>
        counts.Select((count, i) => count == 0 ? 0 : count * Log(values[i])).Sum();

    private static double TotalMean(Factors p) => Means(p).AsSpan().ToArray().Sum();

    private static RealMatrix Means(Factors p) => AsMatrix(p.W) * AsMatrix(p.H).Transpose();

    private static RealMatrix AsMatrix(RealVector entries) => RealMatrix.Of(4, 2, entries.AsSpan());

    public sealed record Factors([Positive] RealVector W, [Positive] RealVector H);
}
