namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// The free parameters that a fit has spent. Those that are not identified do not count, nor do those that a
    /// penalty has made zero. Others on a boundary do, as the data chose to put them there.
    /// </summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public int SpentParameters(Fit<TParams> fit)
    {
        var zeroed = ZeroedByPenalty(Coordinates.Blocks(fit.Parameters));
        var unspent = fit.Unidentified.Concat(
            zeroed.Contains(true) ? Coordinates.Names(fit.Parameters).Where((_, index) => zeroed[index]) : []
        );
        return unspent.Aggregate(this, (model, name) => model.Holding(name)).ParameterCount(fit.Parameters);
    }

    /// <summary>
    /// Akaike's criterion, −2 log L + 2p, with p from <see cref="SpentParameters"/>. Smaller is better.
    /// </summary>
    /// <exception cref="EmException">The model has no log-likelihood or no coordinates.</exception>
    public double Aic(Fit<TParams> fit) => Penalised(fit, 2);

    /// <summary>The Bayesian criterion, −2 log L + p log n. Smaller is better.</summary>
    /// <param name="fit">A fit of this model.</param>
    /// <param name="rows">n: the number of observations, or <see cref="WeightTotals.EffectiveSize"/>.</param>
    /// <exception cref="EmException">The model has no log-likelihood or no coordinates.</exception>
    /// <exception cref="ArgumentOutOfRangeException">n is 1 or less, where log n is no penalty.</exception>
    public double Bic(Fit<TParams> fit, double rows)
    {
        if (rows > 1)
            return Penalised(fit, Math.Log(rows));

        var message = $"BIC needs more than one row, not {Text.Number(rows)}.";
        throw new ArgumentOutOfRangeException(nameof(rows), rows, message);
    }

    private double Penalised(Fit<TParams> fit, double pricePerParameter)
    {
        if (NoInference is { } refused)
            throw new EmException(refused);

        var penalty = pricePerParameter * SpentParameters(fit);
        var logLikelihood = fit.LogLikelihood ?? throw new EmException(Piece.LogLikelihood.Missing("A criterion"));
        return penalty - 2 * logLikelihood;
    }
}
