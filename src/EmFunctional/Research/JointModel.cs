namespace EmFunctional;

/// <summary>
/// A model that was made from its joint density. Its statistics are the completed units, with their weights.
/// </summary>
public sealed class JointModel<TUnit, THidden, TParams> : Model<TParams, WeightedList<(TUnit Unit, THidden Hidden)>>
{
    /// <summary>A density is taken to cost this many operations, so that threads are used for some hundreds.</summary>
    private const double WorkPerDensity = 300;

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
        integrate = (index, unit, parameters) => Integrate(latent, logJoint, index, unit, parameters);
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
        Expectation<WeightedList<(TUnit Unit, THidden Hidden)>> Estep(int index, TParams parameters)
        {
            var (log, error, posterior) = Integrate(latent, logJoint, index, units[index], parameters);
            WeightedList<(TUnit, THidden)> completed = new([
                .. posterior.Select(one => Weighted.Of((units[index], one.Value), one.Weight)),
            ]);
            return new(completed, log) { Approximation = error };
        }

        double Q(WeightedList<(TUnit Unit, THidden Hidden)> completed, TParams parameters) =>
            Chunks.Fold(
                completed.Count,
                WorkPerDensity,
                (from, to) => completed.Sum(one => logJoint(one.Unit, one.Hidden, parameters), from, to),
                (a, b) => a + b,
                threads
            );

        // Q costs as much as a pass, so a cycle takes one Newton step on it, which converges as fast as all of them.
        return Model
            .FromRows<int, TParams, WeightedList<(TUnit Unit, THidden Hidden)>>(
                Enumerable.Range(0, units.Length),
                Estep,
                weights: weights,
                threads: threads
            )
            .WithName("joint")
            .WithQ(Q)
            .WithSchedule(steps => steps.E >> steps.EmGradient());
    }

    /// <exception cref="EmException">It fails, in words that name the unit.</exception>
    private static Integral<THidden> Integrate(
        Latent<THidden> latent,
        Func<TUnit, THidden, TParams, double> logJoint,
        int index,
        TUnit unit,
        TParams parameters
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
            return latent.Integrate(Checked);
        }
        catch (EmException thrown) when (thrown.Error is EmError.NonFinite or EmError.Degenerate)
        {
            var message = Invariant($"Unit {index + 1} fails at {parameters}: {thrown.Error.Message}");
            throw new EmException(thrown.Error with { Message = message });
        }
    }
}
