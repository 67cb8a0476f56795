using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>The tables on which mixtures of regressions are tested.</summary>
internal static class GlmMixtureData
{
    public static GlmData Tones => new(GlmFamily.Normal, Read("tonedata", "tuned"), Read("tonedata", "stretchratio"));

    /// <summary>Near the maximum of <see cref="Tones"/> that the literature reports.</summary>
    public static MixtureParameters<GlmComponent> TextbookTones =>
        new([0.7, 0.3], [new([1.9, 0], 0.002), new([0, 1], 0.02)]);

    public static GlmData Patents =>
        new(GlmFamily.Poisson, Read("patent", "Patents"), Read("patent", "lgRD"))
        {
            Concomitants = Read("patent", "RDS"),
        };

    public static GlmData Deaths
    {
        get
        {
            var treated = Texts("betablocker", "Treatment").Select(arm => arm == "Treated" ? 1.0 : 0);
            return new(GlmFamily.Binomial, Read("betablocker", "Deaths"), Named("treated", treated))
            {
                Trials = Read("betablocker", "Total"),
            };
        }
    }

    public static Mixture<GlmComponent> Of(GlmData data, int components) =>
        GlmMixture.Create(data, components).OrThrow();

    public static Dataset Named(string name, IEnumerable<double> values) => Dataset.FromColumns(values).WithNames(name);

    public static Dataset Uniform(string name, int rows, Seed seed) =>
        Named(name, ContinuousUniform.Samples(seed.CreateRandom(), -1, 1).Take(rows));

    public static Dataset Missing(int rows) => Named("y", Enumerable.Repeat(NaN, rows));

    public static double[] ErrorsOf(Inference<MixtureParameters<GlmComponent>> inference) =>
        [.. inference.Estimates.Select(estimate => estimate.StandardError.Value)];

    /// <summary>Asserts that each value is within a share of its expected size.</summary>
    public static void NearInRatio(double[] expected, IEnumerable<double> actual, double share) =>
        Near(expected.Select(_ => 1.0), actual.Select((value, i) => value / expected[i]), share);
}
