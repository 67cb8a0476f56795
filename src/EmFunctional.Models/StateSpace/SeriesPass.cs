namespace EmFunctional.Models;

/// <summary>The filter on one series, begun from a known or a diffuse start.</summary>
internal sealed class SeriesPass : IDisposable
{
    public SeriesPass(StateSpaceParameters p, Series series, FirstState? start)
    {
        Kalman = Kalman.Create(p, series, start?.Covariance ?? DiffuseStart.FirstCovariance(p));
        if (start is not null)
        {
            First = start.Mean;
            return;
        }

        var k = p.States;
        var information = new double[k * k];
        Reach = Kalman.InformationOnStart(information);
        Diffuse = new(RealMatrix.Of(k, k, information));

        First = EstimatedStart(Diffuse);
    }

    public Kalman Kalman { get; }

    /// <summary>The mean to begin from: the given one, or the estimate of a diffuse one.</summary>
    public RealVector First { get; }

    /// <summary>Null for a known start.</summary>
    public DiffuseStart? Diffuse { get; }

    /// <summary>The number of steps on which a diffuse start has any effect.</summary>
    public int Reach { get; }

    private int Length => Kalman.Series.Length;

    public SmoothedSums NewSums(bool withStates) => new(Kalman.System.States, Kalman.System.Offset.Count, withStates);

    /// <summary>Filters and smooths the values. Returns Σ vᵀF⁻¹v, and r₀.</summary>
    public (double Squares, RealVector FirstScore) SmoothValues(SmoothedSums sums)
    {
        var squares = Kalman.Filter(First, Length, onData: true, sums.WithStates);
        return (squares, Kalman.Smooth(Length, sums));
    }

    /// <summary>Smooths other values with the same gaps, whose first state has no mean.</summary>
    public void SmoothOther(Series values)
    {
        Kalman.Series = values;
        Kalman.Filter(Diffuse is null ? 0 * First : EstimatedStart(Diffuse), Length, onData: true, withStates: true);
        Kalman.Smooth(Length, NewSums(withStates: true));
    }

    /// <summary>
    /// Smooths what a change in the first state's mean adds to everything, over <see cref="Reach"/> steps.
    /// </summary>
    public void SmoothEffectOf(RealVector change, SmoothedSums sums)
    {
        Kalman.Filter(change, Reach, onData: false, sums.WithStates);
        Kalman.Smooth(Reach, sums);
    }

    /// <summary>
    /// −½ (m log 2π + Σ log |F| + Σ vᵀF⁻¹v) for m values. Integrating over a diffuse start adds −½ log |S|, and takes
    /// one from m for each of its directions.
    /// </summary>
    public double LogLikelihood(double squares)
    {
        var values = Kalman.Series.ObservedCount - (Diffuse?.Spreads.Length ?? 0);
        var logDeterminant = Kalman.LogDeterminant + (Diffuse?.LogDeterminant ?? 0);
        return -0.5 * (values * Formulas.LogTwoPi + logDeterminant + squares);
    }

    public void Dispose() => Kalman.Dispose();

    /// <summary>The slope of the log-likelihood in the first state's mean is the smoother's r₀.</summary>
    private RealVector EstimatedStart(DiffuseStart diffuse)
    {
        Kalman.Filter(new double[Kalman.System.States], Reach, onData: true, withStates: false);
        return diffuse.Mean(Kalman.Smooth(Reach, NewSums(withStates: false)));
    }
}
