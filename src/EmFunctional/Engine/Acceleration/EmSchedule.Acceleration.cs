namespace EmFunctional;

// Each accelerator wraps any deterministic schedule of a model with coordinates and a log-likelihood. A proposal that
// is invalid or lowers the objective gives way to the plain cycle, so a schedule that ascends still does.
public abstract partial class EmSchedule<TParams, TStats>
{
    /// <summary>
    /// The accelerator that suits the model: <see cref="QuasiNewton"/> for up to 12 parameters where there is a Q or a
    /// score, otherwise <see cref="Anderson"/>. A schedule or model that cannot be accelerated runs as it is. Prints as
    /// <c>auto(…)</c>.
    /// </summary>
    public EmSchedule<TParams, TStats> Accelerate() => new Automatic<TParams, TStats>(this);

    /// <summary>
    /// Squared extrapolation with step length S3 (Varadhan and Roland 2008). An iteration is usually three cycles.
    /// </summary>
    public EmSchedule<TParams, TStats> Squarem() => new Squarem<TParams, TStats>(this);

    /// <summary>
    /// Damped Anderson mixing with restarts (Henderson and Varadhan 2019). An iteration is one cycle.
    /// </summary>
    public EmSchedule<TParams, TStats> Anderson() => new Anderson<TParams, TStats>(this);

    /// <summary>
    /// BFGS with the EM step in place of the gradient step (QN2 of Jamshidian and Jennrich 1997). It needs Q or a
    /// score.
    /// </summary>
    public EmSchedule<TParams, TStats> QuasiNewton() => new QuasiNewton<TParams, TStats>(this);

    internal EmSchedule<TParams, TStats>? Accelerated(string name) =>
        name.ToUpperInvariant() switch
        {
            "AUTO" => Accelerate(),
            "SQUAREM" => Squarem(),
            "ANDERSON" => Anderson(),
            "QUASINEWTON" => QuasiNewton(),
            _ => null,
        };
}
