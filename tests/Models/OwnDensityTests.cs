using MathNet.Numerics;

namespace EmFunctional.Tests;

/// <summary>
/// A skew normal's likelihood is level at the shape zero. The maxima are direct ones, of R's sn density.
/// </summary>
public class OwnDensityTests
{
    private static readonly Family<Skew> SkewNormal = Family.FromDensity<Skew>("skew-normal", (row, own) =>
    {
        var z = (row[0] - own.Location) / own.Scale;
        return Log(SpecialFunctions.Erfc(-own.Shape * z / Sqrt(2)) / own.Scale) - z * z / 2 - Log(Tau) / 2;
    });

    [Theory]
    [InlineData(1, -376.683)]
    [InlineData(2, -257.566)]
    public void A_shape_is_found_on_whichever_side_of_zero_it_lies(int components, double maximum)
    {
        var eruptions = Numbers("faithful", "eruptions");
        foreach (var sign in new[] { 1, -1 })
        {
            var model = Mixture.Create(eruptions.Select(x => sign * x).ToArray(), SkewNormal, components).OrThrow();
            Near(maximum, model.Fit().Converged().LogLikelihood, 1e-3);
        }
    }

    private sealed record Skew(double Location, [Positive] double Scale, double Shape);
}
