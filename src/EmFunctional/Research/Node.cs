using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>
/// A point z of a rule that integrates over a standard normal. A second rule, on these points or others, measures the
/// error of the first.
/// </summary>
/// <param name="Z">The point.</param>
/// <param name="LogFactor">The log of its weight over φ(z); −∞ if only the second rule has it.</param>
/// <param name="LogCheckFactor">The same in the second rule.</param>
internal sealed record Node(RealVector Z, double LogFactor, double LogCheckFactor)
{
    private const double Absent = double.NegativeInfinity;

    /// <summary>The product rule of Gauss and Hermite, with so many nodes along each axis.</summary>
    public static Node[] GaussHermite(int dimensions, int count) =>
        [
            .. ProductRule(dimensions, count).Select(point => new Node(point.Z, point.LogFactor, Absent)),
            .. ProductRule(dimensions, NodesToCheck(count)).Select(point => new Node(point.Z, Absent, point.LogFactor)),
        ];

    /// <summary>
    /// Draws for importance sampling. They come in mirrored pairs and are scaled to unit covariance, so a normal
    /// density gets its exact integral, mean and variance. The second rule is the first half of the pairs.
    /// </summary>
    public static Node[] Drawn(int dimensions, int count, Seed seed)
    {
        var random = seed.CreateRandom();
        var pairs = count / 2;
        var half = pairs / 2;
        var draws = RealMatrix.Generate(dimensions, pairs, (_, _) => Normal.Sample(random, 0, 1));
        var whitened = Covariance.FromFactor(draws / Math.Sqrt(pairs)).Whitener * draws;
        return
        [
            .. from pair in Enumerable.Range(0, pairs)
            let z = whitened.Column(pair)
            let overDensity = -z.Sum(LogDensity)
            let inCheck = pair < half ? overDensity - Math.Log(2 * half) : Absent
            from mirrored in new[] { z, -z }
            select new Node(mirrored, overDensity - Math.Log(2 * pairs), inCheck),
        ];
    }

    private static double LogDensity(double z) => Normal.PDFLn(0, 1, z);

    /// <summary>
    /// About a quarter fewer. The error's order changes only at every third count (Liu and Pierce 1994), so the check
    /// must lie in another triple. The first triple has none below it.
    /// </summary>
    private static int NodesToCheck(int nodes) => nodes <= 3 ? 7 : Math.Min(nodes - nodes / 4, (nodes - 1) / 3 * 3);

    private static IEnumerable<(RealVector Z, double LogFactor)> ProductRule(int dimensions, int nodes)
    {
        // The nodes are the eigenvalues of the polynomials' recurrence (Golub and Welsch 1969).
        var recurrence = RealMatrix.Generate(nodes, nodes, (i, j) =>
            Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0
        );
        var roots = recurrence.SymmetricEigen().Values;
        double LogFactor(double z) => -Math.Log(nodes * Math.Pow(Hermite(nodes - 1, z), 2)) - LogDensity(z);

        IEnumerable<RealVector> grid = [RealVector.Of([])];
        for (var axis = 0; axis < dimensions; axis++)
            grid = from z in grid from root in roots select z.Append(root).ToRealVector();
        return grid.Select(z => (z, z.Sum(LogFactor)));
    }

    /// <summary>The orthonormal Hermite polynomial of a degree.</summary>
    private static double Hermite(int degree, double z)
    {
        var (lower, current) = (0.0, 1.0);
        for (var k = 0; k < degree; k++)
            (lower, current) = (current, (z * current - Math.Sqrt(k) * lower) / Math.Sqrt(k + 1));
        return current;
    }
}
