namespace EmFunctional.Models;

/// <summary>
/// The normal distribution of each step's states and signals, with a row for each step. The variances take the
/// parameters as known. What the values do not yet determine under a diffuse start has the mean NaN and an infinite
/// variance.
/// </summary>
public sealed record StateSpacePrediction
{
    internal StateSpacePrediction(
        RealMatrix states,
        RealMatrix stateVariances,
        RealMatrix signals,
        RealMatrix signalVariances
    )
    {
        States = states;
        StateVariances = stateVariances;
        Signals = signals;
        SignalVariances = signalVariances;
    }

    /// <summary>
    /// The means of the states x. The levels come first, then any slopes, and then any seasonal terms.
    /// </summary>
    public RealMatrix States { get; }

    /// <summary>Their variances.</summary>
    public RealMatrix StateVariances { get; }

    /// <summary>The means of Cx + d + Bu, which are also the forecasts of the values. A missing u gives NaN.</summary>
    public RealMatrix Signals { get; }

    /// <summary>Their variances. Add the diagonal of the noise's covariance for those of new values.</summary>
    public RealMatrix SignalVariances { get; }

    internal StateSpacePrediction WithEffects(RealMatrix beta, Dataset predictors)
    {
        var signals = PredictorEffects.Added(Signals, beta, predictors);
        return new(
            States,
            StateVariances,
            RealMatrix.Generate(signals.RowCount, signals.ColumnCount, (t, j) => signals[t, j]),
            SignalVariances
        );
    }

    internal StateSpacePrediction Last(int steps) =>
        new(States[^steps.., ..], StateVariances[^steps.., ..], Signals[^steps.., ..], SignalVariances[^steps.., ..]);
}
