namespace EmFunctional.Models;

/// <summary>The parameters of <see cref="FactorModel"/>, under which a row is N(μ, ΛΛᵀ + Ψ).</summary>
/// <param name="Mean">μ, with an entry for each column.</param>
/// <param name="Loadings">Λ, with a row for each column and a column for each factor.</param>
/// <param name="Uniquenesses">The diagonal of Ψ: each column's own variance, zero or more.</param>
public sealed record FactorParameters(RealVector Mean, RealMatrix Loadings, RealVector Uniquenesses)
{
    /// <summary>μ.</summary>
    public RealVector Mean
    {
        get;
        init => field = PerColumn(value, Loadings, nameof(Mean));
    } = PerColumn(Mean, Loadings, nameof(Mean));

    /// <summary>Λ, in the units of the data.</summary>
    public RealMatrix Loadings
    {
        get;
        init => field = CheckedLoadings(value, Mean.Count);
    } = CheckedLoadings(Loadings, Mean.Count);

    /// <summary>The diagonal of Ψ, in the squared units of the data.</summary>
    public RealVector Uniquenesses
    {
        get;
        init => field = CheckedUniquenesses(value, Loadings);
    } = CheckedUniquenesses(Uniquenesses, Loadings);

    /// <summary>
    /// The zero-based columns that fix the rotation. The first loads on the first factor alone, the second on the first
    /// two, and so on. With none, every loading is free and only holds can identify them.
    /// </summary>
    public ValueList<int> Anchors
    {
        get;
        init => field = CheckedAnchors(value, Mean.Count);
    } = [];

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    public ValueList<string>? Columns
    {
        get;
        init =>
            field =
                value is null || value.Count == Mean.Count
                    ? value
                    : throw new ArgumentException($"{value} do not name {Mean.Count} columns.", nameof(Columns));
    }

    /// <summary>The covariance of a row, ΛΛᵀ + Ψ.</summary>
    public RealMatrix ImpliedCovariance() => Loadings * Loadings.Transpose() + RealMatrix.FromDiagonal(Uniquenesses);

    /// <summary>The diagonal of that.</summary>
    public RealVector Variances() =>
        RealVector.Generate(Mean.Count, j => Loadings.Row(j).Dot(Loadings.Row(j)) + Uniquenesses[j]);

    private static RealVector PerColumn(RealVector values, RealMatrix loadings, string name) =>
        values.Count == loadings.RowCount
            ? Formulas.Finite(values, name)
            : throw new ArgumentException($"{values} does not match loadings on {loadings.RowCount} columns.", name);

    private static RealMatrix CheckedLoadings(RealMatrix loadings, int columns)
    {
        if (loadings.RowCount != columns || columns == 0 || loadings.ColumnCount == 0)
            throw new ArgumentException($"The loadings need {columns} rows and a factor.", nameof(loadings));

        Formulas.Finite(RealVector.Of(loadings.AsSpan()), nameof(loadings));
        return loadings;
    }

    private static RealVector CheckedUniquenesses(RealVector uniquenesses, RealMatrix loadings) =>
        uniquenesses.All(variance => variance >= 0)
            ? PerColumn(uniquenesses, loadings, nameof(uniquenesses))
            : throw new ArgumentException($"{uniquenesses} are not all zero or more.", nameof(uniquenesses));

    private static ValueList<int> CheckedAnchors(ValueList<int> anchors, int columns) =>
        anchors.Where(j => j >= 0 && j < columns).Distinct().Count() == anchors.Count
            ? anchors
            : throw new ArgumentException($"{anchors} are not different columns of {columns}.", nameof(anchors));
}
