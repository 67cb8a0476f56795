namespace EmFunctional.Models;

/// <summary>A family that is known by the log-density of one row. Equal rows are worked on once.</summary>
/// <param name="Name">A word for it.</param>
/// <param name="Density">The log-density, and what else is known of a component.</param>
/// <param name="Like">Any component of the right shape.</param>
/// <param name="Improve">Weighted rows and a component → a better one; or null for the numerical M-step.</param>
internal record DensityFamily<T>(
    string Name,
    OwnDensity<T> Density,
    T Like,
    Func<IReadOnlyList<Weighted<RealVector>>, T, T>? Improve
) : RowFamily<T>(Name)
{
    /// <summary>Roughly how many times the numerical M-step takes each row's density.</summary>
    private const double EvaluationsPerStep = 100;

    /// <summary>A family with no more parameters than these has no shape, and so seldom a second maximum.</summary>
    private const int LocationAndScale = 2;

    /// <summary>A model of one component and no hidden data, which lends the engine's numerical M-step.</summary>
    private readonly Model<T, IReadOnlyList<Weighted<RealVector>>> alone = Model
        .Create<T, IReadOnlyList<Weighted<RealVector>>>(_ => [])
        .WithCoordinates(Density.Coordinates)
        .WithQ((rows, component) => LogLikelihood(Density, rows, component));

    internal override bool CanDraw => Density.Sample is not null;

    internal override StepKind KindOfUpdate => Improve is null ? StepKind.Maximize : StepKind.Raise;

    internal override double WorkPerRow =>
        OwnDensity<T>.AssumedWork * (Improve is null ? EvaluationsPerStep : 1) * Rows.Distinct.Rows.Length / Rows.Count;

    private protected sealed override Coordinates<T> OfComponent => Density.Coordinates;

    internal override EmError? Refusal(int k, ComponentNoun noun) =>
        base.Refusal(k, noun) ?? Pooled.LeftToSeq().FirstOrDefault();

    /// <summary>
    /// Any density may be able to close in on fewer rows than it has parameters. A probability cannot.
    /// </summary>
    internal override IEnumerable<Footing> Footings(ValueList<T> components, RealVector counts) =>
        AsNormal(components[0]) is not null
        || Data.Columns.All(column => column.All(x => double.IsInteger(x) || double.IsNaN(x)))
            ? base.Footings(components, counts)
            : components.Select(
                (own, k) => new Footing(k, counts[k], OfComponent.Values(own).Count, Widths: [], Thinness: () => null)
            );

    internal override RealVector Mean(T component, RealVector like) => Density.MeanOf(component, Data);

    internal override RealVector Draw(T component, RealVector like, Random random) =>
        Density.Sample!(like, component, random);

    /// <summary>A density that is not a number is taken as zero, as it is where parameters are out of range.</summary>
    protected sealed override RowDensities LogDensities(PackedRows rows, T component) =>
        LookUp(OfEachRow(rows, component));

    private double[] OfEachRow(PackedRows rows, T component)
    {
        double Of(RealVector row) =>
            !row.All(double.IsNaN) && Density.Log(row, component) is not double.NaN and var log
                ? log
                : double.NegativeInfinity;

        var (distinct, placeOfRow) = rows.Distinct;
        var ofDistinct = Array.ConvertAll(distinct, Of);
        return Array.ConvertAll(placeOfRow, place => ofDistinct[place]);
    }

    protected sealed override Either<EmError, T> Estimate(RowShares shares, int k, T current) =>
        Improve is null
            ? alone.Mstep(RowsOf(shares, k), current)
            : Density.Validated(Improve(RowsOf(shares, k), current));

    protected sealed override Either<EmError, T> FitAllRows()
    {
        var all = WithMemberships(1, (_, _) => 1);
        var rows = RowsOf(all, 0);
        var guess = GuessFor(rows, Features);

        var logDensities = OfEachRow(Rows, guess);
        var row = Enumerable
            .Range(0, Rows.Count)
            .FirstOrDefault(i => IsObserved(i) && Data.Weight(i) > 0 && !double.IsFinite(logDensities[i]), -1);
        if (row < 0)
            return BestFrom(Improve is null ? FirstGuess.OnBothSides(guess, Density.Coordinates) : [guess], all, k: 0);

        var cause = Data.Row(row).Any(double.IsNaN) ? "has a missing value, and " : "";
        return new EmError.InvalidData(
            $"The row {Data.Row(row)} {cause}has no finite log-density in the {Name} family at {guess}."
        );
    }

    /// <summary>
    /// A numerical M-step finds the nearest maximum, so a group is also fitted from guesses of its own.
    /// </summary>
    protected sealed override Either<EmError, T> FitGroup(RowShares shares, int k, T pooled, Func<Dataset> members) =>
        Improve is not null
        || Density.Coordinates.Values(pooled).Count <= LocationAndScale
        || members() is not { RowCount: > 1 } own
            ? pooled
            : BestFrom(
                [pooled, .. FirstGuess.OnBothSides(GuessFor(RowsOf(shares, k), own), Density.Coordinates).Skip(1)],
                shares,
                k
            );

    private T GuessFor(Weighted<RealVector>[] rows, Dataset features) =>
        FirstGuess.Near(Like, Density.Coordinates, features, component =>
            Math.Max(LogLikelihood(Density, rows, component), double.MinValue)
        );

    private Either<EmError, T> BestFrom(T[] guesses, RowShares shares, int k)
    {
        var rows = RowsOf(shares, k);
        var estimates = Array.ConvertAll(guesses, guess => EmResult.Try(() => Estimate(shares, k, guess)));
        return estimates.MaxBy(estimate =>
            estimate.Map(own => LogLikelihood(Density, rows, own)).IfLeft(double.NegativeInfinity)
        );
    }

    private static double LogLikelihood(OwnDensity<T> density, IReadOnlyList<Weighted<RealVector>> rows, T component)
    {
        var sum = FixedOrderSum.Sum(
            RealVector.Generate(rows.Count, i => rows[i].Weight * density.Log(rows[i].Value, component)).AsSpan()
        );
        return double.IsNaN(sum) ? double.NegativeInfinity : sum;
    }

    /// <summary>The different rows that have some weight in a component.</summary>
    private static Weighted<RealVector>[] RowsOf(RowShares shares, int k)
    {
        var (distinct, placeOfRow) = shares.Rows.Distinct;
        var totals = new double[distinct.Length];
        foreach (var (row, weight) in shares.WeightsIn(k).Index())
            totals[placeOfRow[row]] += weight;
        return [.. distinct.Zip(totals, Weighted.Of).Where(row => row.Weight != 0)];
    }
}
