namespace EmFunctional.Models;

/// <summary>One series or a part of one, laid out a step after another for the filter.</summary>
internal sealed record Series
{
    private readonly int columns;
    private readonly double[] values;
    private readonly bool[] observed;

    /// <param name="data">A row for each step, with NaN where a value is missing.</param>
    /// <param name="ahead">Steps with no values to add at the end.</param>
    public Series(Dataset data, int ahead = 0)
    {
        columns = data.ColumnCount;
        Length = data.RowCount + ahead;
        values = new double[checked(Length * columns)];
        observed = new bool[Length * columns];

        var squares = new double[columns];
        foreach (var (j, column) in data.Columns.Index())
        {
            for (var t = 0; t < column.Length; t++)
            {
                if (double.IsNaN(column[t]))
                    continue;

                values[t * columns + j] = column[t];
                observed[t * columns + j] = true;
                squares[j] += column[t] * column[t];
            }
        }
        MeanSquares = RealVector.Of(squares) / Length;
    }

    /// <summary>Where this part begins in the whole series.</summary>
    public int FirstStep { get; private init; }

    public int Length { get; private init; }

    /// <summary>The values, with zeros where they are missing.</summary>
    public ReadOnlySpan<double> Values => values.AsSpan(FirstStep * columns, Length * columns);

    /// <summary>For each of those, whether it was observed.</summary>
    public ReadOnlySpan<bool> Observed => observed.AsSpan(FirstStep * columns, Length * columns);

    public int ObservedCount => Observed.Count(true);

    /// <summary>The mean of each column's squares, in the whole series.</summary>
    public RealVector MeanSquares { get; }

    public Series Slice(int start, int length) => this with { FirstStep = FirstStep + start, Length = length };

    /// <summary>How many steps in a row, from one on and up to a limit, miss the same columns.</summary>
    public int RunFrom(int step, int limit)
    {
        var run = Observed.Slice(step * columns, Math.Min(limit, Length - step) * columns);
        return 1 + run[columns..].CommonPrefixLength(run) / columns;
    }
}
