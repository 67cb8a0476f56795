using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>What fitted parameters say of the states of new sequences.</summary>
internal sealed class Decoder<T>(LatentRows<T> rows, Sequences sequences, MarkovParameters<T> fitted)
{
    private readonly Func<Random?, SourcePass> sources = rows.Passes(fitted.States, fitted.Noise);
    private readonly int k = fitted.States.Count;

    public LatentRows<T> Rows => rows;

    public Sequences Sequences => sequences;

    private static EmException Impossible =>
        new(new EmError.InvalidData("The sequence is impossible under these parameters."));

    /// <summary>Asks something of the decoder of some arranged sequences.</summary>
    public static Either<EmError, TResult> Ask<TResult>(
        LatentForm<T> form,
        IReadOnlyList<Dataset> arranged,
        MarkovParameters<T> fitted,
        Func<Decoder<T>, TResult> question
    ) =>
        from sequences in Sequences.Of([.. arranged.Select(own => new Dataset(own.Columns, own.Names))], form)
        from _ in arranged[0].Valid()
        from rows in LatentRows<T>.Of(form with { Size = fitted.States.Count }, sequences.Table)
        from answer in EmResult.Try<TResult>(() => question(new(rows, sequences, fitted)))
        select answer;

    /// <summary>The likeliest path, and the states' probabilities given the whole sequence.</summary>
    public MarkovPrediction Smooth(int sequence)
    {
        var (from, to) = (sequences.Start(sequence), sequences.End(sequence));
        var probabilities = new double[(long)(to - from) * k];
        var noise = new double[fitted.Noise is null ? 0 : to - from];

        // Rounding can leave a probability just above one.
        void Record(int start, int count, Scratch block)
        {
            for (var t = 0; t < count; t++)
            {
                for (var state = 0; state < k; state++)
                    probabilities[(long)(start - from + t) * k + state] = Math.Min(1, block.At(t, state));
                if (noise.Length > 0)
                    noise[start - from + t] = Math.Min(1, block.At(t, k));
            }
        }

        using var pass = Open(sequence);
        pass.Smooth(from, to, Record);
        if (
            pass.Finish().LogLikelihood
            is not (> BlockPass.LowestLogLikelihood and < double.PositiveInfinity and var logLikelihood)
        )
            throw Impossible;
        return new([.. pass.Viterbi(from, to)], RealMatrix.Of(to - from, k, probabilities), noise, logLikelihood);
    }

    /// <summary>The states' probabilities at each step, given the steps up to it.</summary>
    public RealMatrix Filter(int sequence)
    {
        using var pass = Open(sequence);
        var (probabilities, logLikelihood) = pass.Filter(sequences.Start(sequence), sequences.End(sequence));
        return logLikelihood > BlockPass.LowestLogLikelihood
            ? RealMatrix.Of(probabilities.Length / k, k, probabilities)
            : throw Impossible;
    }

    /// <summary>
    /// Carries the last filtered probabilities p on by the transitions A, so that after h steps they are p Aʰ. Where a
    /// mean is linear in earlier values, the expectation of those given each state is carried along too, which makes it
    /// exact.
    /// </summary>
    public MarkovForecast Forecast(int sequence, int ahead)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ahead);
        if (fitted.LogOdds is not null)
            throw new EmException(
                new EmError.InvalidData(
                    "The transitions depend on covariates, which later steps lack. "
                        + "Add steps that have only those, and filter them."
                )
            );

        var filtered = Filter(sequence);
        var transitions = fitted.Transitions;
        var outlook = rows.Family.OutlookAfter(sequences.Start(sequence)..sequences.End(sequence))
            ?? new([], (_, past) => ([], past));
        var steps = fitted.States.Select(state => outlook.Step(state, outlook.Past)).ToArray();
        var width = steps.Min(step => step.Mean.Count);

        var p = filtered.Row(filtered.RowCount - 1);
        var (memberships, means) = (new List<double>(), new List<double>());
        for (var h = 0; h < ahead; h++)
        {
            var before = p;
            p = RealVector.Generate(k, j => before.Select((share, i) => share * transitions[i][j]).Sum());
            RealVector PastGiven(int j) =>
                steps
                    .Select((step, i) => (p[j] > 0 ? before[i] * transitions[i][j] / p[j] : before[i]) * step.Past)
                    .Aggregate((a, b) => a + b);
            if (h > 0 && outlook.Past.Count > 0)
                steps = [.. fitted.States.Select((state, j) => outlook.Step(state, PastGiven(j)))];

            memberships.AddRange(p);
            means.AddRange(
                Enumerable.Range(0, width).Select(column => steps.Select((step, j) => p[j] * step.Mean[column]).Sum())
            );
        }
        return new(RealMatrix.Of(ahead, k, [.. memberships]), RealMatrix.Of(ahead, width, [.. means]));
    }

    /// <summary>The likeliest state in each row of some probabilities.</summary>
    public static IEnumerable<int> Likeliest(RealMatrix probabilities) =>
        Enumerable
            .Range(0, probabilities.RowCount)
            .Select(t => TensorPrimitives.IndexOfMax(probabilities.Row(t).AsSpan()));

    private MarkovPass Open(int sequence)
    {
        StepTransitions.Of(rows)[0].Require(fitted.Moves.First());
        var covariates = rows.Covariates?.Table.Row(sequences.Start(sequence)) ?? [];
        return MarkovPass.Of(rows, fitted.ForNewSequence(covariates), sources)(null);
    }
}
