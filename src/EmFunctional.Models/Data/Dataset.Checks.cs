namespace EmFunctional.Models;

// What models ask of their data. Each check returns the table itself, or the first fault in it.
public sealed partial class Dataset
{
    /// <summary>The square of a larger value, summed over the rows, could overflow.</summary>
    private const double LargestValue = 1e140;

    /// <summary>The table, if it is rectangular with at least one cell, good weights and no infinity.</summary>
    internal Either<EmError, Dataset> Valid()
    {
        if (flaw is not null)
            return flaw;
        if (RowCount == 0)
            return new EmError.InvalidData("There are no rows to fit.");
        if (ColumnCount == 0)
            return new EmError.InvalidData("There are no columns to fit.");
        if (Weights is not null && !RowWeights.Check(Weights, RowCount).TryGet(out _, out var badWeights))
            return badWeights;

        // A missing value fails every comparison, so it passes here and hides no other.
        if (Columns.Any(HasHugeValue))
            return Require(value => Math.Abs(value) <= LargestValue, "finite, and no larger than 1e140");
        return this;
    }

    /// <summary>The table, if every observed value passes the test.</summary>
    /// <param name="test">Whether a value is allowed.</param>
    /// <param name="what">The words that follow "it must be".</param>
    internal Either<EmError, Dataset> Require(Func<double, bool> test, string what)
    {
        for (var j = 0; j < ColumnCount; j++)
        {
            var row = Array.FindIndex(Columns[j], value => !double.IsNaN(value) && !test(value));
            if (row >= 0)
                return Fault(row, j, Invariant($"is {this[row, j]}; it must be {what}"));
        }
        return this;
    }

    /// <summary>The table, if no value is missing.</summary>
    /// <param name="model">The words for what cannot handle a missing value.</param>
    internal Either<EmError, Dataset> Complete(string model)
    {
        if (!HasMissing)
            return this;

        for (var j = 0; j < ColumnCount; j++)
        {
            var row = Array.FindIndex(Columns[j], double.IsNaN);
            if (row >= 0)
                return Fault(row, j, $"is missing, which {model} cannot handle");
        }
        return this;
    }

    /// <summary>The table, if each column has a value in some row that counts.</summary>
    internal Either<EmError, Dataset> Observed()
    {
        var empty = NameOfFirstColumn(j => !ObservedValues(j).Any());
        if (empty is not null)
            return new EmError.InvalidData($"Column {empty} has no observed values.") { Columns = [empty] };
        return this;
    }

    /// <summary>The table, if each column has two different values in rows that count.</summary>
    /// <param name="alternatives">What the model offers for a constant column, besides leaving it out.</param>
    internal Either<EmError, Dataset> Varying(params Remedy[] alternatives)
    {
        if (!Observed().TryGet(out _, out var unobserved))
            return unobserved;
        if (RowCount == 1)
            return new EmError.InvalidData("There is only one row, so no spread can be estimated.");

        var constant = NameOfFirstColumn(j => !ObservedValues(j).Distinct().Skip(1).Any());
        if (constant is null)
            return this;

        var message = $"Column {constant} is constant, so its variance is zero.";
        var fault = new EmError.InvalidData(message) { Columns = [constant] };
        return fault.WithRemedies([new("leave it out"), .. alternatives]);
    }

    /// <summary>The number of different rows that count, up to a limit.</summary>
    internal int DistinctRows(int limit)
    {
        var rows = RowIndices.Where(IsInformative).Select(Row);
        return rows.Distinct().Take(limit).Count();
    }

    /// <summary>A fault in the cell at a zero-based row and column, with a problem such as "is missing".</summary>
    internal EmError.InvalidData Fault(int row, int column, string problem) =>
        EmError.InvalidData.InRow("The value", row + 1, $"{problem}.", Names[column]);

    private static bool HasHugeValue(double[] column)
    {
        foreach (var value in column)
        {
            if (Math.Abs(value) > LargestValue)
                return true;
        }
        return false;
    }

    private string? NameOfFirstColumn(Func<int, bool> test) =>
        Enumerable.Range(0, ColumnCount).Where(test).Select(j => Names[j]).FirstOrDefault();
}
