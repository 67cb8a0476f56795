namespace EmFunctional;

/// <summary>
/// One problem and one start. Each law is a method, and an <see cref="EmException"/> from one discards the case.
/// </summary>
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Consecutive seeds take turns among the model's first four starts.</summary>
    private const int StartIndexMask = 0b11;

    /// <summary>
    /// The width of the interval in which each free coordinate of a model's own start is moved. It makes the cases
    /// differ, and keeps them near a start that the model thinks sensible.
    /// </summary>
    private const double NudgeWidth = 0.6;

    /// <summary>
    /// After a law's first case, a case moves this many parameters, or more if that is too small a share.
    /// </summary>
    private const int AxesPerCase = 6;

    /// <summary>Any so many consecutive cases move every parameter between them.</summary>
    private const int CasesPerRound = 8;

    private readonly Recipe<TData, TParams, TStats> recipe;
    private readonly Seed seed;
    private readonly Watch watch;
    private readonly Model<TParams, TStats> model;

    public Case(Recipe<TData, TParams, TStats> recipe, TData data, Seed seed, Watch watch)
    {
        this.recipe = recipe;
        this.seed = seed;
        Data = data;
        this.watch = watch;
        model = ModelOf(data);
    }

    public TData Data { get; }

    /// <summary>The schedule under test. It is made once, so that any memory in its closures is seen.</summary>
    private EmSchedule<TParams, TStats> Cycle => field ??= recipe.Schedule?.Invoke(model.Steps) ?? OwnCycle;

    private EmSchedule<TParams, TStats> OwnCycle => IsSampled ? MonteCarloEstep >> model.Steps.M : model.Schedule;

    private CycleTraits CycleTraits => Analyze(Cycle).Traits;

    private string ObjectiveName =>
        model.Pieces switch
        {
            { ImproveBound: not null } => "lower bound",
            { IsBareMap: true } => "objective",
            { Prior: not null } => "log-posterior",
            _ => "log-likelihood",
        };

    /// <summary>What this case says of a law.</summary>
    /// <param name="law">The law.</param>
    /// <param name="everyAxis">
    /// Whether to move every parameter of a large model, and not only this seed's share.
    /// </param>
    public Finding Check(Law law, bool everyAxis)
    {
        if (law == Law.Ascent && HasNothingToCheckAgainst)
        {
            return new Finding.Unchecked(
                "With neither a log-likelihood nor Q, no law can check the derivation. Add one."
            );
        }
        if (ReasonToSkip(law) is { } reason)
            return new Finding.Skipped(reason);

        try
        {
            return Try(law, everyAxis) switch
            {
                Finding.Held => HeldBy(law),
                Finding.Broken broken => broken with { Suspects = AmongOwnParts(broken.Suspects) },
                var other => other,
            };
        }
        catch (Exception fault) when (Watch.Rename(fault, throwers => BlameForException(law, throwers)))
        {
            throw;
        }
    }

    private Finding Try(Law law, bool everyAxis) =>
        law switch
        {
            Law.Purity => Purity(),
            Law.Validity => Validity(),
            Law.RoundTrip => RoundTrip(),
            Law.Ascent => Ascent(),
            Law.RaisesQ => RaisesQ(),
            Law.MaximizesQ => MaximizesQ(everyAxis),
            Law.Jensen => Jensen(),
            Law.Fisher => Fisher(everyAxis),
            Law.FixedPoint => FixedPoint(),
            Law.Merge => Merge(),
            Law.RowOrder => RowOrder(),
            Law.Weights => Weights(),
            Law.Equivariance => Equivariance(),
            Law.StandardErrors => StandardErrors(),
            Law.Sampler => IsSampled ? SamplerFollowsQ() : SamplerMatchesEstep(),
            Law.Completions => Completions(),
            Law.GradientOfQ => GradientOfQ(everyAxis),
            Law.MissingInformation => MissingInformation(),
            Law.Posterior => Posterior(),
            Law.Simulation => Simulation(),
            Law.ExpectedInformation => ExpectedInformation(),
            Law.Resampling => Resampling(),
            Law.Tempering => Tempering(),
            Law.Starts => Starts(),
            Law.LowerBound => LowerBound(),
            Law.Acceleration => Acceleration(),
            Law.Stopping => Stopping(),
            _ => throw new ArgumentOutOfRangeException(nameof(law)),
        };

    private Model<TParams, TStats> ModelOf(TData data) => watch.Over(recipe.Model(data));

    /// <summary>
    /// The case's start. It is made anew for each use, so that a step that mutates it cannot spoil the next.
    /// </summary>
    private TParams NewStart()
    {
        var startSeed = seed.Split(SeedStream.Start);
        if (recipe.Starts is { } starts)
            return WithHeldValues(Generators.One(starts, startSeed));

        var index = (int)(seed.Value & StartIndexMask);
        var given = recipe.GivenStarts;
        var start =
            given.Length > 0 ? WithHeldValues(given[index % given.Length]) : model.Start(index, startSeed).OrThrow();
        return Nudge(model.Copy(start));
    }

    private TParams WithHeldValues(TParams parameters) => model.Pieces.Holds.Impose(model, parameters).OrThrow();

    /// <summary>
    /// Moves the parameters at random, since a model's own start may be too special to show a mistake.
    /// </summary>
    private TParams Nudge(TParams parameters)
    {
        if (!model.Has(Piece.Coordinates))
            return parameters;

        var free = FreeCoordinatesAround(parameters);
        var random = seed.Split(SeedStream.Nudge).CreateRandom();
        double[] move = [.. free.Axes.Select(_ => NudgeWidth * (random.NextDouble() - 0.5))];
        return free.Move(move).IfLeft(parameters);
    }

    private FreeCoordinates<TParams> FreeCoordinatesAround(TParams origin) =>
        new(model.Coordinates, origin, model.Movable(origin, []));

    /// <summary>The axes that this case moves.</summary>
    private int[] AxesToMove(FreeCoordinates<TParams> free, bool everyAxis)
    {
        var share = Math.Max(AxesPerCase, (free.Dimension + CasesPerRound - 1) / CasesPerRound);
        return Turns.Of(seed, free.Dimension, everyAxis ? free.Dimension : share);
    }

    /// <summary>The lines through a point along which this case looks, sized by a function's curvature.</summary>
    private Direction<TParams>[] DirectionsAt(TParams origin, Func<TParams, double> function)
    {
        var free = new FreeCoordinates<TParams>(model.Coordinates, origin, model.Movable(origin, []), entrywise: true);
        return Directions.Choose(free, function, seed);
    }

    private ScheduleAnalysis Analyze(EmSchedule<TParams, TStats> schedule) =>
        schedule.Analyze(model, ScheduleAnalysis.CycleStart);

    private double ObjectiveOrNaN(TParams parameters) => model.ObjectiveAt(parameters).IfLeft(double.NaN);

    private static string Number(double value) => Invariant($"{value:G12}");

    /// <summary>A figure that is known only to a few digits, as a mean of draws is.</summary>
    private static string Roughly(double value) => Invariant($"{value:G4}");
}
