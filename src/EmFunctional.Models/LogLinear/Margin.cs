using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>A margin of a table: its sums over all but some axes. The margin's own cells are called places.</summary>
internal sealed class Margin(Grid table, int[] axes)
{
    /// <summary>The axes of the table that the margin keeps.</summary>
    public int[] Axes => axes;

    /// <summary>The margin's own shape.</summary>
    public Grid Grid { get; } = table.Over(axes);

    /// <summary>For each cell of the table, its place in the margin.</summary>
    public int[] Place { get; } = table.PlacesIn(axes);

    /// <summary>A table with every cell set to zero that lies under a zero of some margin's totals.</summary>
    public static double[] ZeroUnderEmptyPlaces(IEnumerable<double> cells, Margin[] margins, double[][] totals)
    {
        bool IsUnderEmptyPlace(int cell) => margins.Where((margin, m) => totals[m][margin.Place[cell]] == 0).Any();

        return [.. cells.Select((value, cell) => IsUnderEmptyPlace(cell) ? 0 : value)];
    }

    /// <summary>For each place, the total of its cells.</summary>
    [MethodImpl(Lanes.Hot)]
    public double[] Sum(ReadOnlySpan<double> cells)
    {
        var sums = new double[Grid.Count];
        var places = Place;
        for (var cell = 0; cell < cells.Length; cell++)
            sums[places[cell]] += cells[cell];
        return sums;
    }

    public override string ToString() => string.Join(':', Grid.Factors.Select(factor => factor.Name));
}
