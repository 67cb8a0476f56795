namespace EmFunctional;

/// <summary>
/// One problem and one start. Each law is a method, and an <see cref="EmException"/> from one discards the case.
/// </summary>
internal sealed partial class Case<TData, TParams, TStats>
{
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

    private ScheduleFacts<TParams, TStats> CycleFacts => field ??= model.Describe(Cycle);

    private string ObjectiveName =>
        model.Pieces switch
        {
            { ImproveBound: not null } => "lower bound",
            { IsBareMap: true } => "objective",
            _ when model.Prior is not null => "log-posterior",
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
            Law.Draft => Draft(),
            Law.Augmentations => Augmentations(everyAxis),
            _ => throw new ArgumentOutOfRangeException(nameof(law)),
        };

    private Model<TParams, TStats> ModelOf(TData data) => watch.Over(recipe.Model(data));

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

    private double ObjectiveOrNaN(TParams parameters) => model.ObjectiveAt(parameters).IfLeft(double.NaN);

    private static string Number(double value) => Invariant($"{value:G12}");

    /// <summary>A figure that is known only to a few digits, as a mean of draws is.</summary>
    private static string Roughly(double value) => Invariant($"{value:G4}");
}
