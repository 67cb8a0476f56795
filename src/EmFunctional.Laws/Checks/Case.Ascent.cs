namespace EmFunctional;

// The laws on what each sub-step gains. Here ℓ is the objective, θ₀ is the baseline, and Q is from the latest E-step.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// ℓ(θ) ≥ ℓ(θ₀). A later conditional step on older statistics is only bound to stay above the value at their
    /// E-step, and not above the step before it.
    /// </summary>
    private Finding Ascent() => ForEachSubStep(CheckAscent);

    /// <summary>Q(after the step) ≥ Q(before it).</summary>
    private Finding RaisesQ() => ForEachSubStep(CheckRaisesQ);

    /// <summary>After an exact step, no move of a parameter that it updates raises Q.</summary>
    private Finding MaximizesQ() => ForEachSubStep(CheckMaximizesQ);

    /// <summary>ℓ(θ) − ℓ(θ₀) ≥ Q(θ) − Q(θ₀), by Jensen's inequality.</summary>
    private Finding Jensen() => ForEachSubStep(CheckJensen);

    private Finding CheckAscent(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (step.Objective is not { } objective)
            return Finding.Fine;

        var fell = baseline.Objective - objective > baseline.Tolerance(objective, step);
        if (!fell)
            return Finding.Fine;

        var what =
            $"{step.Name} lowered the {ObjectiveName} from {Number(baseline.Objective)} to {Number(objective)}, "
            + $"in iteration {step.Iteration} of {baseline.Schedule}.";
        var cause = model.Has(Piece.Q)
            ? $"If RaisesQ is broken too, {step.Name} is wrong; if Fisher is, the E-step or the log-likelihood is."
            : $"{step.Name}, the E-step and the log-likelihood are not all of one model. "
                + "Add Q with WithQ, and other laws can say which.";
        return new Finding.Broken(what, step.Before, cause);
    }

    private Finding CheckRaisesQ(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (!WorksOnQ(step))
            return Finding.Fine;

        var before = model.Q(step.Statistics, step.Before);
        var after = model.Q(step.Statistics, step.Parameters);
        if (before - after <= baseline.Tolerance(before, step))
            return Finding.Fine;

        var what = $"{step.Name} lowered Q from {Number(before)} to {Number(after)}, in {baseline.Schedule}.";
        return new Finding.Broken(what, step.Before, StepIsWrong(step));
    }

    private Finding CheckMaximizesQ(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (step.Kind != StepKind.Maximize)
            return Finding.Fine;

        var qFunction = model.QFunction(step.Statistics, step.Parameters, step.Updates);
        var best = AxisGain.Largest(qFunction, step.Parameters);
        var q = model.Q(step.Statistics, step.Parameters);
        var canRise = best.Gain > baseline.Tolerance(q, step);
        if (!canRise)
            return Finding.Fine;

        var what =
            $"{step.Name} gave {Snapshot.Show(step.Parameters)}, where Q is {Number(q)}; "
            + $"moving {best.Name} raises it to {Number(q + best.Gain)}.";
        var cause =
            $"{StepIsWrong(step)} If it is only meant to raise Q, say so with StepKind.Raise or WithGeneralizedMstep.";
        return new Finding.Broken(what, step.Before, cause);
    }

    private Finding CheckJensen(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (!WorksOnQ(step) || step.Objective is not { } objective)
            return Finding.Fine;

        var q = model.Q(step.Statistics, step.Parameters);
        var gainInQ = q - model.Q(step.Statistics, baseline.Parameters);
        var gainInObjective = objective - baseline.Objective;
        var size = Math.Abs(objective) + Math.Abs(q) + Math.Abs(baseline.Objective);
        if (gainInQ - gainInObjective <= baseline.Tolerance(size, step))
            return Finding.Fine;

        var what =
            $"Up to {step.Name}, Q gained {Number(gainInQ)} "
            + $"but the {ObjectiveName} only {Number(gainInObjective)}, in {baseline.Schedule}.";
        return new Finding.Broken(what, baseline.Parameters, EstepIsWrong);
    }

    private string StepIsWrong(SubStep<TParams, TStats> step)
    {
        var orPrior = model.Prior is null ? "" : ", or a prior that is left out of it";
        return $"{step.Name} does not maximise Q: look for a wrong divisor, sign or transpose{orPrior}.";
    }
}
