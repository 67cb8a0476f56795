namespace EmFunctional.Models;

/// <summary>
/// Normal components of one value that is known by its bounds. The M-step is EM for the values within their bounds, on
/// the weighted rows.
/// </summary>
internal sealed record CensoredFamily()
    : DensityFamily<NormalParameters>(
        "censored normal",
        new(LogDensity, Sample: null, own => own.Mean, MeanAndVariance),
        new(0, 1),
        Improved
    )
{
    /// <summary>
    /// Each round gains less than the last, and more would mostly refine what the next E-step changes.
    /// </summary>
    private const int Rounds = 3;

    private static Coordinates<NormalParameters> MeanAndVariance =>
        Coordinates.Create<NormalParameters>(
            own =>
                [
                    Block.Of("mean", own.Mean[0]).WithScale(own.Covariance.StandardDeviations),
                    Block.Of("variance", own.Covariance[0, 0], Constraint.Positive),
                ],
            (_, blocks) => new(blocks[0].Values[0], blocks[1].Values[0])
        );

    internal override IEnumerable<string> MeanNames => ["value"];

    internal override Observations Observations => Data.Observations with { Unit = "bounds" };

    internal override IEnumerable<Outcome> Outcomes =>
        [new(Data.Names[0], Ends(row => BoundsOf(row).Lower), Ends(row => BoundsOf(row).Upper))];

    /// <summary>The middle of each row's bounds, or the one that it has.</summary>
    internal override Dataset Features => Data.WithColumns([Ends(row => row.Where(double.IsFinite).Average())]);

    internal override Either<EmError, Family<NormalParameters>> AdaptTo(Dataset data) => this;

    private protected override Either<EmError, Dataset> Encode(Dataset rows) =>
        RequireColumns(rows, 2, "two columns, the lower and the upper bounds")
            .Bind(bounds =>
                Enumerable.Range(0, rows.RowCount).FirstOrDefault(i => rows[i, 0] > rows[i, 1], -1) is >= 0 and var row
                    ? Either<EmError, Dataset>.Left(rows.Fault(row, 0, "is above its upper bound"))
                    : bounds
            );

    private protected override NormalParameters AsNormal(NormalParameters component) => component;

    /// <summary>Bounds say how a value was rounded, and the likelihood allows for it.</summary>
    private protected override Width WidthOf(NormalParameters component, int column) =>
        base.WidthOf(component, column) with
        {
            Step = 0,
        };

    private static (double Lower, double Upper) BoundsOf(RealVector row) =>
        (
            double.IsNaN(row[0]) ? double.NegativeInfinity : row[0],
            double.IsNaN(row[1]) ? double.PositiveInfinity : row[1]
        );

    /// <summary>
    /// The distribution of (x − μ)/σ within a row's bounds. An exact value has its log-density as its mass.
    /// </summary>
    private static TruncatedNormal Within(RealVector row, NormalParameters own)
    {
        var (lower, upper) = BoundsOf(row);
        var sigma = own.Covariance.StandardDeviations[0];
        var a = (lower - own.Mean[0]) / sigma;
        return lower == upper
            ? new(TruncatedNormal.LogDensity(a) - Math.Log(sigma), Mean: a, Variance: 0)
            : TruncatedNormal.Of(a, (upper - own.Mean[0]) / sigma, (upper - lower) / sigma);
    }

    private static double LogDensity(RealVector row, NormalParameters own) => Within(row, own).LogMass;

    private static NormalParameters Improved(IReadOnlyList<Weighted<RealVector>> rows, NormalParameters current)
    {
        for (var round = 0; round < Rounds; round++)
        {
            var z = rows.Select(row => Weighted.Of(Within(row.Value, current), row.Weight)).ToArray();
            var n = z.Sum(own => own.Weight);
            var shift = z.Sum(own => own.Weight * own.Value.Mean) / n;
            var ratio = z.Sum(own => own.Weight * (own.Value.Variance + Math.Pow(own.Value.Mean - shift, 2))) / n;

            var mean = current.Mean + shift * current.Covariance.StandardDeviations;
            current = new(
                mean,
                Formulas.CheckedCovariance(ratio * current.Covariance.Matrix, mean, ["value"]).OrThrow()
            );
        }
        return current;
    }

    private double[] Ends(Func<RealVector, double> end) =>
        [.. Enumerable.Range(0, Data.RowCount).Select(i => IsObserved(i) ? end(Data.Row(i)) : double.NaN)];
}
