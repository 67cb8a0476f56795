using MathNet.Numerics;

namespace EmFunctional.Benchmarks;

/// <summary>A count whose level of each factor is a number from 0, or null if it is not known.</summary>
internal sealed record Tally(int?[] Levels, double Count)
{
    public bool Covers(int[] cell) =>
        Levels.Index().All(level => level.Item is null || level.Item == cell[level.Index]);
}

/// <summary>
/// Poisson counts with log m = Σ effects. Each way of classifying takes its observed share of the means. Cells under a
/// margin that no count can be in have the mean zero. The point is the effects.
/// </summary>
internal sealed class LogLinearReference : Reference
{
    private readonly int effectCount;
    private readonly int[][] effectsOfCells;
    private readonly (double Count, double Share, int[] Cells)[] counts;

    /// <param name="cells">Every cell's levels.</param>
    /// <param name="tallies">The counts above zero, none repeated.</param>
    /// <param name="margins">The factors of each margin.</param>
    /// <param name="effects">The levels at which each effect applies, with null for any.</param>
    public LogLinearReference(int[][] cells, Tally[] tallies, int[][] margins, int?[][] effects)
    {
        int[][] reached = [.. cells.Where(cell => tallies.Any(tally => tally.Covers(cell)))];
        bool IsLive(int[] cell) => margins.All(margin => reached.Any(other => margin.All(f => other[f] == cell[f])));
        int[][] live = [.. cells.Where(IsLive)];

        int[] EffectsOf(int[] cell) =>
            [.. Enumerable.Range(0, effects.Length).Where(e => new Tally(effects[e], 0).Covers(cell))];
        int[] CellsOf(Tally tally) => [.. Enumerable.Range(0, live.Length).Where(c => tally.Covers(live[c]))];
        string Way(Tally tally) => string.Concat(tally.Levels.Select(level => level is null ? '?' : 'x'));
        double Share(Tally tally) =>
            tallies.Where(other => Way(other) == Way(tally)).Sum(other => other.Count)
            / tallies.Sum(other => other.Count);

        effectCount = effects.Length;
        effectsOfCells = Array.ConvertAll(live, EffectsOf);
        counts = Array.ConvertAll(tallies, tally => (tally.Count, Share(tally), CellsOf(tally)));
        MayHaveSeveralMaxima = tallies.Any(tally => tally.Levels.Contains(null));
    }

    public override double[] Guess => new double[effectCount];

    public override bool MayHaveSeveralMaxima { get; }

    public override bool FlatMeansNoMaximum => true;

    public override double LogLikelihood(double[] point)
    {
        var means = Array.ConvertAll(effectsOfCells, effects => Math.Exp(SumAt(point, effects)));
        var sum = -means.Sum();
        foreach (var (count, share, cells) in counts)
            sum += count * Math.Log(share * SumAt(means, cells)) - SpecialFunctions.FactorialLn((int)count);
        return sum;
    }

    public override double[] Values(double[] point) => point;

    public override double[] Point(double[] values) => values;

    private static double SumAt(double[] numbers, int[] indices)
    {
        var sum = 0.0;
        foreach (var index in indices)
            sum += numbers[index];
        return sum;
    }
}
