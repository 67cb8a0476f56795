namespace EmFunctional;

// The laws that split, shuffle, weight or transform the data, and expect the same step.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>More than two batches, so that a merged result is itself merged again.</summary>
    private const int Batches = 3;

    /// <summary>
    /// The first of two parts has this many fifths of the rows. Equal parts would hide a merge that ignores their
    /// sizes.
    /// </summary>
    private const int FifthsInFirstPart = 3;

    /// <summary>
    /// The weights to draw from: whole numbers, so that they can be repetitions, and now and then zero.
    /// </summary>
    private static readonly double[] WeightChoices = [0, 2, 3, 1, 2, 3, 1, 2];

    /// <summary>The statistics of parts of the data merge to those of the whole.</summary>
    private Finding Merge() => Finding.First(CompareMerges(NewStart()));

    /// <summary>Shuffled rows give the same step.</summary>
    private Finding RowOrder()
    {
        const string Cause =
            "A step depends on a row's position, or skips the first or last. "
            + "A slight difference is lost digits, as in raw sums of data far from zero.";

        var start = NewStart();
        var order = RowIndices().ToArray();
        seed.Split(SeedStream.RowOrder).CreateRandom().Shuffle(order);
        var shuffled = ModelOfRows(order);

        return CompareRoutes(
            "The shuffled rows",
            Route.Of(model, start),
            Route.Of(shuffled, start),
            start,
            Cause,
            WholeDerivation
        );
    }

    /// <summary>A row of weight w gives the same step as w copies of it.</summary>
    private Finding Weights()
    {
        const string Cause = "Some sum or count ignores the weights, or uses their squares.";

        var random = seed.Split(SeedStream.Weights).CreateRandom();
        var weights = RowIndices().Select(_ => WeightChoices[random.Next(WeightChoices.Length)]).ToArray();
        var repeated = ModelOfRows(weights.SelectMany((weight, row) => Enumerable.Repeat(row, (int)weight)));

        var subject = $"The weights {(RealVector)weights}";
        var weighted = watch.Over(recipe.WeightedModel!(Data, weights));
        var start = NewStart();
        return CompareRoutes(
            subject,
            Route.Of(repeated, start),
            Route.Of(weighted, start),
            start,
            Cause,
            WholeDerivation
        );
    }

    /// <summary>Transforming and then stepping is the same as stepping and then transforming.</summary>
    private Finding Equivariance() => Finding.First(recipe.Symmetries.Select(CheckSymmetry));

    private Finding CheckSymmetry(Symmetry<TData, TParams> symmetry)
    {
        var start = NewStart();
        var transformedModel = ModelOf(symmetry.OnData(Data));

        var steppedFirst = symmetry.OnParameters(EmMap(start));
        var transformedStart = symmetry.OnParameters(start);
        var transformedFirst = Route.Of(transformedModel, transformedStart).Mstep(transformedStart);
        if (FirstDifference(transformedFirst, steppedFirst, transformedStart) is not { } difference)
            return Finding.Fine;

        return new Finding.Broken(
            $"E-M does not commute with \"{symmetry.Name}\": {difference}.",
            start,
            "A step has a constant, a floor or an uncentred sum that assumes an origin, a unit or an order.",
            ModelPart.Mstep,
            ModelPart.Estep
        );
    }

    private IEnumerable<Finding> CompareMerges(TParams start)
    {
        const string Cause =
            "The statistics do not add: they hold a mean or a ratio where a sum is needed, or Merge or Scale is wrong.";

        var monoid = Monoid<TStats>.Derived!;
        var whole = model.Estep(start).OrThrow();
        Finding CompareWithWhole(string subject, Expectation<TStats> merged) =>
            CompareRoutes(
                subject,
                new(model, whole),
                new(model, merged),
                start,
                Cause,
                ModelPart.Merge,
                ModelPart.Estep
            );

        var half = monoid.Scale(whole.Statistics, 0.5);
        yield return CompareWithWhole("Two halves by scaling", whole with { Statistics = monoid.Merge(half, half) });

        if (model.Pieces.Batch is { } batch)
        {
            var batches = Enumerable.Range(0, Batches).Select(index => batch(start, index, Batches));
            yield return CompareSum("The merged batches", monoid.Sum([.. batches]), whole, start, ModelPart.Batches);
        }

        if (model.Pieces.Rows is { } eachRow)
        {
            var weighted = eachRow(start).Select(row => monoid.Scale(row.Value, row.Weight));
            yield return CompareSum("The merged rows", monoid.Sum([.. weighted]), whole, start, ModelPart.Rows);
        }

        if (recipe.Rows is not { } rows)
            yield break;

        bool IsInFirstPart(int row) => 5 * row < FifthsInFirstPart * rows.Count(Data);
        var first = ModelOfRows(RowIndices().Where(IsInFirstPart)).Estep(start).OrThrow();
        var second = ModelOfRows(RowIndices().Where(row => !IsInFirstPart(row))).Estep(start).OrThrow();
        if (!AreMeantToAdd(first.Statistics, second.Statistics, whole.Statistics))
            yield return new Finding.Skipped(
                "The statistics have an entry for each row, so they are not meant to add."
            );

        var statistics = monoid.Merge(first.Statistics, second.Statistics);
        var logLikelihood = first.LogLikelihood + second.LogLikelihood;
        yield return CompareWithWhole("Two parts of the rows", new(statistics, logLikelihood));
    }

    /// <summary>An M-step is often blind to the scale of its statistics, so Q is asked too.</summary>
    private Finding CompareSum(string subject, TStats sum, Expectation<TStats> whole, TParams start, ModelPart part)
    {
        const string Cause = "They skip, repeat or scale some rows, or use another formula than the E-step does.";

        ModelPart[] suspects = ArePlainSums(sum) ? [part, ModelPart.Estep] : [part, ModelPart.Estep, ModelPart.Merge];
        var byMstep = CompareRoutes(subject, new(model, whole), new(model, new(sum, null)), start, Cause, suspects);
        if (byMstep is not Finding.Held || !model.Has(Piece.Q))
            return byMstep;

        var next = model.Mstep(whole.Statistics, start).OrThrow();
        double Gain(TStats statistics) => model.Q(statistics, next) - model.Q(statistics, start);

        var expected = Gain(whole.Statistics);
        var tolerance = ParameterTolerance * (1 + Math.Abs(expected) + Math.Abs(model.Q(whole.Statistics, start)));
        if (!(Math.Abs(Gain(sum) - expected) > tolerance))
            return Finding.Fine;

        var what = $"{subject} make Q gain {Number(Gain(sum))} in an M-step, not {Number(expected)}.";
        return new Finding.Broken(what, start, Cause, suspects);
    }

    /// <summary>
    /// False for statistics whose size follows the number of rows, unless they merge by concatenation.
    /// </summary>
    private static bool AreMeantToAdd(TStats first, TStats second, TStats whole)
    {
        bool HasSizeOfWhole(TStats statistics) => Snapshot.Numbers(statistics).Count == Snapshot.Numbers(whole).Count;

        if (HasSizeOfWhole(first))
            return true;
        try
        {
            return HasSizeOfWhole(Monoid<TStats>.Derived!.Merge(first, second));
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private IEnumerable<int> RowIndices() => Enumerable.Range(0, recipe.Rows!.Count(Data));

    private Model<TParams, TStats> ModelOfRows(IEnumerable<int> indices) => ModelOf(recipe.Rows!.Pick(Data, indices));
}
