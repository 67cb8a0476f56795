using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>
    /// Louis' formula (Louis 1982): I = I_c − Var(complete-data score | observed data). The rows are independent, so
    /// the variance is a sum over them.
    /// </summary>
    public Matrix<double> Louis()
    {
        if (MissingOverValues is { } missing)
            return Complete - Basis.InBasis(missing);

        var information = Complete;
        foreach (var (completions, weight) in Model.Pieces.Completions!(Estimate))
        {
            var hasMissingData = completions.Count > 1;
            if (hasMissingData)
                information -= weight * VarianceOver(completions);
        }
        return information;
    }

    /// <summary>The missing information, if the model has it in closed form.</summary>
    private RealMatrix? MissingOverValues => field ??= Model.Pieces.MissingInformation?.Invoke(Estimate);

    /// <summary>The same, with the variance taken over draws of all the missing data.</summary>
    internal Matrix<double> MonteCarloLouis(TStats[] draws) =>
        Complete - VarianceOver([.. draws.Select(draw => Weighted.Of(draw, 1.0 / draws.Length))]);

    /// <summary>Σ p (s − s̄)(s − s̄)ᵀ, over statistics with probabilities p and complete-data scores s.</summary>
    private Matrix<double> VarianceOver(IReadOnlyList<Weighted<TStats>> completions)
    {
        EmResult.ThrowIfCancelled(Cancellation);

        var scores = Matrix<double>.Build.DenseOfColumnVectors(completions.Select(one => CompleteScore(one.Value)));
        var probabilities = Vector<double>.Build.DenseOfEnumerable(completions.Select(one => one.Weight));
        var mean = scores * probabilities;
        var centred = scores.MapIndexed((axis, _, score) => score - mean[axis]);
        var weighted = centred.MapIndexed((_, completion, score) => score * probabilities[completion]);
        return weighted.TransposeAndMultiply(centred);
    }
}
