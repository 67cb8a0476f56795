namespace EmFunctional.Models;

/// <summary>What fitted parameters say of the states of one new sequence.</summary>
/// <param name="fitted">The parameters.</param>
/// <param name="steps">The sequence's length.</param>
/// <param name="open">Opens a pass over its observations.</param>
internal sealed class Decoder<T>(MarkovParameters<T> fitted, int steps, OpenPass open)
{
    private readonly MarkovParameters<T> parameters = fitted.ForNewSequence();
    private readonly int k = fitted.States.Count;

    private static EmError Impossible => new EmError.InvalidData("The sequence is impossible under these parameters.");

    /// <summary>The likeliest path, and the states' probabilities given the whole sequence.</summary>
    public Either<EmError, MarkovPrediction> Smooth()
    {
        var probabilities = new double[(long)steps * k];

        // Rounding can leave a probability just above one.
        void Record(int start, int count, Scratch block)
        {
            for (var state = 0; state < k; state++)
            {
                for (var t = 0; t < count; t++)
                    probabilities[(start + t) * k + state] = Math.Min(1, block.At(t, state));
            }
        }

        using var pass = new MarkovPass<T>(open(random: null), parameters);
        pass.Smooth(0, steps, Record);
        if (pass.Finish().LogLikelihood is not { } logLikelihood || !double.IsFinite(logLikelihood))
            return Impossible;

        var path = pass.Viterbi(0, steps);
        return new MarkovPrediction(ValueList.Of(path), RealMatrix.Of(steps, k, probabilities), logLikelihood);
    }

    /// <summary>The states' probabilities at each step, given the steps up to it.</summary>
    public Either<EmError, RealMatrix> Filter()
    {
        using var pass = new MarkovPass<T>(open(random: null), parameters);
        var (probabilities, logLikelihood) = pass.Filter(steps);
        return logLikelihood > BlockPass.LowestLogLikelihood ? RealMatrix.Of(steps, k, probabilities) : Impossible;
    }

    /// <summary>
    /// Carries the last filtered probabilities p on by the transitions A: after h steps they are p Aʰ.
    /// </summary>
    /// <param name="ahead">The number of steps.</param>
    /// <param name="meanOf">A state → the mean of what it emits.</param>
    public Either<EmError, MarkovForecast> Forecast(int ahead, Func<T, RealVector> meanOf)
    {
        if (!Filter().TryGet(out var filtered, out var failure))
            return failure;

        var arrivals = RealMatrix.Generate(k, k, (to, from) => parameters.Transitions[from][to]);
        var future = new List<RealVector> { arrivals * filtered.Row(steps - 1) };
        while (future.Count < ahead)
            future.Add(arrivals * future[^1]);

        var memberships = RealMatrix.Generate(ahead, k, (h, state) => future[h][state]);
        RealVector[] means = [.. parameters.States.Select(meanOf)];
        double MeanAt(int h, int column) => means.Select((mean, state) => memberships[h, state] * mean[column]).Sum();
        return new MarkovForecast(memberships, RealMatrix.Generate(ahead, means[0].Count, MeanAt));
    }
}
