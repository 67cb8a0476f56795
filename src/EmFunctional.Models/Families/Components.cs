using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>What mixtures and hidden Markov models do alike with a list of components.</summary>
internal static class Components
{
    /// <summary>
    /// The most components or states. Each row's sum over them must not overflow the kernels' products.
    /// </summary>
    public const int MostComponents = 1000;

    /// <summary>A component with no more than this share of the rows is empty.</summary>
    private const double EmptyShare = 1e-100;

    /// <summary>
    /// Checks data for a fit of k components. Returns the family as it applies to the data, and the encoded table.
    /// </summary>
    public static Either<EmError, (Family<T> Family, Dataset Encoded)> Prepare<T>(
        Family<T> family,
        Dataset data,
        int k,
        ComponentNoun noun
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(k, noun.Plural);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(k, MostComponents, noun.Plural);

        return from valid in data.Valid()
            from adapted in family.AdaptTo(valid)
            from encoded in adapted.Encode(valid)
            from _ in RequireDistinctRows(valid, k, noun)
            from __ in RequireDistinctRows(valid, k * family.MomentsPerComponent, ComponentNoun.Component)
            select (adapted, encoded);
    }

    /// <summary>
    /// Runs an E-step with its sums taken about the components' present means. If that lost digits, it runs the step
    /// again about the new means.
    /// </summary>
    /// <param name="family">The components' family.</param>
    /// <param name="components">The present components.</param>
    /// <param name="estep">The centres of the sums, or null for the present means → the result of the step.</param>
    /// <param name="momentsIn">The model's statistics → the components' part of them.</param>
    public static Expectation<TStats> RunAndRecentreIfNeeded<T, TStats>(
        this Family<T> family,
        ValueList<T> components,
        Func<IReadOnlyList<RealVector>?, Expectation<TStats>> estep,
        Func<TStats, ValueList<Moments>> momentsIn
    )
    {
        var result = estep(null);
        var moments = momentsIn(result.Statistics);
        return family.LostDigits(components, moments) ? estep([.. moments.Select(own => own.Mean)]) : result;
    }

    /// <summary>The model with the cycle that its family calls for, and with what its M-step promises.</summary>
    public static Model<TParams, TStats> WithCycleOf<TParams, TStats, T>(
        this Model<TParams, TStats> model,
        Family<T> family
    )
    {
        if (family.KindOfUpdate == StepKind.Raise)
            model = model.WithGeneralizedMstep();
        if (!family.StepsInPlaceOfUpdate.Any())
            return model;

        string[] names = [.. family.StepsInPlaceOfUpdate, "M1"];
        return model.WithSchedule(steps => names.Aggregate(steps.E, (cycle, name) => cycle >> steps[name]));
    }

    /// <summary>For each row, the component with the highest log-weight plus log-density.</summary>
    [MethodImpl(Lanes.Hot)]
    public static int[] Likeliest<T>(
        this Family<T> family,
        Dataset encoded,
        ValueList<T> components,
        double[] logWeights
    )
    {
        var labels = new int[encoded.RowCount];
        using var pass = family.PreparePasses(encoded, components)(random: null);
        using var block = new Scratch(components.Count * Scratch.Stride);

        for (var start = 0; start < labels.Length; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, labels.Length - start);
            pass.Load(start, count);
            pass.LogDensities(logWeights, block);
            for (var i = 0; i < count; i++)
            {
                for (var k = 1; k < logWeights.Length; k++)
                    labels[start + i] = block.At(i, k) > block.At(i, labels[start + i]) ? k : labels[start + i];
            }
        }
        return labels;
    }

    /// <summary>A failure for the first component with no rows, or null if each has some.</summary>
    public static EmError? FirstEmpty(RealVector counts, ComponentNoun noun)
    {
        var total = counts.Sum();
        for (var k = 0; k < counts.Count; k++)
        {
            if (counts[k] <= EmptyShare * total)
                return Empty(k, noun);
        }
        return null;
    }

    /// <summary>Estimates a component from each set of moments in turn, and names the first that collapses.</summary>
    public static Either<EmError, ValueList<T>> EstimateEach<T>(
        ValueList<Moments> moments,
        ComponentNoun noun,
        Func<Moments, Either<EmError, T>> estimate
    ) => moments.Select((own, k) => estimate(own).MapLeft(error => Collapsed(error, k, noun))).Collect();

    /// <summary>
    /// Draws rows in turn with <paramref name="draw"/>, which gets a row for any trials or covariates.
    /// </summary>
    public static Dataset Sample<T>(
        this Family<T> family,
        int count,
        Seed seed,
        Dataset? like,
        FittedColumns? fitted,
        Func<RealVector, Random, RealVector> draw
    )
    {
        if (!family.CanDraw)
            throw new ArgumentException($"The {family} family was given no sampler.", nameof(family));

        var template = like is null ? null : fitted.Match(FittedColumns.All, like).Bind(rows => rows.Valid()).OrThrow();
        RealVector TemplateRow(int i) => template is null ? [] : template.Row(i % template.RowCount);

        var drawn = Dataset.Draw(count, seed, (i, random) => draw(TemplateRow(i), random));
        return template is null ? drawn : drawn.WithNames(template.Names);
    }

    /// <summary>
    /// What the likelihood of some rows is of. Only the family knows whether some of several columns are trials or
    /// covariates, unless it is the normal.
    /// </summary>
    public static Observations Observations<T>(this Family<T> family, Dataset rows) =>
        rows.ColumnCount == 1 || family.Structure is not null
            ? rows.Observations
            : rows.Observations with
            {
                Unit = $"{family.Name} values",
            };

    private static Either<EmError, Dataset> RequireDistinctRows(Dataset data, int k, ComponentNoun noun)
    {
        var distinct = data.DistinctRows(limit: k);
        if (distinct < k)
            return new EmError.InvalidData($"There are more {noun.Plural} ({k}) than distinct rows ({distinct}).");
        return data;
    }

    private static EmError Empty(int k, ComponentNoun noun)
    {
        var empty = new EmError.Degenerate($"{noun.Numbered(k)} is empty: no row belongs to it.") { Component = k + 1 };
        return empty.WithRemedies(new("start it nearer the data"), Remedy.UsePrior, new("use fewer of them"));
    }

    /// <summary>Restates a degenerate estimate as the collapse of component k. Other failures pass unchanged.</summary>
    public static EmError Collapsed(EmError error, int k, ComponentNoun noun)
    {
        if (error is not EmError.Degenerate cause)
            return error;

        var collapsed = cause with { Component = k + 1, Message = $"{noun.Numbered(k)} collapsed. {cause.Message}" };
        return collapsed.WithRemedies(Remedy.UsePrior, noun.UseFewer);
    }
}
