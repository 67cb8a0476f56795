namespace EmFunctional;

/// <summary>
/// The weight, mean and centred scatter of some rows. They merge without cancellation however far the mean is from zero
/// (Chan, Golub and LeVeque 1979).
/// </summary>
public sealed record Moments : IStatistics<Moments>
{
    private static readonly RealMatrix NoScatter = RealMatrix.Of(0, 0, []);

    /// <summary>Creates moments from their parts.</summary>
    /// <param name="weight">Σ w.</param>
    /// <param name="mean">Σ w x / Σ w.</param>
    /// <param name="scatter">Σ w (x − mean)(x − mean)ᵀ, or null to track only the mean.</param>
    public Moments(double weight, RealVector mean, RealMatrix? scatter = null)
    {
        if (scatter is { RowCount: > 0 } && (scatter.RowCount != mean.Count || scatter.ColumnCount != mean.Count))
            throw new ArgumentException(
                $"A mean of {mean.Count} entries needs a {mean.Count} × {mean.Count} scatter.",
                nameof(scatter)
            );

        Weight = weight;
        Mean = mean;
        Scatter = scatter?.InFull() ?? NoScatter;
    }

    private Moments(double weight, RealVector mean, RealVector squares)
        : this(weight, mean) => Scatter = RealMatrix.FromDiagonal(squares);

    /// <summary>Σ w.</summary>
    public double Weight { get; }

    /// <summary>Σ w x / Σ w.</summary>
    public RealVector Mean { get; }

    /// <summary>Σ w (x − mean)(x − mean)ᵀ; 0 × 0 when only the mean is tracked.</summary>
    public RealMatrix Scatter { get; }

    /// <summary>Whether the scatter's entries off the diagonal are not tracked, and read as zero.</summary>
    private bool IgnoresProducts => Scatter.StoredDiagonal is not null;

    /// <summary>
    /// The moments of each column by itself, which take time and room in proportion to the columns and not to their
    /// square. The scatter is diagonal, and so is that of any merge with them.
    /// </summary>
    /// <param name="weight">Σ w.</param>
    /// <param name="mean">Σ w x / Σ w.</param>
    /// <param name="squares">Σ w (x − mean)², for each column.</param>
    public static Moments OfColumns(double weight, RealVector mean, RealVector squares) =>
        squares.Count == mean.Count
            ? new(weight, mean, squares)
            : throw new ArgumentException($"A mean of {mean.Count} entries needs as many squares.", nameof(squares));

    /// <summary>The moments of one row.</summary>
    /// <param name="row">The row, or its conditional mean.</param>
    /// <param name="covariance">Its conditional covariance, when part of it is missing.</param>
    public static Moments Of(RealVector row, RealMatrix? covariance = null) =>
        new(1, row, covariance ?? RealMatrix.Generate(row.Count, row.Count, (_, _) => 0));

    /// <summary>The moments of at least one row.</summary>
    public static Moments FromRows(IEnumerable<RealVector> rows) =>
        rows.Select(row => Of(row)).Aggregate((a, b) => a.Merge(b));

    /// <summary>The moments of A x, for each row x.</summary>
    public Moments Transform(RealMatrix a) =>
        new(Weight, a * Mean, Scatter.RowCount == 0 ? null : a * Scatter * a.Transpose());

    /// <summary>Σ w (x − c)(x − c)ᵀ about any centre c.</summary>
    public RealMatrix ScatterAbout(RealVector centre)
    {
        var delta = Mean - centre;
        if (IgnoresProducts)
            return RealMatrix.FromDiagonal(
                RealVector.Generate(Mean.Count, i => Scatter[i, i] + Weight * (delta[i] * delta[i]))
            );
        return PlusOuter(Scatter, Weight, delta);
    }

    /// <inheritdoc/>
    public Moments Merge(Moments other)
    {
        var weight = Weight + other.Weight;
        var share = weight == 0 ? 0 : other.Weight / weight;
        var delta = other.Mean - Mean;

        // Stepping from the heavier side keeps its digits.
        var mean = share > 0.5 ? other.Mean - Weight / weight * delta : Mean + share * delta;

        // S = S₁ + S₂ + (w₁w₂ / w) δδᵀ.
        var between = Weight * share;
        var d = Scatter.RowCount;
        if (IgnoresProducts || other.IgnoresProducts)
        {
            double Squares(int i) => other.Scatter[i, i] + (Scatter[i, i] + between * (delta[i] * delta[i]));
            return OfColumns(weight, mean, RealVector.Generate(d, Squares));
        }

        return new(weight, mean, other.Scatter + PlusOuter(Scatter, between, delta));
    }

    /// <inheritdoc/>
    public Moments Scale(double factor) =>
        IgnoresProducts
            ? OfColumns(factor * Weight, Mean, factor * Scatter.Diagonal())
            : new(factor * Weight, Mean, factor * Scatter);

    /// <summary>S + w δδᵀ, which is as symmetric as S is.</summary>
    private static RealMatrix PlusOuter(RealMatrix scatter, double weight, RealVector delta)
    {
        var d = scatter.RowCount;
        var sum = scatter.AsSpan().ToArray();
        var products = new double[d];
        for (var i = 0; i < d; i++)
        {
            Array.Clear(products);
            VectorLoops.AddMultiple(products, delta[i], delta.AsSpan());
            VectorLoops.AddMultiple(sum.AsSpan(i * d), weight, products);
        }
        return new(d, d, new RealVector(sum));
    }
}
