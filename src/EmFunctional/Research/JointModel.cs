namespace EmFunctional;

/// <summary>
/// A model that was made from its joint density. Its statistics are the completed units, with their weights.
/// </summary>
public sealed class JointModel<TUnit, THidden, TParams> : Model<TParams, WeightedList<(TUnit Unit, THidden Hidden)>>
{
    /// <summary>A density is taken to cost this many operations, so that threads are used for some hundreds.</summary>
    private const double WorkPerDensity = 300;

    /// <summary>An integral takes some dozens of them at least.</summary>
    private const double DensitiesPerUnit = 50;

    /// <summary>The iterations of SAEM, each of which costs little, before the exact steps take over.</summary>
    private const int BurnIn = 40;

    /// <summary>So many completed units give Q's curvature to a few percent.</summary>
    private const int SketchSize = 1000;

    private readonly TUnit[] units;
    private readonly Func<int, TUnit, TParams, Integral<THidden>> integrate;

    internal JointModel(
        TUnit[] units,
        Latent<THidden> latent,
        Func<TUnit, THidden, TParams, double> logJoint,
        IEnumerable<double>? weights,
        int threads
    )
        : base(Define(units, latent, logJoint, weights, threads))
    {
        this.units = units;
        integrate = (index, unit, parameters) =>
            OfUnit(logJoint, index, unit, parameters, density => latent.Integrate(density, index));
    }

    /// <summary>For each unit, the values that may be hidden in it, with their probabilities given that unit.</summary>
    /// <param name="parameters">The parameters.</param>
    /// <param name="others">Units to take in place of the model's own.</param>
    public Either<EmError, ValueList<ValueList<Weighted<THidden>>>> Predict(
        TParams parameters,
        IEnumerable<TUnit>? others = null
    )
    {
        Func<TParams, ValueList<ValueList<Weighted<THidden>>>> ofAll = at =>
            [.. (others ?? units).Select((unit, index) => integrate(index, unit, at).Posterior.ToValueList())];
        return EmResult.Try<ValueList<ValueList<Weighted<THidden>>>>(() => ofAll.Lent()(parameters));
    }

    private static Model<TParams, WeightedList<(TUnit Unit, THidden Hidden)>> Define(
        TUnit[] units,
        Latent<THidden> latent,
        Func<TUnit, THidden, TParams, double> logJoint,
        IEnumerable<double>? weights,
        int threads
    )
    {
        double[]? counts = weights?.ToArray();

        // The errors of sampling are independent, so their squares add.
        var shareOfError = latent.Sweep is null ? 1 : 1 / Math.Sqrt(units.Length);

        Expectation<WeightedList<(TUnit Unit, THidden Hidden)>> Estep(int index, TParams parameters)
        {
            var (log, error, posterior) = OfUnit(logJoint, index, units[index], parameters, density =>
                latent.Integrate(density, index)
            );
            WeightedList<(TUnit, THidden)> completed = new([
                .. posterior.Select(one => Weighted.Of((units[index], one.Value), one.Weight)),
            ]);
            return new(completed, log) { Approximation = shareOfError * error };
        }

        double Q(WeightedList<(TUnit Unit, THidden Hidden)> completed, TParams parameters) =>
            Chunks.Fold(
                completed.Count,
                WorkPerDensity,
                (from, to) => completed.Sum(one => logJoint(one.Unit, one.Hidden, parameters), from, to),
                (a, b) => a + b,
                threads
            );

        (WeightedList<(TUnit Unit, THidden Hidden)>, object?) Sweep(TParams parameters, object? state, Seed seed)
        {
            var chains = (object?[])state!;
            var random = seed.CreateRandom();
            var swept = units
                .Select(
                    (unit, i) =>
                        OfUnit(logJoint, i, unit, parameters, density => latent.Sweep!(density, chains[i], random))
                )
                .ToArray();
            var completed = swept.Select((one, i) => Weighted.Of((units[i], one.Drawn), counts?[i] ?? 1));
            return (new([.. completed]), Array.ConvertAll(swept, one => one.State));
        }

        var model = Model
            .FromRows<int, TParams, WeightedList<(TUnit Unit, THidden Hidden)>>(
                Enumerable.Range(0, units.Length),
                Estep,
                weights: counts,
                threads: threads,
                workPerRow: DensitiesPerUnit * WorkPerDensity
            )
            .WithName("joint")
            .WithQ(Q);
        if (latent.IsContinuous)
            model = model.WithSketch(completed => completed.Thinned(SketchSize));

        // Q costs as much as a pass, so a cycle takes one Newton step on it, which converges as fast as all of them.
        var steps = model.Steps;
        var exact = steps.E >> steps.EmGradient();
        if (latent.Sweep is null)
            return model.WithSchedule(_ => exact);

        // The model on resampled units has no chain, and its fits begin at the estimate.
        var saem = steps.StochasticApproximation(BurnIn) >> steps.EmGradient();
        var both = saem.SwitchWhen(Stop.After(BurnIn), exact.Accelerate());
        return model
            .WithPieces(pieces => pieces with { BeginEstepState = (_, _) => new object?[units.Length], Chain = Sweep })
            .WithSchedule(_ => new Alias<TParams, WeightedList<(TUnit Unit, THidden Hidden)>>("SampledEm", on =>
                on.Has(Piece.Sampler) ? both : exact
            ));
    }

    /// <summary>What some work makes of one unit's density.</summary>
    /// <exception cref="EmException">It fails, in words that name the unit.</exception>
    private static T OfUnit<T>(
        Func<TUnit, THidden, TParams, double> logJoint,
        int index,
        TUnit unit,
        TParams parameters,
        Func<Func<THidden, double>, T> work
    )
    {
        double Checked(THidden hidden) =>
            logJoint(unit, hidden, parameters) is var value && value < double.PositiveInfinity
                ? value
                : throw new EmException(
                    new EmError.NonFinite(Invariant($"its log joint density is {value} when {hidden} is hidden."))
                );

        try
        {
            return work(Checked);
        }
        catch (EmException thrown) when (thrown.Error is EmError.NonFinite or EmError.Degenerate)
        {
            var message = Invariant($"Unit {index + 1} fails at {parameters}: {thrown.Error.Message}");
            throw new EmException(thrown.Error with { Message = message });
        }
    }
}
