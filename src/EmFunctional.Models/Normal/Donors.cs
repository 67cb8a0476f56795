namespace EmFunctional.Models;

/// <summary>
/// The rows that have a variable, ordered so that those with about a given prediction are quickly found.
/// </summary>
internal sealed class Donors
{
    /// <summary>Rows with the same prediction stay together, so that none of them is preferred.</summary>
    private readonly Cell[] cells;

    /// <summary>The first entry of each cell's prediction, in rising order.</summary>
    private readonly double[] places;

    /// <param name="rows">Each donor's index, with its weight.</param>
    /// <param name="predictions">The prediction of every row.</param>
    public Donors(IEnumerable<Weighted<int>> rows, RealVector[] predictions)
    {
        cells = [.. rows.GroupBy(row => predictions[row.Value]).Select(Cell.Of).OrderBy(cell => cell.Prediction[0])];
        places = Array.ConvertAll(cells, cell => cell.Prediction[0]);
    }

    /// <summary>Draws one of the nearest rows, which together have at least some weight.</summary>
    public int Draw(RealVector prediction, double leastWeight, Random random)
    {
        var nearest = Nearest(prediction, leastWeight);
        return nearest[Counts.DrawIndex(random, [.. nearest.Select(cell => cell.Weight)])].Draw(random);
    }

    /// <summary>It works outwards in the first entry, until that alone is further off than the cells in hand.</summary>
    private Cell[] Nearest(RealVector prediction, double leastWeight)
    {
        var found = Array.BinarySearch(places, prediction[0]);
        var above = found < 0 ? ~found : found;
        var below = above - 1;
        double Gap(int place) =>
            place >= 0 && place < places.Length ? Math.Pow(places[place] - prediction[0], 2) : double.PositiveInfinity;

        var inHand = new PriorityQueue<Cell, double>();
        var weight = 0.0;
        while (Math.Min(Gap(below), Gap(above)) < Reach())
        {
            var cell = cells[Gap(below) < Gap(above) ? below-- : above++];
            var difference = cell.Prediction - prediction;
            inHand.Enqueue(cell, -difference.Dot(difference));
            weight += cell.Weight;

            // The head of the queue is the furthest.
            while (weight - inHand.Peek().Weight >= leastWeight)
                weight -= inHand.Dequeue().Weight;
        }
        return [.. inHand.UnorderedItems.Select(item => item.Element)];

        double Reach() =>
            weight >= leastWeight && inHand.TryPeek(out _, out var negated) ? -negated : double.PositiveInfinity;
    }

    /// <param name="Prediction">What its rows share.</param>
    /// <param name="Rows">Their indices.</param>
    /// <param name="Totals">The running total of their weights.</param>
    private sealed record Cell(RealVector Prediction, int[] Rows, double[] Totals)
    {
        public double Weight => Totals[^1];

        public static Cell Of(IGrouping<RealVector, Weighted<int>> rows)
        {
            var total = 0.0;
            return new(rows.Key, [.. rows.Select(row => row.Value)], [.. rows.Select(row => total += row.Weight)]);
        }

        public int Draw(Random random)
        {
            var found = Array.BinarySearch(Totals, random.NextDouble() * Weight);
            return Rows[found < 0 ? ~found : found];
        }
    }
}
