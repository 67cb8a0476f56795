namespace EmFunctional;

// The laws that compare two routes to the same step. Statistics are compared by what the M-step makes of them.
internal sealed partial class Case<TData, TParams, TStats>
{
    public Finding Merge()
    {
        const string Cause =
            "The statistics do not add: they hold a mean or a ratio where a sum is needed, or Merge or Scale is wrong.";
        var (start, monoid) = (Start, Monoid<TStats>.Derived!);
        var whole = model.Estep(start).OrThrow();
        IEnumerable<Finding> Findings()
        {
            if (model.Pieces.Batch is { } batch)
                yield return Agree(
                    "The merged batches",
                    whole,
                    whole with
                    {
                        Statistics = monoid.Sum([batch(start, 0, 3), batch(start, 1, 3), batch(start, 2, 3)]),
                    },
                    start,
                    Cause
                );
            var halved = monoid.Scale(whole.Statistics, 0.5);
            yield return Agree(
                "Two halves by scaling",
                whole,
                whole with
                {
                    Statistics = monoid.Merge(halved, halved),
                },
                start,
                Cause
            );
            if (recipe.Rows is not var (count, pick))
                yield break;
            Expectation<TStats> Part(Func<int, bool> keep) =>
                recipe.Model(pick(data, Enumerable.Range(0, count(data)).Where(keep))).Estep(start).OrThrow();
            var (first, second) = (Part(i => 5 * i < 3 * count(data)), Part(i => 5 * i >= 3 * count(data)));
            if (!Adds(first.Statistics, second.Statistics, whole.Statistics))
                yield return new Finding.Skipped(
                    "The statistics have an entry for each row, so they are not meant to add."
                );
            yield return Agree(
                "Two parts of the rows",
                whole,
                new(monoid.Merge(first.Statistics, second.Statistics), first.LogLikelihood + second.LogLikelihood),
                start,
                Cause
            );
        }

        return Finding.First(Findings());
    }

    public Finding RowOrder()
    {
        var ((count, pick), start) = (recipe.Rows!.Value, Start);
        var order = Enumerable.Range(0, count(data)).ToArray();
        seed.Split(5).CreateRandom().Shuffle(order);
        return Agree(
            "The shuffled rows",
            model,
            recipe.Model(pick(data, order)),
            start,
            "A step depends on a row's position, or skips the first or last."
        );
    }

    public Finding Weights()
    {
        var ((count, pick), random) = (recipe.Rows!.Value, seed.Split(6).CreateRandom());
        var weights = Enumerable
            .Range(0, count(data))
            .Select(_ => random.Next(8) is var roll && roll == 0 ? 0.0 : 1 + roll % 3)
            .ToArray();
        var repeated = recipe.Model(pick(data, weights.SelectMany((weight, i) => Enumerable.Repeat(i, (int)weight))));
        return Agree(
            $"The weights {(RealVector)weights}",
            repeated,
            recipe.Weighted!(data, weights),
            Start,
            "Some sum or count ignores the weights, or uses their squares."
        );
    }

    public Finding Equivariance() =>
        Finding.First(
            recipe.Symmetries.Select(symmetry =>
            {
                var (name, onData, onParameters) = symmetry;
                var (start, other) = (Start, recipe.Model(onData(data)));
                var (direct, moved) = (onParameters(Next(model, start)), Next(other, onParameters(start)));
                return Difference(moved, direct, onParameters(start)) is { } difference
                    ? new Finding.Broken(
                        $"E-M does not commute with \"{name}\": {difference}.",
                        start,
                        "A step has a constant, a floor or an uncentred sum that assumes an origin, a unit or an order."
                    )
                    : Finding.Fine;
            })
        );

    /// <summary>False for statistics whose size follows the number of rows, unless they merge by concatenation.</summary>
    private static bool Adds(TStats first, TStats second, TStats whole)
    {
        if (Snapshot.Numbers(first).Count == Snapshot.Numbers(whole).Count)
            return true;
        try
        {
            return Snapshot.Numbers(Monoid<TStats>.Derived!.Merge(first, second)).Count
                == Snapshot.Numbers(whole).Count;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private Finding Agree(
        string what,
        Model<TParams, TStats> expected,
        Model<TParams, TStats> actual,
        TParams start,
        string cause
    ) => Agree(what, expected.Estep(start).OrThrow(), actual.Estep(start).OrThrow(), start, cause, expected, actual);

    private Finding Agree(
        string what,
        Expectation<TStats> expected,
        Expectation<TStats> actual,
        TParams start,
        string cause,
        Model<TParams, TStats>? ofExpected = null,
        Model<TParams, TStats>? ofActual = null
    )
    {
        if (
            expected.LogLikelihood is { } wanted
            && actual.LogLikelihood is { } got
            && !(Math.Abs(wanted - got) <= Rounding.ErrorBound(wanted, expected.Rounding + actual.Rounding))
        )
            return new Finding.Broken(
                $"{what} give the log-likelihood {Number(got)}, not {Number(wanted)}.",
                start,
                cause
            );
        return
            Difference(
                (ofActual ?? model).Mstep(actual.Statistics, start).OrThrow(),
                (ofExpected ?? model).Mstep(expected.Statistics, start).OrThrow(),
                start
            )
                is { } difference
            ? new Finding.Broken($"{what} lead M elsewhere: {difference}.", start, cause)
            : Finding.Fine;
    }
}
