namespace EmFunctional.Properties.Planted;

/// <summary>A user's own accelerator, stopping rule and E-step with a memory, each on the mixture of counts.</summary>
public static class Algorithms
{
    /// <summary>The gain that the rule promises to leave at most.</summary>
    private const double Tolerance = 1e-4;

    public enum Slip
    {
        None,
        StepHasTheWrongSign,
        StepLengthIsInverted,
        StepLengthIsNaN,
        AcceleratorChangesItsMemory,
        AcceleratorReadsPastTheEnd,
        GainHasTheWrongSign,
        RemainderIsNotSummed,
        RuleNeverFires,
        RuleChangesItsMemory,
        RuleThrows,
        OneBatchIsNeverRefreshed,
        OldStatisticsAreNotRemoved,
    }

    private static Cases<int[], Counts.Parameters, Counts.Totals> Problems =>
        Cases.Create(Counts.Samples, y => new Counts(y, Counts.Slip.None).Basic(), Counts.Starts);

    /// <summary>Squared extrapolation, with a limit on the step length that grows while it is reached.</summary>
    public static Cases Accelerator(Slip slip)
    {
        (RealVector, double[]) Propose(FixedPointMap run, RealVector theta, double[] limit)
        {
            var once = run.Map(theta);
            var r = once - theta;
            var v = run.Map(once) - once - r;
            var wanted = slip switch
            {
                Slip.StepHasTheWrongSign => -run.Length(r) / run.Length(v),
                Slip.StepLengthIsInverted => run.Length(v) / run.Length(r),
                Slip.StepLengthIsNaN => Sqrt(-r.Dot(r) / v.Dot(v)),
                Slip.AcceleratorReadsPastTheEnd => r[r.Count],
                _ => run.Length(r) / run.Length(v),
            };

            var alpha = Min(wanted, limit[0]);
            var proposal = theta + 2 * alpha * r + alpha * alpha * v;
            var isBetter = run.Objective(proposal) >= run.Objective(theta);

            var nextLimit = slip == Slip.AcceleratorChangesItsMemory ? limit : [.. limit];
            nextLimit[0] = isBetter ? 2 * limit[0] : Max(1, alpha / 2);
            return (isBetter ? proposal : run.Map(once), nextLimit);
        }

        return Problems.WithSchedule(steps => (steps.E >> steps.M).Accelerate<double[]>("squared", [2], Propose));
    }

    /// <summary>
    /// Aitken's rule. Its memory is the last gain, the gain that is still to come, and the last rate. The formula holds
    /// only once the rate is steady: before that, a quick first gain can hide a slow remainder.
    /// </summary>
    public static Cases Rule(Slip slip)
    {
        const double SteadyShare = 0.1;

        double[] Update(double[] known, StateSummary before, StateSummary after)
        {
            var gain = after.Objective!.Value - before.Objective!.Value;
            var rate = gain / known[0];
            var isSteady = Abs(rate - known[2]) < SteadyShare * Min(rate, 1 - rate);
            var remainder = slip switch
            {
                Slip.GainHasTheWrongSign => -gain,
                Slip.RemainderIsNotSummed => gain * rate,
                Slip.RuleNeverFires => double.NaN,
                Slip.RuleThrows => known[3],
                _ when Abs(gain) <= after.Rounding => 0,
                _ => isSteady ? gain * rate / (1 - rate) : double.PositiveInfinity,
            };
            if (slip != Slip.RuleChangesItsMemory)
                return [gain, remainder, rate];

            known[0] = gain;
            known[1] = Min(known[1], remainder);
            known[2] = rate;
            return known;
        }

        var rule = Stop.Scan<double[]>("aitken", [double.NaN, double.PositiveInfinity, double.NaN], Update, known =>
            known[1] < Tolerance
        );
        return Problems.WithStop(rule, Tolerance);
    }

    /// <summary>Incremental EM, which keeps the statistics of two batches and refreshes them in turn.</summary>
    public static Cases IncrementalEstep(Slip slip)
    {
        Model<Counts.Parameters, Counts.Totals> ModelOf(int[] y)
        {
            var counts = new Counts(y, Counts.Slip.None);
            var memory = (Turn: 0, Batches: new Counts.Totals?[2]);
            return counts
                .Basic()
                .WithSteps(steps =>
                    [steps.Expect("Refresh", memory, (p, known) => Refresh(counts, p, known, slip), passes: 0.5)]
                );
        }

        return Cases
            .Create(Counts.Samples, ModelOf, Counts.Starts)
            .WithSchedule(steps => (steps["Refresh"] >> steps.M).Repeat(2));
    }

    private static (Counts.Totals, (int, Counts.Totals?[])) Refresh(
        Counts counts,
        Counts.Parameters p,
        (int Turn, Counts.Totals?[] Batches) known,
        Slip slip
    )
    {
        var batches = known.Batches;
        var other = batches[1 - known.Turn] ??= counts.Batch(p, 1 - known.Turn, batches: 2);

        var fresh = counts.Batch(p, known.Turn, batches: 2);
        if (slip == Slip.OldStatisticsAreNotRemoved && batches[known.Turn] is { } old)
            fresh = fresh with { Events = fresh.Events + old.Events / 2 };
        batches[known.Turn] = fresh;

        var nextTurn = slip == Slip.OneBatchIsNeverRefreshed ? known.Turn : 1 - known.Turn;
        return (new(fresh.Rows + other.Rows, fresh.Events + other.Events), (nextTurn, batches));
    }
}
