namespace EmFunctional.Models;

/// <summary>
/// Puts <see cref="StateSpace"/> together. The E-step is worked out in <see cref="Kalman"/> and
/// <see cref="SeriesSums"/>, and Q and the M-step in <see cref="StateSpaceUpdates"/>.
/// </summary>
internal sealed class StateSpaceDefinition
{
    /// <summary>Roughly the operations that it takes to begin and end a series.</summary>
    private const double WorkPerSeries = 10_000;

    private readonly StateSpaceForm form;
    private readonly PreparedSeries[] all;
    private readonly StateSpaceStarts starts;
    private readonly int threads;
    private readonly StateSpaceUpdates updates;
    private readonly StateExpansion expansion;
    private readonly PredictorEffects? effects;

    public StateSpaceDefinition(StateSpaceForm form, PreparedSeries[] all, StateSpaceStarts starts, int threads)
    {
        this.form = form;
        this.all = all;
        this.starts = starts;
        this.threads = threads;
        updates = new(form);
        expansion = new(form, updates);
        effects = form.Predictors.Count > 0 ? new(form, all) : null;
    }

    public Model<StateSpaceParameters, StateSpaceStatistics> ToModel()
    {
        var model = Model
            .Create<StateSpaceParameters, StateSpaceStatistics>(
                p => Estep(all, p),
                form.IsReduced ? expansion.Step : updates.Mstep
            )
            .WithName("statespace")
            .WithCoordinates(form.ToCoordinates())
            .WithScore((s, p) => [.. updates.Score(s, p), .. s.InPredictors])
            .WithSteps(OwnSteps)
            .WithSchedule(Cycle)
            .WithStarts((index, seed) => starts.Start(index, seed).Map(WithBestEffects), starts.Count)
            .WithStartsUnderHolds(starts.UnderHolds)
            .WithWarnings(p => StateSpaceWarnings.Of(form, p, () => Estep(all, p)))
            .WithBatches((p, batch, batches) => Statistics([.. all.Where((_, i) => i % batches == batch)], p))
            .WithSimulation(Simulate);

        // With more states than shocks, Q exists only for the present impulses, and the signs of roots are labels.
        if (form.IsReduced)
            model = model.WithExpandedMstep().WithLabelOrder(WithInnovations);

        // The statistics hold nothing by which Q or a draw could follow a change in B.
        if (effects is null)
            model = model.WithSampler((p, seed) => StateSpaceDraws.Statistics(all, p, form.HasCoefficients, seed));
        if (effects is null && !form.IsReduced)
            model = model.WithQ(updates.Q).WithGradientOfQ(updates.GradientOfQ);

        // Only whole series are independent.
        if (all.Length == 1)
            return model;
        return model
            .WithRows(p => all.Select(one => Weighted.Of(Statistics([one], p))))
            .WithRowLogLikelihoods(p => all.Select(one => Weighted.Of(Estep([one], p).LogLikelihood!.Value)))
            .WithResampling(Resample);
    }

    private IEnumerable<EmSchedule<StateSpaceParameters, StateSpaceStatistics>> OwnSteps(
        Steps<StateSpaceParameters, StateSpaceStatistics> steps
    )
    {
        var variances = form.VarianceNames;
        yield return steps.OnLikelihood("L", (p, estep) => VarianceScaling.Step(form, p, estep), variances);
        if (effects is not null)
            yield return steps.OnLikelihood("B", effects.Step, effects.Names);
        if (!form.HasCoefficients)
            yield break;

        string[] coefficients = [.. form.Coefficients.Select(block => block.Name)];
        yield return steps.OnLikelihood("L2", new CoefficientScoring(form, updates).Step, coefficients);
        if (form.Structure == StateSpaceStructure.General)
            yield return steps.Update("PX", expansion.Step, [], StepKind.Expanded);
        if (form.IsReduced)
            yield break;

        yield return steps.Update("M1", updates.Coefficients, coefficients);
        yield return steps.Update("M2", updates.Variances, variances);
    }

    private EmSchedule<StateSpaceParameters, StateSpaceStatistics> Cycle(
        Steps<StateSpaceParameters, StateSpaceStatistics> steps
    )
    {
        var cycle = form.Structure switch
        {
            StateSpaceStructure.General => steps.E >> steps.Expanded >> steps.Likelihood >> steps["L2"],
            StateSpaceStructure.Free => steps.E >> steps.M >> steps.Likelihood,
            _ => steps.E >> steps.Likelihood,
        };
        return effects is null ? cycle : cycle >> steps["B"];
    }

    private StateSpaceParameters WithBestEffects(StateSpaceParameters start) =>
        effects?.Step(start, p => Estep(all, p)) ?? start;

    private static StateSpaceParameters WithInnovations(StateSpaceParameters p) =>
        p.StartsStationary && Impulses.OfInnovations(p) is (var covariance, IsSteady: true)
            ? p with
            {
                StateCovariance = covariance,
            }
            : p;

    private StateSpaceStatistics Statistics(PreparedSeries[] some, StateSpaceParameters p) => Estep(some, p).Statistics;

    private Expectation<StateSpaceStatistics> Estep(PreparedSeries[] some, StateSpaceParameters p)
    {
        form.Require(p);

        SeriesSums NewSums() => new(p, withStates: form.HasCoefficients || effects is not null, threads);
        Expectation<StateSpaceStatistics> OfOne(PreparedSeries one) =>
            SeriesWindows.Estep(p, one.Less(p.Beta), part => NewSums().Add(one, part).ToExpectation(), threads);
        Expectation<StateSpaceStatistics> OfChunk(int from, int to) =>
            some[from..to] is [var only]
                ? OfOne(only)
                : some[from..to].Aggregate(NewSums(), (sums, one) => sums.Add(one, one.Less(p.Beta))).ToExpectation();

        var length = some.Select(one => one.Series.Length).DefaultIfEmpty().Average();
        var work = WorkPerSeries + SeriesSums.WorkPerEntry * length * Math.Pow(form.States + form.Columns, 2);
        return Chunks.Fold(some.Length, work, OfChunk, Expectation.Merge, threads);
    }

    private Either<EmError, Model<StateSpaceParameters, StateSpaceStatistics>> Simulate(
        StateSpaceParameters p,
        Seed seed
    )
    {
        var random = seed.CreateRandom();
        PreparedSeries Redrawn(PreparedSeries one)
        {
            var table = one.Table;
            var drawn = StateSpaceDraws.Path(p, table.RowCount, random).Values;
            double Cell(int t, int j) => double.IsNaN(table[t, j]) ? double.NaN : drawn[t][j];
            var values = Dataset.Generate(table.RowCount, table.ColumnCount, Cell).WithNames(table.Names);
            return PreparedSeries.Of(
                p.Beta is null ? values : PredictorEffects.Added(values, p.Beta, one.Predictors),
                one.Predictors,
                form.Drifts
            );
        }

        return OnOtherSeries([.. all.Select(Redrawn)]);
    }

    private Either<EmError, Model<StateSpaceParameters, StateSpaceStatistics>> Resample(Seed seed) =>
        from counts in RowWeights.Resample(RealVector.Generate(all.Length, _ => 1), seed)
        select OnOtherSeries([.. all.SelectMany((one, i) => Enumerable.Repeat(one, (int)counts[i]))]);

    private Model<StateSpaceParameters, StateSpaceStatistics> OnOtherSeries(PreparedSeries[] others) =>
        new StateSpaceDefinition(form, others, starts, threads).ToModel();
}
