namespace EmFunctional;

// The laws on the model of other data, simulated or resampled. Each data set is judged by the slope and the curvature
// of its log-likelihood at the case's start, along a few directions.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// A data set costs far more than a draw of the missing data, and mistakes here are seldom subtle.
    /// </summary>
    private const int FirstDataSets = 32;

    /// <summary>
    /// Finite differences, and the few data sets that are refused, move a mean by less than this share.
    /// </summary>
    private const double OtherDataAllowance = 0.02;

    /// <summary>Refusing more than this share of the data sets leaves the rest unlike the whole.</summary>
    private const double MostRefused = 0.005;

    /// <summary>
    /// Strata make resamples vary less than rows do, and blocks more. This share of the variance is allowed.
    /// </summary>
    private const double ResamplingAllowance = 0.75;

    /// <summary>
    /// A chain on each data set is as long as the sets are many, so that its bias fades as they grow, up to this.
    /// </summary>
    private const int MostSweeps = 400;

    /// <summary>The simulations by their number, which two laws share.</summary>
    private readonly Dictionary<int, Derivatives[][]> simulations = [];

    /// <summary>The directions for simulated data, sized on such data, for which the start is the truth.</summary>
    private Direction<TParams>[] SimulationDirections =>
        field ??= DirectionsOn(
            OnOtherData(model.Pieces.Simulate!(NewStart(), seed.Split(SeedStream.Simulation)), FirstDataSets).OrThrow(),
            NewStart()
        );

    /// <summary>Bartlett's identities: the score has mean zero, and its variance is the mean information.</summary>
    private Finding Simulation()
    {
        const string Cause =
            "The simulation is not of this model at the parameters that it is given: look for fixed or fitted "
            + "parameters, a variance in place of a standard deviation, or rows that are not independent.";

        ModelPart[] suspects = model.Has(Piece.LogLikelihood)
            ? [ModelPart.Simulation, ModelPart.LogLikelihood]
            : [ModelPart.Simulation, ModelPart.Estep, ModelPart.Q];
        Finding Refuted(string what) => new Finding.Broken(what, NewStart(), Cause, suspects);

        return SequentialTest.Run(FirstDataSets, seed.Split(SeedStream.Simulation), (count, seeds) =>
            SimulationDirections.Zip(Simulate(count, seeds), ClaimsAbout).SelectMany(claims => claims)
        );

        IEnumerable<Claim> ClaimsAbout(Direction<TParams> direction, Derivatives[] sets)
        {
            var information = sets.Average(set => set.Information);
            var subject = $"Over {sets.Length} simulated data sets, the score in {direction.Name}";

            var mean = SampleMean.Of(sets.Select(set => set.Score)).WithVarianceOfAtLeast(information, sets.Length);
            var wrongMean = $"{subject} averages {Roughly(mean.Value)}, not zero.";
            yield return new(mean, Expected: 0, OtherDataAllowance * direction.SlopeScale, () => Refuted(wrongMean));

            var excess = SampleMean.Of(sets.Select(set => set.Score * set.Score - set.Information));
            var wrongVariance =
                $"{subject} has the mean square {Roughly(information + excess.Value)}, "
                + $"but the mean information is {Roughly(information)}.";
            yield return new(
                excess.WithVarianceOfAtLeast(2 * information * information, sets.Length),
                Expected: 0,
                OtherDataAllowance * direction.CompleteInformation,
                () => Refuted(wrongVariance)
            );
        }
    }

    /// <summary>
    /// The expected information is the variance of the score on simulated data. That equals the mean information, which
    /// takes far fewer data sets to measure.
    /// </summary>
    private Finding ExpectedInformation()
    {
        const string Cause =
            "Look for the information of one row in place of all, of the complete data in place of the observed, or of "
            + "another parametrisation.";

        var start = NewStart();
        var matrix = model.Pieces.ExpectedInformation!(start);
        var size = model.Coordinates.Values(start).Count;
        if (matrix.RowCount != size || matrix.ColumnCount != size)
        {
            var wrongShape =
                $"The expected information is {matrix.RowCount} × {matrix.ColumnCount}, not {size} × {size}.";
            return new Finding.Broken(
                wrongShape,
                start,
                "It needs a row and a column for each value.",
                ModelPart.ExpectedInformation
            );
        }

        return SequentialTest.Run(FirstDataSets, seed.Split(SeedStream.Simulation), (count, seeds) =>
            SimulationDirections.Zip(Simulate(count, seeds), ClaimAbout)
        );

        Claim ClaimAbout(Direction<TParams> direction, Derivatives[] sets)
        {
            var claimed = direction.Tangent.Dot(matrix * direction.Tangent);
            var mean = SampleMean.Of(sets.Select(set => set.Information));
            var allowance =
                OtherDataAllowance * Math.Abs(mean.Value) + AbsoluteVarianceError * direction.CompleteInformation;
            var what =
                $"In {direction.Name}, the expected information is {Roughly(claimed)}, "
                + $"but that of {sets.Length} simulated data sets averages {Roughly(mean.Value)}.";
            ModelPart[] suspects = [ModelPart.ExpectedInformation, ModelPart.Simulation, ModelPart.LogLikelihood];
            return new(mean, claimed, allowance, () => new Finding.Broken(what, start, Cause, suspects));
        }
    }

    /// <summary>
    /// The score and the information are sums over rows, so resampling keeps their means. It must also vary them.
    /// </summary>
    private Finding Resampling()
    {
        const string Cause = "Each resample must draw as many rows as there are, with replacement, each from the seed.";

        var point = PlausiblePoint();
        var directions = DirectionsOn(model, point);
        var original = DerivativesOn(model, point, directions, seed);
        double?[] rowVariances = [.. directions.Select(direction => VarianceOverRows(point, direction))];
        Finding Refuted(string what) => new Finding.Broken(what, point, Cause, ModelPart.Resampling);

        Derivatives[][] Resample(int count, Seed seeds) =>
            OnEach(model.Pieces.Resample!, count, seeds, point, directions);

        return SequentialTest.Run(FirstDataSets, seed.Split(SeedStream.Resampling), (count, seeds) =>
            Resample(count, seeds).SelectMany(ClaimsAbout)
        );

        IEnumerable<Claim> ClaimsAbout(Derivatives[] sets, int index)
        {
            var direction = directions[index];
            var (score, information) = original[index];
            string Statement(string what, double mean, double expected) =>
                $"Over {sets.Length} resamples, the {what} in {direction.Name} "
                + $"is {Roughly(mean)}, not {Roughly(expected)}.";

            var scores = SampleMean.Of(sets.Select(set => set.Score));
            yield return new(scores, score, OtherDataAllowance * direction.SlopeScale, () =>
                Refuted(Statement("mean score", scores.Value, score))
            );

            var informations = SampleMean.Of(sets.Select(set => set.Information));
            var allowance = OtherDataAllowance * direction.CompleteInformation;
            yield return new(informations, information, allowance, () =>
                Refuted(Statement("mean information", informations.Value, information))
            );

            // With no rows to go by, the information says roughly how much the score should vary, and it must at all.
            var spread = SampleMean.Of(sets.Select(set => Math.Pow(set.Score - scores.Value, 2)));
            var isConstant = spread.Value <= NegligibleGain * Math.Abs(information);
            var expected = rowVariances[index] ?? (isConstant ? Math.Abs(information) : spread.Value);
            yield return new(
                spread.WithVarianceOfAtLeast(2 * expected * expected, sets.Length),
                expected,
                allowance + (isConstant ? 0 : ResamplingAllowance * expected),
                () => Refuted(Statement("variance of the score", spread.Value, expected))
            );
        }
    }

    /// <summary>The variance of the score over resamples, if the model has the statistics of each row.</summary>
    private double? VarianceOverRows(TParams point, Direction<TParams> direction)
    {
        if (model.Pieces is not { Rows: { } rows, Q: not null })
            return null;

        Weighted<double>[] scores =
        [
            .. rows(point).Select(row => Weighted.Of(direction.Slope(QOf(row.Value)), row.Weight)),
        ];
        var mean = scores.Sum(score => score.Weight * score.Value) / scores.Sum(score => score.Weight);
        return scores.Sum(score => score.Weight * Math.Pow(score.Value - mean, 2));
    }

    private Derivatives[][] Simulate(int count, Seed seeds)
    {
        var start = NewStart();
        if (!simulations.ContainsKey(count))
            simulations[count] = OnEach(
                next => model.Pieces.Simulate!(start, next),
                count,
                seeds,
                start,
                SimulationDirections
            );
        return simulations[count];
    }

    /// <summary>For each direction, the derivatives on every one of some new data sets.</summary>
    /// <exception cref="EmException">The model refused too many.</exception>
    private Derivatives[][] OnEach(
        Func<Seed, Either<EmError, Model<TParams, TStats>>> newModel,
        int count,
        Seed seeds,
        TParams point,
        Direction<TParams>[] directions
    )
    {
        var sets = new List<Derivatives[]>();
        var refused = 0;
        for (var i = 0; sets.Count < count; i++)
        {
            var setSeed = seeds.Split(i);
            if (
                OnOtherData(newModel(setSeed), sweeps: Math.Min(count, MostSweeps)).TryGet(out var other, out var error)
            )
                sets.Add(DerivativesOn(other, point, directions, setSeed.Split(0)));
            else if (++refused > MostRefused * count + 1)
                throw new EmException(error);
        }
        return [.. directions.Select((_, index) => sets.Select(set => set[index]).ToArray())];
    }

    /// <summary>
    /// The other model, with this one's Q if it has none. A chain's draw is its state after so many sweeps.
    /// </summary>
    private Either<EmError, Model<TParams, TStats>> OnOtherData(
        Either<EmError, Model<TParams, TStats>> other,
        int sweeps
    ) =>
        from made in other
        let sampler = made.Pieces.Chain is null
            ? made.Pieces.Sampler
            : (at, seeds) => DrawsOf(made, at, sweeps, seeds).Last()
        select made.WithPieces(pieces => pieces with { Q = pieces.Q ?? model.Pieces.Q, Sampler = sampler });

    private Direction<TParams>[] DirectionsOn(Model<TParams, TStats> other, TParams point)
    {
        if (other.Pieces.Q is not { } q)
            return DirectionsAt(point, parameters => LogLikelihoodOn(other, parameters));

        var statistics = StatisticsOn(other, point, seed);
        return DirectionsAt(point, parameters => q(statistics, parameters));
    }

    /// <summary>
    /// Those of the log-likelihood, if there is one. Otherwise Q's slope is the score, and its curvature less the
    /// missing information is the information. One draw of the missing data makes the data complete, so that nothing is
    /// missing.
    /// </summary>
    private static Derivatives[] DerivativesOn(
        Model<TParams, TStats> other,
        TParams point,
        Direction<TParams>[] directions,
        Seed drawSeed
    )
    {
        Func<TParams, double> QFrom(TParams origin)
        {
            var statistics = StatisticsOn(other, origin, drawSeed);
            return parameters => other.Pieces.Q!(statistics, parameters);
        }

        var hasLikelihood = other.Has(Piece.LogLikelihood);
        var function = hasLikelihood ? parameters => LogLikelihoodOn(other, parameters) : QFrom(point);
        var atPoint = function(point);
        return Array.ConvertAll(directions, Along);

        Derivatives Along(Direction<TParams> direction)
        {
            var (score, curvature) = direction.Derivatives(function, atPoint);
            var hidesData = !hasLikelihood && other.Pieces.Estep is not null;
            var missing = hidesData ? direction.Slope(origin => direction.Slope(QFrom(origin))) : 0;
            return new(score, curvature - missing);
        }
    }

    private static double LogLikelihoodOn(Model<TParams, TStats> other, TParams parameters) =>
        other.Estep(parameters).Map(expectation => expectation.LogLikelihood ?? double.NaN).IfLeft(double.NaN);

    private static TStats StatisticsOn(Model<TParams, TStats> other, TParams point, Seed drawSeed) =>
        other.Pieces is { Estep: null, Sampler: { } sampler }
            ? sampler(point, drawSeed)
            : other.Estep(point).OrThrow().Statistics;

    /// <summary>The slope of a log-likelihood along a direction, and minus its second derivative.</summary>
    private readonly record struct Derivatives(double Score, double Information);
}
