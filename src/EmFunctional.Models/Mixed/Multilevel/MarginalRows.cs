namespace EmFunctional.Models;

/// <summary>
/// What is left of the rows of a multilevel model once its effects are integrated out. Their covariance is V.
/// </summary>
/// <param name="Table">The data.</param>
/// <param name="Variance">σ².</param>
/// <param name="LogDeterminant">log |V/σ²|.</param>
/// <param name="Root">The lower triangular R with R Rᵀ = σ² UᵀV⁻¹U.</param>
internal sealed record MarginalRows(MultilevelTable Table, double Variance, double LogDeterminant, RealMatrix Root)
{
    /// <summary>The coefficients, with the intercept.</summary>
    private int F => Root.RowCount - 1;

    /// <summary>The contrast of generalised least squares, for which Rᵀc is zero but for its last entry.</summary>
    public RealVector Best
    {
        get
        {
            var c = new double[F + 1];
            c[F] = 1;
            for (var i = F - 1; i >= 0; i--)
                c[i] = -Root.Column(i).Dot(c) / Root[i, i];
            return c;
        }
    }

    /// <summary>The σ² that is best if every G is scaled with it.</summary>
    public double BestVariance => Root[F, F] * Root[F, F] / Table.Rows.Y.TotalWeight;

    /// <summary>The moments of (x, y) weighted by V⁻¹.</summary>
    public Moments Moments()
    {
        var products = Root * Root.Transpose() / Variance;
        return Formulas.MomentsFromCrossProducts(Table.Centre, (i, j) => products[i, j]);
    }

    /// <summary>The log-likelihood, under REML with the term of <see cref="Restriction"/>, and its rounding.</summary>
    /// <exception cref="EmException">Nothing is left of the response.</exception>
    public (double Value, double Rounding) LogLikelihood(RealVector contrast, bool isRestricted)
    {
        if (!Root.Diagonal().All(pivot => pivot > 0))
            throw new EmException(
                new EmError.Degenerate("The effects fit the response exactly, so the residual variance is zero.")
            );

        var n = Table.Rows.Y.TotalWeight;
        var whitened = Root.Transpose() * contrast;
        var logScale = Formulas.LogTwoPi + Math.Log(Variance);
        var ofRestriction = isRestricted ? 2 * Root.Diagonal()[..F].Sum(Math.Log) - F * logScale : 0;
        var value = -(n * logScale + LogDeterminant + whitened.Dot(whitened) / Variance + ofRestriction) / 2;

        // Each product is what the effects leave of a far larger one.
        var sizes = Table.UU.Diagonal();
        var cancelled = contrast
            .Select((c, j) => sizes[j] * (c * c / Variance + (j < F ? 1 / (Root[j, j] * Root[j, j]) : 0)))
            .Sum();
        return (value, Formulas.Epsilon * (cancelled + n * Math.Abs(logScale) + Math.Abs(LogDeterminant)));
    }
}
