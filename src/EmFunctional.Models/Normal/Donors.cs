using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The rows that have a variable, ordered so that those with about a given prediction are quickly found. Rows with the
/// same prediction make one cell, so that none of them is preferred.
/// </summary>
internal sealed class Donors
{
    private readonly double[][] predictions;

    /// <summary>The donors in rising order of their predictions, and the first entry of each of those.</summary>
    private readonly int[] rows;
    private readonly double[] places;

    /// <summary>The total weight of the donors before each place.</summary>
    private readonly double[] totals;

    /// <summary>The cells in hand during a search, as ranges of places. The head is the furthest.</summary>
    private readonly PriorityQueue<(int From, int To), double> inHand = new();

    /// <param name="weights">Each row's weight as a donor, which may be zero.</param>
    /// <param name="predictions">For each column of the variable, the prediction of every row.</param>
    [MethodImpl(Lanes.Hot)]
    public Donors(RealVector weights, double[][] predictions)
    {
        this.predictions = predictions;
        rows = [.. Enumerable.Range(0, weights.Count).Where(row => weights[row] > 0)];
        places = Array.ConvertAll(rows, row => predictions[0][row]);
        Array.Sort(places, rows);

        // That sort leaves equal predictions in no set order.
        for (var place = 1; place < rows.Length; place++)
        {
            var beginsTie = places[place] == places[place - 1] && (place == 1 || places[place - 2] < places[place]);
            if (beginsTie)
                rows.AsSpan((place - 1)..CellAt(place).To).Sort();
        }

        totals = new double[rows.Length + 1];
        for (var place = 0; place < rows.Length; place++)
            totals[place + 1] = totals[place] + weights[rows[place]];
    }

    /// <summary>Draws one of the donors that are nearest to a row, which together have at least some weight.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Draw(int row, double leastWeight, Random random)
    {
        TakeNearest(row, leastWeight);
        var nearest = new (int From, int To)[inHand.Count];
        var weights = new double[inHand.Count];
        var next = 0;
        foreach (var (cell, _) in inHand.UnorderedItems)
            (nearest[next], weights[next++]) = (cell, WeightOf(cell));
        var (from, to) = nearest[Counts.DrawIndex(random, weights)];

        var drawn = totals[from] + random.NextDouble() * (totals[to] - totals[from]);
        var found = Array.BinarySearch(totals, from, to - from, drawn);
        return rows[found < 0 ? ~found - 1 : found];
    }

    private double WeightOf((int From, int To) cell) => totals[cell.To] - totals[cell.From];

    /// <summary>It works outwards in the first entry, until that alone is further off than the cells in hand.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TakeNearest(int row, double leastWeight)
    {
        var own = predictions[0][row];
        double Gap(int place) =>
            place >= 0 && place < places.Length
                ? (places[place] - own) * (places[place] - own)
                : double.PositiveInfinity;

        var above = FirstFrom(own);
        var below = above - 1;
        var weight = 0.0;
        var reach = double.PositiveInfinity;
        inHand.Clear();
        while (Math.Min(Gap(below), Gap(above)) < reach)
        {
            var isBelow = Gap(below) < Gap(above);
            var cell = CellAt(isBelow ? below : above);
            (below, above) = isBelow ? (cell.From - 1, above) : (below, cell.To);

            var squares = 0.0;
            foreach (var column in predictions)
                squares += (column[rows[cell.From]] - column[row]) * (column[rows[cell.From]] - column[row]);
            inHand.Enqueue(cell, -squares);
            weight += WeightOf(cell);

            while (weight - WeightOf(inHand.Peek()) >= leastWeight)
                weight -= WeightOf(inHand.Dequeue());
            if (weight >= leastWeight && inHand.TryPeek(out _, out var negated))
                reach = -negated;
        }
    }

    /// <summary>Predictions that share their first entry to the last digit are the same in all.</summary>
    private (int From, int To) CellAt(int place)
    {
        bool IsTied(int other) => other >= 0 && other < places.Length && places[other] == places[place];
        return (
            IsTied(place - 1) ? FirstFrom(places[place]) : place,
            IsTied(place + 1) ? FirstFrom(Math.BitIncrement(places[place])) : place + 1
        );
    }

    /// <summary>The first place whose prediction is at least a value.</summary>
    [MethodImpl(Lanes.Hot)]
    private int FirstFrom(double value)
    {
        var (low, high) = (0, places.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = places[middle] < value ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
