namespace EmFunctional.Models;

/// <summary>Finds the margins that no scaling of a table can meet together.</summary>
/// <param name="table">The cells.</param>
/// <param name="margins">The margins.</param>
/// <param name="targets">The totals that each should have.</param>
internal sealed class MarginConflict(double[] table, Margin[] margins, double[][] targets)
{
    /// <summary>A total counts as met within this share of its own target, however small that is.</summary>
    public const double Tolerance = 1e-5;

    /// <summary>A set of margins is raked for this many cycles, and then for as many again.</summary>
    private const int Cycles = 500;

    /// <summary>
    /// Margins that can only just be met halve their error when the cycles double. Those in conflict keep more than
    /// this share of it.
    /// </summary>
    private const double StuckShare = 0.99;

    /// <summary>Margins that conflict, of which none can be left out; or none if all can be met.</summary>
    public ValueList<Margin> Margins => field ??= SmallestConflict();

    /// <summary>The error of each of a margin's totals, as a share of its target.</summary>
    public static double[] RelativeErrors(double[] totals, double[] target) =>
        [.. totals.Select((total, place) => target[place] > 0 ? Math.Abs(total / target[place] - 1) : 0)];

    private ValueList<Margin> SmallestConflict()
    {
        var kept = Enumerable.Range(0, margins.Length).ToArray();
        if (!Conflict(kept))
            return [];

        for (var m = 0; m < margins.Length; m++)
        {
            int[] others = [.. kept.Except([m])];
            if (Conflict(others))
                kept = others;
        }
        return [.. kept.Select(m => margins[m])];
    }

    private bool Conflict(int[] chosen)
    {
        double[] cells = [.. table];
        var earlier = Rake(cells, chosen);
        var later = Rake(cells, chosen);
        return later > Tolerance && later > StuckShare * earlier;
    }

    /// <summary>Rakes the cells in place, and returns the largest relative error that the last cycle met.</summary>
    private double Rake(double[] cells, int[] chosen)
    {
        var error = double.PositiveInfinity;
        for (var cycle = 0; cycle < Cycles && error > Tolerance; cycle++)
            error = chosen.Max(m => (double?)Scale(cells, margins[m], targets[m])) ?? 0;
        return error;
    }

    /// <summary>Scales the cells to one margin, and returns its largest relative error beforehand.</summary>
    private static double Scale(double[] cells, Margin margin, double[] target)
    {
        var totals = margin.Sum(cells);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            var place = margin.Place[cell];
            if (cells[cell] > 0)
                cells[cell] = cells[cell] / totals[place] * target[place];
        }
        return RelativeErrors(totals, target).Max();
    }
}
