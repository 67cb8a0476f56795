namespace EmFunctional.Models;

/// <summary>
/// The small-sample errors of the normal model and the regression, whose values are the mean's and then the lower
/// triangle of the covariance. A response with r observed values, on which s degrees of freedom were spent, has
/// ν = r − s left. Its variance is too small by the factor ν/r, and the errors are the observed information's with that
/// undone. For complete rows this gives the exact t and χ² intervals.
/// </summary>
/// <param name="responses">The responses, of the rows that have any.</param>
/// <param name="responsesOf">The index of one of the mean's values → the responses that it bears on.</param>
/// <param name="coefficientsOf">A response and which values are held → how many its own mean takes.</param>
internal sealed class NormalSmallSample(
    Dataset responses,
    Func<int, IEnumerable<int>> responsesOf,
    Func<int, ValueList<bool>, int> coefficientsOf
)
{
    private readonly (int Row, int Column)[] triangle = NormalScore.Triangle(responses.ColumnCount);
    private readonly double totalWeight = responses.TotalWeight;

    public Either<EmError, SmallSample> Of<TParams>(
        Model<TParams, Moments> model,
        Fit<TParams> fit,
        CancellationToken cancellation
    ) =>
        from large in model.StandardErrors(fit, ErrorMethod.Observed, cancellation)
        from expectation in model.Estep(fit.Parameters)
        select Corrected(large, model.Held(fit.Parameters), rows: expectation.Statistics.Weight);

    private SmallSample Corrected<TParams>(Inference<TParams> large, ValueList<bool> held, double rows)
    {
        var ofMean = held.Count - triangle.Length;
        int PlaceOfVariance(int j) => ofMean + Array.IndexOf(triangle, (j, j));
        Freedom FreedomOf(int j) => held[PlaceOfVariance(j)] ? Freedom.OfKnown : Left(j, coefficientsOf(j, held), rows);

        var freedoms = Enumerable.Range(0, responses.ColumnCount).Select(FreedomOf).ToArray();
        Freedom OfValue(int i) =>
            Freedom.Joint(
                i < ofMean
                    ? [.. responsesOf(i).Select(j => freedoms[j])]
                    : [freedoms[triangle[i - ofMean].Row], freedoms[triangle[i - ofMean].Column]]
            );

        // With the factor c in a variance, a coefficient's error grows by √c. A variance's error grows by c for its
        // scale, and by √c more for its fewer degrees of freedom.
        var ofValues = Enumerable.Range(0, held.Count).Select(OfValue).ToArray();
        var growth = RealVector.Generate(held.Count, i => Math.Pow(ofValues[i].Factor, i < ofMean ? 0.5 : 1.5));
        double Unbiased(Estimate estimate, int i) => estimate.Value * (i < ofMean || held[i] ? 1 : ofValues[i].Factor);

        RealVector centre = [.. large.Estimates.Select(Unbiased)];
        var covariance = RealMatrix.Generate(held.Count, held.Count, (i, j) =>
            growth[i] * growth[j] * large.Covariance[i, j]
        );

        // From complete rows a covariance varies by (s₁₁s₂₂ + s₁₂²)/ν, so its error tells how many it is worth.
        double DegreesOf(int i)
        {
            var degrees = ofValues[i].Degrees;
            var (row, column) = i < ofMean ? default : triangle[i - ofMean];
            if (row == column)
                return degrees;

            var spread = centre[PlaceOfVariance(row)] * centre[PlaceOfVariance(column)] + centre[i] * centre[i];
            return double.IsFinite(degrees) && covariance[i, i] > 0 ? spread / covariance[i, i] : degrees;
        }

        return new(centre, covariance, RealVector.Generate(held.Count, DegreesOf)) { Warnings = large.Warnings };
    }

    /// <summary>
    /// A missing value is filled by a regression on the row's other values, so each of those costs a coefficient too,
    /// for the share of the rows that need it. Over shards the table is a sample, and is scaled up to all the rows.
    /// </summary>
    private Freedom Left(int response, int coefficients, double rows)
    {
        var patterns = Patterns.Of(responses);
        var shareMissing = 0.0;
        var spent = (double)coefficients;
        foreach (var (missing, members) in patterns.Missing.Zip(patterns.Rows))
        {
            if (!missing.Contains(response))
                continue;
            var share = members.Sum(responses.Weight) / totalWeight;
            shareMissing += share;
            spent += share * (responses.ColumnCount - missing.Length);
        }

        var degrees = Math.Max(rows * (1 - shareMissing) - spent, 1);
        return new(degrees, Factor: (degrees + spent) / degrees);
    }

    /// <param name="Degrees">ν.</param>
    /// <param name="Factor">r/ν, which makes a variance unbiased.</param>
    private readonly record struct Freedom(double Degrees, double Factor)
    {
        public static Freedom OfKnown => new(double.PositiveInfinity, Factor: 1);

        /// <summary>For a value that bears on several responses, the harmonic and the geometric mean.</summary>
        public static Freedom Joint(Freedom[] parts) =>
            parts.Distinct().ToArray() is [var only]
                ? only
                : new(
                    1 / parts.Average(part => 1 / part.Degrees),
                    Formulas.GeometricMean([.. parts.Select(part => part.Factor)])
                );
    }
}
