using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>An estimate combined over multiple imputations by Rubin's rules (Rubin 1987).</summary>
public sealed record Pooled
{
    internal Pooled(Estimate estimate, double degreesOfFreedom, double fractionMissing)
    {
        Estimate = estimate;
        DegreesOfFreedom = degreesOfFreedom;
        FractionMissing = fractionMissing;
    }

    /// <summary>The mean estimate, with the root of the total variance and a t interval.</summary>
    public Estimate Estimate { get; }

    /// <summary>
    /// Those of Barnard and Rubin (1999); infinite where nothing is missing and the complete data had no limit.
    /// </summary>
    public double DegreesOfFreedom { get; }

    /// <summary>The fraction of information that is missing; NaN with no standard error.</summary>
    public double FractionMissing { get; }

    /// <summary>Combines the estimates of one quantity, one from each completed data set.</summary>
    /// <param name="estimates">At least two, each with a standard error.</param>
    /// <param name="completeDegreesOfFreedom">
    /// Those that the analysis would have had with nothing missing, such as n − p. By default they are the
    /// estimates' own.
    /// </param>
    /// <param name="level">The interval's coverage.</param>
    public static Either<EmError, Pooled> FromEstimates(
        IEnumerable<Estimate> estimates,
        double? completeDegreesOfFreedom = null,
        double level = 0.95
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(
            completeDegreesOfFreedom ?? 1,
            nameof(completeDegreesOfFreedom)
        );
        CheckLevel(level);

        var all = estimates.ToArray();
        if (all.Length < 2)
            return TooFew;

        var bad = Array.FindIndex(all, estimate => !IsUsable(estimate));
        if (bad >= 0)
        {
            var message = $"{all[bad].Name} has no finite estimate and standard error in imputation {bad + 1}.";
            return new EmError.InvalidData(message) { Row = bad + 1 };
        }

        return RubinsRules(all, completeDegreesOfFreedom, Constraint.Real, level);
    }

    /// <summary>
    /// Combines every estimate of an analysis. Intervals stay inside their spaces. One that lacks a standard error in
    /// some imputation is only averaged.
    /// </summary>
    /// <param name="analyses">The estimates from each completed data set, with the same labels.</param>
    /// <param name="level">The intervals' coverage.</param>
    public static Either<EmError, ValueList<Pooled>> FromAnalyses(
        IEnumerable<IReadOnlyList<Estimate>> analyses,
        double level = 0.95
    )
    {
        CheckLevel(level);
        var all = analyses.ToArray();
        if (all.Length < 2)
            return TooFew;
        if (
            Array.FindIndex(all, one => !one.Select(own => own.Name).SequenceEqual(all[0].Select(own => own.Name)))
            is >= 0
                and var other
        )
            return new EmError.InvalidData($"Imputation {other + 1} has other parameters than the first.");

        Pooled Combined(Estimate first, int index)
        {
            var same = Array.ConvertAll(all, one => one[index]);
            return same.All(IsUsable)
                ? RubinsRules(same, completeDegreesOfFreedom: null, first.Constraint, level)
                : new(new(first.Name, same.Average(own => own.Value)), double.NaN, double.NaN);
        }
        return all[0].Select(Combined).ToValueList();
    }

    /// <summary>
    /// Fits a model to each completed data set, and combines the estimates. The later fits begin at the first, and take
    /// its labels.
    /// </summary>
    /// <param name="models">The same model of each data set.</param>
    /// <param name="level">The intervals' coverage.</param>
    public static Either<EmError, ValueList<Pooled>> FromModels<TParams, TStats>(
        IEnumerable<Model<TParams, TStats>> models,
        double level = 0.95
    )
    {
        Fit<TParams>? first = null;
        Either<EmError, ValueList<Estimate>> Analyse(Model<TParams, TStats> model) =>
            from fit in first is null
                ? model.Fit().Map(found => first = found)
                : model.LabelledLike(first.Parameters).Fit(first.Parameters)
            from errors in model.StandardErrors(fit)
            select errors.Estimates;
        return models.Select(Analyse).Collect().Bind(analyses => FromAnalyses(analyses, level));
    }

    private static EmError.InvalidData TooFew => new("Pooling needs at least two imputations.");

    private static void CheckLevel(double level)
    {
        if (level is not (> 0 and < 1))
            throw new ArgumentOutOfRangeException(nameof(level), level, "It must lie between 0 and 1.");
    }

    private static bool IsUsable(Estimate estimate) =>
        estimate.StandardError is { } error && error > 0 && double.IsFinite(estimate.Value + error);

    private static Pooled RubinsRules(
        Estimate[] estimates,
        double? completeDegreesOfFreedom,
        Constraint constraint,
        double level
    )
    {
        var complete = completeDegreesOfFreedom
            ?? estimates.Average(own => own.DegreesOfFreedom ?? double.PositiveInfinity);
        var m = estimates.Length;
        var mean = estimates.Select(estimate => estimate.Value).Mean();

        // The variances are in units of the largest error or deviation, so that no square overflows or underflows.
        var unit = estimates.Max(estimate => Math.Max(estimate.StandardError!.Value, Math.Abs(estimate.Value - mean)));
        var between = estimates.Select(estimate => (estimate.Value - mean) / unit).Variance();
        var within = estimates.Average(estimate => Math.Pow(estimate.StandardError!.Value / unit, 2));
        var dueToMissingData = (1 + 1.0 / m) * between;
        var total = within + dueToMissingData;

        var lambda = dueToMissingData / total;
        var df = BarnardRubin(lambda, observedShare: within / total, m, complete);
        var fractionMissing = lambda + (1 - lambda) * 2 / (df + 3);

        var pivot = new Pivot(mean, unit * Math.Sqrt(total), df);
        var interval = pivot.Interval(constraint, hasChiSquaredVariances: false, level);
        return new(Estimate.Of(estimates[0].Name, mean, pivot, interval), df, fractionMissing);
    }

    /// <summary>
    /// The degrees of freedom, when a share λ of the variance is due to the missing data. The observed share is 1 − λ,
    /// free of cancellation.
    /// </summary>
    private static double BarnardRubin(double lambda, double observedShare, int imputations, double complete)
    {
        var observed = double.IsFinite(complete)
            ? (complete + 1) / (complete + 3) * complete * observedShare
            : complete;
        return 1 / (lambda * lambda / (imputations - 1) + 1 / observed);
    }
}
