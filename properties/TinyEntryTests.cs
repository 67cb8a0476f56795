using EmFunctional.Properties.Planted;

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
        var w = RealMatrix.Of(4, 2, [1, tiny, 1, 1, 1, 1, tiny, 1]);
        var h = RealMatrix.Of(4, 2, [2, tiny, 2, 1, 1, 2, tiny, 2]);
        var keptFromZero = RealMatrix.Of(4, 2, [0, tiny, 0, 0, 0, 0, tiny, 0]);
        Factorisation.Pair withTinyEntries = new(w, h);
        Factorisation.Pair inTinyUnits = new(tiny * w + keptFromZero, h / tiny);

        foreach (var start in new[] { withTinyEntries, inTinyUnits })
        {
            var model = new Factorisation(Counts, Factorisation.Slip.None).ToModel();
            var fit = model.Fit(start, model.Schedule).OrThrow();

            if (model.Diagnose(fit).TryGet(out var diagnostics, out var error))
                Assert.True(double.IsFinite(diagnostics.Rate + diagnostics.Observed.Diagonal().Sum()));
            else
                Assert.True(error is EmError.NonFinite or EmError.Degenerate, error.Message);

            var report = Laws.Check(Cases.FromModel(model, start), count: 2);
            Assert.Equal(Verdict.Held, report[Law.Ascent].Verdict);
        }
    }
}
