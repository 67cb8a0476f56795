using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// Finds columns that obey a linear relation in every row that has them all, so that a normal likelihood has no bound.
/// With missing values EM only approaches the singular covariance, and rounding stops it before it arrives. So an
/// estimate that is nearly singular supplies the suspects, and the data decide.
/// </summary>
/// <param name="data">Any predictors, and then the columns whose covariance is estimated.</param>
internal sealed class Collinearity(Dataset data)
{
    /// <summary>
    /// The data are searched once the other columns explain all but one part in this many of a variance. That is
    /// well before rounding shows in the likelihood.
    /// </summary>
    private const double SuspectInflation = 1e5;

    /// <summary>A search reads every row, so its result is kept for each set of suspects.</summary>
    private readonly ConcurrentDictionary<ValueList<int>, EmError.Degenerate?> searched = new();

    /// <summary>The relation that a covariance is closing in on, or null if there is none.</summary>
    public EmError.Degenerate? Behind(Covariance estimate)
    {
        if (!data.HasMissing)
            return null;

        var inflations = RealVector.Generate(estimate.Dimension, j => estimate[j, j] * estimate.Precision[j, j]);
        var largest = inflations.Max();
        if (largest < SuspectInflation)
            return null;

        var predictors = Enumerable.Range(0, data.ColumnCount - estimate.Dimension).ToArray();
        var responses = Enumerable.Range(predictors.Length, estimate.Dimension);
        var suspects = responses.Where((_, j) => inflations[j] > Math.Sqrt(largest)).ToArray();

        // A column that plays a small part in the relation is not yet among the suspects.
        return Among([.. suspects]) ?? Among([.. predictors, .. suspects]) ?? AmongAll();
    }

    /// <summary>A relation that shows in the complete rows, or null if there is none.</summary>
    public EmError.Degenerate? AmongAll() => Among([.. Enumerable.Range(0, data.ColumnCount)]);

    /// <summary>A relation among some of these columns, or null if there is none.</summary>
    public EmError.Degenerate? Among(ValueList<int> columns) => searched.GetOrAdd(columns, Search);

    private EmError.Degenerate? Search(ValueList<int> columns)
    {
        ValueList<string> names = [.. columns.Select(j => data.Names[j])];
        var chosen = data.WithColumns([.. columns.Select(j => data.Columns[j])], names);
        var complete = chosen.Where(i => chosen.Columns.All(column => !double.IsNaN(column[i])));

        // So few rows lie in a plane whatever their values.
        if (complete.RowCount <= columns.Count)
            return null;

        var moments = LeastSquares.MomentsOf(complete);
        Formulas.CheckedCovariance(moments.Scatter / moments.Weight, moments.Mean, names).TryGet(out _, out var fault);
        if (fault is not EmError.Degenerate { Columns.Count: > 1 } singular)
            return null;

        // Fewer columns are complete in more rows, and the relation must hold in those too.
        ValueList<int> involved = [.. columns.Where(j => singular.Columns.Contains(data.Names[j]))];
        return involved.Count == columns.Count ? singular : Among(involved);
    }
}
