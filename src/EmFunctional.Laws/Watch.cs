namespace EmFunctional;

/// <summary>
/// Wraps each of a model's functions, so that a check can be cancelled between any two calls, and so that an exception
/// says which part threw it.
/// </summary>
internal sealed class Watch(CancellationToken cancellation)
{
    /// <summary>The key under which an exception's <see cref="Exception.Data"/> holds the parts.</summary>
    private const string Throwers = "EmFunctional.Laws.Throwers";

    /// <summary>The parts that may have thrown an exception; none if it came from outside the model.</summary>
    public static ModelPart[] ThrowersOf(Exception fault) => fault.Data[Throwers] as ModelPart[] ?? [];

    /// <summary>
    /// Rewrites the parts that an exception names. It is false, so that a filter lets the exception pass.
    /// </summary>
    public static bool Rename(Exception fault, Func<ModelPart[], ModelPart[]> rename)
    {
        fault.Data[Throwers] = rename(ThrowersOf(fault));
        return false;
    }

    public Model<TParams, TStats> Over<TParams, TStats>(Model<TParams, TStats> model) => model.WithPieces(Over);

    private Pieces<TParams, TStats> Over<TParams, TStats>(Pieces<TParams, TStats> p) =>
        p with
        {
            Estep = Over(p.Estep, ModelPart.Estep, ModelPart.LogLikelihood),
            BeginEstepState = Over(p.BeginEstepState, ModelPart.Estep),
            ImproveBound = Over(p.ImproveBound, ModelPart.Estep),
            Chain = Over(p.Chain, ModelPart.Sampler),
            Mstep = Over(p.Mstep, ModelPart.Mstep),
            Q = Over(p.Q, ModelPart.Q),
            Score = Over(p.Score, ModelPart.Score),
            GradientOfQ = Over(p.GradientOfQ, ModelPart.GradientOfQ),
            MissingInformation = Over(p.MissingInformation, ModelPart.MissingInformation),
            ObservedInformation = Over(p.ObservedInformation, ModelPart.ObservedInformation),
            Start = Over(p.Start, ModelPart.Starts),
            Moves = p.Moves is { } moves
                ? (best, seed) => Call(() => moves(best, seed).ToArray(), [ModelPart.Starts])
                : null,
            Pilot = Over(p.Pilot, ModelPart.Starts),
            LabelOrder = Over(p.LabelOrder, ModelPart.LabelOrder),
            Align = Over(p.Align, ModelPart.LabelOrder),
            Warnings = OverEach(p.Warnings, ModelPart.Warnings)!,
            Rows = OverEach(p.Rows, ModelPart.Rows),
            Completions = OverEach(p.Completions, ModelPart.Completions),
            ExpectedInformation = Over(p.ExpectedInformation, ModelPart.ExpectedInformation),
            Resample = Over(p.Resample, ModelPart.Resampling),
            Simulate = Over(p.Simulate, ModelPart.Simulation),
            Sampler = Over(p.Sampler, ModelPart.Sampler),
            Posterior = Over(p.Posterior, ModelPart.Posterior),
            Batch = Over(p.Batch, ModelPart.Batches),
            Tempered = Over(p.Tempered, ModelPart.Tempering),
            ClosedForm = p.ClosedForm is null ? null : Over(p.ClosedForm),
        };

    private Func<TA, TResult>? Over<TA, TResult>(Func<TA, TResult>? f, params ModelPart[] parts) =>
        f is null ? null : a => Call(() => f(a), parts);

    private Func<TA, TB, TResult>? Over<TA, TB, TResult>(Func<TA, TB, TResult>? f, params ModelPart[] parts) =>
        f is null ? null : (a, b) => Call(() => f(a, b), parts);

    private Func<TA, TB, TC, TResult>? Over<TA, TB, TC, TResult>(
        Func<TA, TB, TC, TResult>? f,
        params ModelPart[] parts
    ) => f is null ? null : (a, b, c) => Call(() => f(a, b, c), parts);

    /// <summary>A lazy sequence would throw after its function has returned, so it is read at once.</summary>
    private Func<TA, IEnumerable<TItem>>? OverEach<TA, TItem>(
        Func<TA, IEnumerable<TItem>>? f,
        params ModelPart[] parts
    ) => f is null ? null : a => Call(() => f(a).ToArray(), parts);

    private TResult Call<TResult>(Func<TResult> function, ModelPart[] parts)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return function();
        }
        catch (Exception fault) when (Rename(fault, _ => parts))
        {
            throw;
        }
    }
}
