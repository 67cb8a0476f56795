namespace EmFunctional.Models;

/// <summary>
/// Equal values under the t model. As the scale σ shrinks about k equal rows out of n in d columns, the likelihood
/// goes as σ to the power (n − k) ν − k d. So it has no bound for ν below k d/(n − k).
/// </summary>
internal sealed class StudentTies(Dataset data)
{
    /// <summary>The data are searched for a tie once a scale is under this share of its column's variance.</summary>
    private const double SuspectShare = 1e-6;

    /// <summary>
    /// A scale has collapsed when the next value is this many scales away. The other rows are then so far into the
    /// tails that nothing will stop it.
    /// </summary>
    private const double ScalesToNextValue = 1e4;

    /// <summary>Rounded data always have some ties. They draw a warning from this share of the rows on.</summary>
    private const double NotableShare = 0.1;

    /// <summary>In small data they must also be this many rows.</summary>
    private const double NotableRows = 10;

    /// <summary>A notable tie is sure to be among the commonest in a sample of this many rows.</summary>
    private const int RowsSearched = 2000;

    /// <summary>A warning if so many rows are equal that a fit with ν estimated is only a local maximum.</summary>
    public ValueList<Warning> Warnings => field ??= WarnOfCommonestRow();

    /// <summary>The failure of a step that shrinks the scale onto one value, or null if it does not.</summary>
    public EmError? Collapse(RealVector location, RealMatrix scale, StudentParameters before)
    {
        for (var j = 0; j < data.ColumnCount; j++)
        {
            if (!(scale[j, j] < Math.Min(before.Scale[j, j], SuspectShare * data.Summary().Variances[j])))
                continue;

            var tie = Tie.Nearest(data, j, location[j]);
            var reach = Math.Max(Math.Sqrt(scale[j, j]), Math.Abs(location[j] - tie.Value));
            if (ScalesToNextValue * reach > tie.Gap)
                continue;

            var message =
                $"The scale collapsed: {tie}, and with "
                + Invariant($"{before.DegreesOfFreedom:G3} degrees of freedom the likelihood is unbounded there.");
            var collapse = new EmError.Degenerate(message) { Columns = [tie.Column] };
            return collapse.WithRemedies([new("fix larger degrees of freedom"), .. Tie.Remedies]);
        }
        return null;
    }

    private ValueList<Warning> WarnOfCommonestRow()
    {
        var sampled = data.SampleRows(RowsSearched, seed: 0);
        var complete = sampled.GroupBy(data.Row).Where(equal => !equal.Key.Any(double.IsNaN));
        var commonest = complete.MaxBy(equal => equal.Sum(data.Weight));
        if (commonest is null || commonest.Sum(data.Weight) < NotableShare / 2 * sampled.Sum(data.Weight))
            return [];

        var row = commonest.Key;
        var n = data.TotalWeight;
        var k = Enumerable.Range(0, data.RowCount).Where(i => data.Row(i).Equals(row)).Sum(data.Weight);
        if (k < Math.Max(NotableRows, NotableShare * n))
            return [];

        var value = string.Join(", ", row.Select(x => Invariant($"{x}")));
        var message =
            Invariant($"{k:G9} of the {n:G9} rows are exactly {value}, so the likelihood is unbounded ")
            + Invariant($"for df below {k * row.Count / (n - k):G3}, and any maximum is only a local one.");
        return [new Warning(WarningKind.Other, message).WithRemedies(Tie.Remedies)];
    }
}
