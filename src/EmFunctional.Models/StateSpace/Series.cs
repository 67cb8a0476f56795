namespace EmFunctional.Models;

/// <summary>One series, laid out a step after another for the filter.</summary>
internal sealed class Series
{
    /// <param name="data">A row for each step, with NaN where a value is missing.</param>
    /// <param name="ahead">Steps with no values to add at the end.</param>
    public Series(Dataset data, int ahead = 0)
    {
        var p = data.ColumnCount;
        Length = data.RowCount + ahead;
        Values = new double[checked(Length * p)];
        Observed = new bool[Length * p];

        var squares = new double[p];
        foreach (var (j, column) in data.Columns.Index())
        {
            for (var t = 0; t < column.Length; t++)
            {
                if (double.IsNaN(column[t]))
                    continue;

                Values[t * p + j] = column[t];
                Observed[t * p + j] = true;
                squares[j] += column[t] * column[t];
                ObservedCount++;
            }
        }

        Squares = squares;
        bool EndsRun(int t) => t == Length || !Observed.AsSpan(t * p, p).SequenceEqual(Observed.AsSpan((t - 1) * p, p));
        RunEnds = [.. Enumerable.Range(1, Length).Where(EndsRun)];
    }

    public int Length { get; }

    /// <summary>The values, with zeros where they are missing.</summary>
    public double[] Values { get; }

    /// <summary>For each of those, whether it was observed.</summary>
    public bool[] Observed { get; }

    public int ObservedCount { get; }

    /// <summary>The sum of each column's squares.</summary>
    public RealVector Squares { get; }

    /// <summary>The step after each run of steps that miss the same columns.</summary>
    public int[] RunEnds { get; }
}
