namespace EmFunctional.Models;

/// <summary>
/// A family whose sufficient statistics are the weighted moments of its features, for each component.
/// </summary>
internal abstract record MomentFamily<T>(string Name) : Family<T>(Name)
{
    internal sealed override RealVector CountsIn(PartStatistics statistics) =>
        RealVector.Of(MomentsIn(statistics).Map(own => own.Weight).AsSpan());

    internal override Either<EmError, ValueList<T>> Update(StepInputs inputs, ValueList<T> current) => Estimate(inputs);

    /// <summary>A component with no rows adds nothing.</summary>
    internal sealed override double Q(PartStatistics statistics, ValueList<T> components) =>
        SumOver(statistics, components, Q);

    internal sealed override double Rounding(ValueList<T> components, PartStatistics statistics) =>
        RelativeRounding
        * SumOver(statistics, components, (own, moments) => moments.Weight * SizeOfTerms(own, moments));

    internal sealed override Func<int, IEnumerable<Weighted<PartStatistics>>> Completions(
        int row,
        ValueList<T> components
    )
    {
        var features = Features.Row(row);
        return component =>
            from completed in Completions(components[component], features)
            let all = components.Select((_, k) => k == component ? completed.Value : completed.Value.Scale(0))
            select Weighted.Of(PartStatistics.Of(all.ToValueList()), completed.Weight);
    }

    /// <summary>Groups are judged by the most that the family's own Q can be for them.</summary>
    internal override Groups CreateGroups() => new(Features, Spread, HasQ ? BestQ : null);

    internal sealed override Either<EmError, Grouping<T>> FromGroups(Groups groups, IReadOnlyList<Moments> moments)
    {
        var padded = PartStatistics.Of(moments.Select(groups.WithTypicalRow).ToValueList());
        return Estimate(new(padded, ComponentNoun.Component))
            .Map(components => new Grouping<T>(CountsIn(padded), components));
    }

    private protected sealed override ValueList<Moments> MomentsIn(PartStatistics statistics) =>
        statistics.As<ValueList<Moments>>();

    /// <summary>The M-step where there are no current components to go on from.</summary>
    protected abstract Either<EmError, ValueList<T>> Estimate(StepInputs inputs);

    /// <summary>Σ w log f over the rows that have these moments, up to a constant.</summary>
    protected abstract double Q(T component, Moments moments);

    /// <summary>The size of the terms that cancel in one row's log-density.</summary>
    protected abstract double SizeOfTerms(T component, Moments moments);

    /// <summary>The complete moments that one row of features may have under a component.</summary>
    protected virtual IEnumerable<Weighted<Moments>> Completions(T component, RealVector features) =>
        [
            Weighted.Of(
                features.Any(double.IsNaN) ? Moments.Of(new double[features.Count]).Scale(0) : Moments.Of(features)
            ),
        ];

    /// <summary>Estimates each component from its own moments.</summary>
    protected static Either<EmError, ValueList<T>> EstimateEach(
        StepInputs inputs,
        Func<Moments, Either<EmError, T>> estimate
    ) => Components.EstimateEach(inputs.Moments.Count, inputs.Noun, k => estimate(inputs.Moments[k]));

    protected double BestQ(Moments moments) =>
        Estimate(new(PartStatistics.Of(ValueList.Of(moments)), ComponentNoun.Component))
            .Map(best => Q(best[0], moments))
            .IfLeft(double.NegativeInfinity);

    private double SumOver(PartStatistics statistics, ValueList<T> components, Func<T, Moments, double> term)
    {
        var moments = MomentsIn(statistics);
        var sum = 0.0;
        for (var k = 0; k < moments.Count; k++)
            sum += moments[k].Weight == 0 ? 0 : term(components[k], moments[k]);
        return sum;
    }
}
