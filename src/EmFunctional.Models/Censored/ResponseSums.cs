using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The moments of (x, y) over rows whose predictors x have known moments. A row then costs in proportion to the
/// predictors, and not to their square.
/// </summary>
internal sealed class ResponseSums(Moments ofPredictors)
{
    private readonly MomentSums ofResponse = new(dimension: 1);

    /// <summary>Σ w (x − x̄)(y − origin).</summary>
    private readonly double[] products = new double[ofPredictors.Mean.Count];

    /// <summary>Σ w (x − x̄), which takes that to the mean of y. It is zero but for the rounding of x̄.</summary>
    private readonly double[] deviations = new double[ofPredictors.Mean.Count];

    /// <summary>The first response, so that no digits are lost where all are far from zero.</summary>
    private double? origin;

    /// <summary>Σ w Var y.</summary>
    private double variances;

    /// <summary>Adds a row whose response has a mean and a variance.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(ReadOnlySpan<double> x, double mean, double variance, double weight)
    {
        var centre = ofPredictors.Mean.AsSpan();
        var fromOrigin = mean - (origin ??= mean);
        for (var j = 0; j < centre.Length; j++)
        {
            var deviation = weight * (x[j] - centre[j]);
            deviations[j] += deviation;
            products[j] += deviation * fromOrigin;
        }

        ofResponse.Add([mean], weight);
        variances += weight * variance;
    }

    public Moments ToMoments()
    {
        var y = ofResponse.ToMoments();
        var aboutMean = (RealVector)products - (y.Mean[0] - (origin ?? 0)) * (RealVector)deviations;
        var scatter = Formulas.Bordered(ofPredictors.Scatter, [.. aboutMean, y.Scatter[0, 0] + variances]);
        return new(y.Weight, RealVector.Join(ofPredictors.Mean, y.Mean), scatter);
    }
}
