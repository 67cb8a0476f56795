namespace EmFunctional;

// The laws on what each sub-step gains. Here ℓ is the objective, θ₀ is the baseline, and Q is from the latest E-step.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>With no Q between them, a mistake in any of these can make the objective fall.</summary>
    private static readonly ModelPart[] WholeDerivation =
    [
        ModelPart.Mstep,
        ModelPart.Estep,
        ModelPart.LogLikelihood,
        ModelPart.Prior,
        ModelPart.Q,
    ];

    /// <summary>
    /// ℓ(θ) ≥ ℓ(θ₀). A later conditional step on older statistics is only bound to stay above the value at their
    /// E-step, and not above the step before it.
    /// </summary>
    private Finding Ascent() => ForEachSubStep(CheckAscent);

    /// <summary>Q(after the step) ≥ Q(before it).</summary>
    private Finding RaisesQ() => ForEachSubStep(CheckRaisesQ);

    /// <summary>After an exact step, no move of a parameter that it updates raises Q.</summary>
    private Finding MaximizesQ(bool everyAxis) =>
        ForEachSubStep(
            (step, baseline) =>
                step.Kind == StepKind.Maximize
                    ? CheckMaximum(step, parameters => model.Q(step.Statistics, parameters), baseline, everyAxis)
                    : Finding.Fine
        );

    /// <summary>ℓ(θ) − ℓ(θ₀) ≥ Q(θ) − Q(θ₀), by Jensen's inequality.</summary>
    private Finding Jensen() => ForEachSubStep(CheckJensen);

    private Finding CheckAscent(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (step.Objective is not { } objective)
            return Finding.Fine;

        var fell = baseline.Objective - objective > baseline.Tolerance(objective, step);
        if (!fell || IsLostInRounding(baseline.Objective - objective, step, baseline))
            return Finding.Fine;

        var what =
            $"{step.Name} lowered the {ObjectiveName} from {Number(baseline.Objective)} to {Number(objective)}, "
            + $"in iteration {step.Iteration} of {baseline.Schedule}.";
        return new Finding.Broken(what, step.Before, WhyItFell(step), WholeDerivation);
    }

    private string WhyItFell(SubStep<TParams, TStats> step)
    {
        if (model.Pieces.IsBareMap)
            return "The map does not raise this objective, so one of the two is wrong.";
        if (model.Has(Piece.Q))
        {
            return $"If RaisesQ is broken too, an M-step is wrong; if Fisher is, the E-step or the {ObjectiveName} is.";
        }
        return $"The E-step, the M-step and the {ObjectiveName} are not all of one model. "
            + "Add Q with WithQ, and other laws can say which.";
    }

    private Finding CheckRaisesQ(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (!WorksOnQ(step))
            return Finding.Fine;

        var before = model.Q(step.Statistics, step.Before);
        var after = model.Q(step.Statistics, step.Parameters);
        if (before - after <= baseline.Tolerance(before, step) || IsLostInRounding(before - after, step, baseline))
            return Finding.Fine;

        var what = $"{step.Name} lowered Q from {Number(before)} to {Number(after)}, in {baseline.Schedule}.";
        return new Finding.Broken(what, step.Before, StepIsWrong(step), StepOrQ(baseline));
    }

    private Finding CheckMaximum(
        SubStep<TParams, TStats> step,
        Func<TParams, double> qFunction,
        Baseline baseline,
        bool everyAxis
    )
    {
        var q = qFunction(step.Parameters);
        if (!double.IsFinite(q) && IsLostInRounding(q, step, baseline))
            return Finding.Fine;
        if (!double.IsFinite(q))
            return new Finding.Broken(
                $"Q is {Number(q)} after {step.Name}.",
                step.Before,
                StepIsWrong(step),
                WholeDerivation
            );

        var free = new FreeCoordinates<TParams>(
            model.Coordinates,
            step.Parameters,
            model.Movable(step.Parameters, step.Updates)
        );
        var best = AxisGain<TParams>.Largest(qFunction, free, AxesToMove(free, everyAxis));
        var canRise = best.Gain > baseline.Tolerance(q, step);
        if (!canRise || IsLostInRounding(best.Gain, step, baseline))
            return Finding.Fine;

        var what =
            $"{step.Name} gave {Snapshot.Show(step.Parameters)}, where Q is {Number(q)}; "
            + $"moving {best.Axis!.Name} raises it to {Number(q + best.Gain)}.";
        var cause =
            $"{StepIsWrong(step)} If it is only meant to raise Q, say so with StepKind.Raise or WithGeneralizedMstep.";
        return new Finding.Broken(what, step.Before, cause, StepOrQ(baseline));
    }

    private Finding CheckJensen(SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (!WorksOnQ(step) || step.Objective is not { } objective)
            return Finding.Fine;

        var q = model.Q(step.Statistics, step.Parameters);
        var gainInQ = q - model.Q(step.Statistics, baseline.Parameters);
        var gainInObjective = objective - baseline.Objective;
        var size = Math.Abs(objective) + Math.Abs(q) + Math.Abs(baseline.Objective);
        if (
            gainInQ - gainInObjective <= baseline.Tolerance(size, step)
            || IsLostInRounding(gainInQ - gainInObjective, step, baseline)
        )
            return Finding.Fine;

        var what =
            $"Up to {step.Name}, Q gained {Number(gainInQ)} "
            + $"but the {ObjectiveName} only {Number(gainInObjective)}, in {baseline.Schedule}.";
        return new Finding.Broken(what, baseline.Parameters, EstepIsWrong, EstepOrLikelihood);
    }

    /// <summary>
    /// Whether a difference means nothing. Raw sums of data far from zero leave Q few digits, and so does a variance
    /// that has all but vanished. After some cycles a value may be exactly zero, where Q need not be defined.
    /// </summary>
    private bool IsLostInRounding(double difference, SubStep<TParams, TStats> step, Baseline baseline)
    {
        if (!double.IsFinite(difference))
            return !baseline.IsAtStart;

        var noise = MeasuredNoise(step.Parameters, step.Statistics, model);
        return double.IsFinite(noise) ? difference <= noise : !baseline.IsAtStart;
    }

    /// <summary>A bound on what rounding does to Q and the objective, from their values around a point.</summary>
    private double MeasuredNoise(TParams point, TStats? statistics, Model<TParams, TStats> scored)
    {
        // A step in the free coordinates that changes the last half of each value's digits.
        const double Spacing = 1e-8;

        // The largest of many differences between noisy values is a few times the noise. This is generous.
        const double NoiseMargin = 30;

        if (!model.Has(Piece.Coordinates))
            return 0;

        var free = FreeCoordinatesAround(point);
        double NoiseOf(Func<TParams, double> function) =>
            Noise.Of(steps => function.ValueAt(free.Move([.. free.Axes.Select(_ => steps * Spacing)])));

        var hasObjective = scored.Pieces.Estep is not null && scored.Has(Piece.LogLikelihood);
        var ofObjective = hasObjective ? NoiseOf(at => scored.ObjectiveAt(at).IfLeft(double.NaN)) : 0;
        var ofQ = model.Has(Piece.Q) && statistics is not null ? NoiseOf(QOf(statistics)) : 0;
        return NoiseMargin * (ofObjective + ofQ);
    }

    /// <summary>Further on, a wrong E-step may have led to where even a right step is lost in rounding.</summary>
    private static ModelPart[] StepOrQ(Baseline baseline) =>
        baseline.IsAtStart
            ? [ModelPart.Mstep, ModelPart.Q, ModelPart.Prior]
            : [ModelPart.Mstep, ModelPart.Q, ModelPart.Prior, ModelPart.Estep];

    private string StepIsWrong(SubStep<TParams, TStats> step)
    {
        var orPrior = model.Prior is null ? "" : ", or a prior that is left out of it";
        return $"{step.Name} does not maximise Q: look in either for a wrong divisor, sign or transpose{orPrior}.";
    }
}
