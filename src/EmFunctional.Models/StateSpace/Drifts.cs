namespace EmFunctional.Models;

/// <summary>
/// The matrices of a level or a trend, with any season (Harvey 1989). The states are each column's level, then its
/// slope, and then its seasonal terms from the latest back. Those of one whole season add up to a disturbance.
/// </summary>
/// <param name="HasSlope">Whether it is a trend.</param>
/// <param name="Season">The steps in a season; 1 for none.</param>
internal sealed record Drifts(bool HasSlope, int Season)
{
    /// <summary>The rows hold small whole numbers, so a smaller product with a direction is zero.</summary>
    private const double Negligible = 1e-6;

    public int StatesPerColumn => FirstSeasonal + Season - 1;

    /// <summary>The place of the latest seasonal term among a column's states.</summary>
    public int FirstSeasonal => HasSlope ? 2 : 1;

    public RealMatrix Transition(int columns) => ForEachColumn(StatesPerColumn, columns, (next, state) => next
            < FirstSeasonal
                ? (next <= state && state < FirstSeasonal ? 1 : 0)
            : next == FirstSeasonal ? (state >= FirstSeasonal ? -1 : 0)
            : state == next - 1 ? 1
            : 0);

    public RealMatrix Observation(int columns) =>
        ForEachColumn(1, columns, (_, state) => state == 0 || state == FirstSeasonal ? 1 : 0);

    /// <summary>
    /// The cross-products of how one column's first values depend on its first states. A value counts as one of the
    /// first if the earlier ones do not determine its signal.
    /// </summary>
    public RealMatrix OfFirstValues(IEnumerable<int> steps)
    {
        var products = 0 * RealMatrix.Identity(StatesPerColumn);
        var unknown = new DiffuseStart(products).Unknown;
        foreach (var row in steps.Select(OnFirstStates).TakeWhile(_ => unknown.Length > 0))
        {
            if (unknown.All(direction => Math.Abs(direction.Dot(row)) < Negligible * direction.Max(Math.Abs)))
                continue;
            products += RealMatrix.Outer(row, row);
            unknown = new DiffuseStart(products).Unknown;
        }
        return products;
    }

    /// <summary>C Aᵗ. A step sees one of the first seasonal terms again, or else less their sum.</summary>
    private RealVector OnFirstStates(int step)
    {
        var back = (Season - step % Season) % Season;
        return RealVector.Generate(StatesPerColumn, state => state == 0 ? 1
            : state < FirstSeasonal ? step
            : back == Season - 1 ? -1
            : state - FirstSeasonal == back ? 1
            : 0);
    }

    private RealMatrix ForEachColumn(int rows, int columns, Func<int, int, double> entry) =>
        RealMatrix.Generate(rows * columns, StatesPerColumn * columns, (i, j) =>
            i % columns == j % columns ? entry(i / columns, j / columns) : 0
        );
}
