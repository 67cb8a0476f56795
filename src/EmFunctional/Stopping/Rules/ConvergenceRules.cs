namespace EmFunctional;

/// <summary>The rules that allow for the rate of convergence, or for noise. Each is a <c>Stop.Scan</c>.</summary>
internal static class ConvergenceRules
{
    /// <summary>A scale shrinks by at most this factor an iteration, so that a value can converge to zero.</summary>
    private const double ScaleDecay = 0.999;

    /// <summary>A smaller relative change in a parameter is the rounding of its M-step: eight times 2⁻⁵².</summary>
    private const double ParameterRounding = 8 * 2.220446049250313e-16;

    /// <summary>By the gain, or without an objective by the parameters, or under random steps by the drift.</summary>
    public static Stop Converged(string name, double tolerance) =>
        Scan(name, tolerance, needs: null, (memory, before, after) => after switch
            {
                { IsNoisy: true } => AfterDrift(memory, after, Drift.DefaultWindow, Drift.DefaultTolerance),
                { Objective: null } => AfterStep(memory, before, after, tolerance),
                _ => AfterGain(memory, before, after, tolerance),
            });

    public static Stop RemainingGain(string name, double tolerance) =>
        Scan(name, tolerance, Piece.LogLikelihood, (memory, before, after) =>
            AfterGain(memory, before, after, tolerance)
        );

    public static Stop Settled(string name, int window, double tolerance) =>
        Stop.Scan(
            name,
            Memory.Empty,
            (memory, _, after) => AfterDrift(memory, after, window, tolerance),
            memory => memory.HasConverged
        );

    /// <summary>With a tolerance of zero the rule never fires, and need remember nothing.</summary>
    private static Stop Scan(
        string name,
        double tolerance,
        Piece? needs,
        Func<Memory, StateSummary, StateSummary, Memory> update
    ) =>
        Stop.Scan(
            name,
            Memory.Empty,
            tolerance > 0 ? update : (memory, _, _) => memory,
            memory => memory.HasConverged,
            needs: needs,
            remainingGain: tolerance
        );

    private static Memory AfterGain(Memory memory, StateSummary before, StateSummary after, double tolerance)
    {
        if (before.Objective is not { } first || after.Objective is not { } latest)
            throw new EmException(
                new EmError.MissingPiece("A rule on the gain needs a log-likelihood.", Piece.LogLikelihood)
            );

        var earlier = memory.Gains.StatesSeen == 0 ? memory.Gains.With(first) : memory.Gains;
        var gains = earlier.With(latest);

        // Under a schedule that may descend, a fall is progress towards its limit too.
        Func<double, double, double> progress = after.IsMonotone ? (a, b) => b - a : (a, b) => Math.Abs(b - a);
        return memory with { Gains = gains, HasConverged = gains.IsBelow(tolerance, after.Rounding, progress) };
    }

    private static Memory AfterStep(Memory memory, StateSummary before, StateSummary after, double tolerance)
    {
        var earlier =
            memory.Steps.StatesSeen == 0 ? memory.Steps.With(new(before.Values, before.Scales)) : memory.Steps;
        var oldScales = earlier.Readings[^1].Scales;
        var scales = RealVector.Generate(oldScales.Count, i => Math.Max(after.Scales[i], ScaleDecay * oldScales[i]));

        var steps = earlier.With(new(after.Values, scales));
        return memory with { Steps = steps, HasConverged = steps.IsBelow(tolerance, ParameterRounding, LargestChange) };
    }

    private static double LargestChange(ScaledValues before, ScaledValues after)
    {
        var changes = after.Values - before.Values;
        return changes.Select((change, i) => change == 0 ? 0 : Math.Abs(change) / after.Scales[i]).Max();
    }

    private static Memory AfterDrift(Memory memory, StateSummary after, int window, double tolerance)
    {
        var drift = memory.Drift.With(after);
        return memory with
        {
            Drift = drift,
            HasConverged = after.IsExhausted || drift.HasSettled(after, window, tolerance),
        };
    }

    private sealed record ScaledValues(RealVector Values, RealVector Scales);

    private sealed record Memory(
        AitkenEstimate<double> Gains,
        AitkenEstimate<ScaledValues> Steps,
        Drift Drift,
        bool HasConverged
    )
    {
        public static readonly Memory Empty = new(
            AitkenEstimate<double>.Empty,
            AitkenEstimate<ScaledValues>.Empty,
            Drift.Empty,
            HasConverged: false
        );
    }
}
