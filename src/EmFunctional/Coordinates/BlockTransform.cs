namespace EmFunctional;

/// <summary>The part of a chart that covers one block: its axes, and its values after a finite step along them.</summary>
internal sealed record BlockTransform(Axis[] Axes, Func<double[], RealVector> Move)
{
    private const double Reach = 0.05;

    public static BlockTransform Of(Block block, int offset, bool[] movable, bool entrywise) =>
        block.Source switch
        {
            Simplex simplex => OfSimplex(block, offset, movable, simplex),
            Covariance covariance when !entrywise && movable.All(free => free) => OfCovariance(
                block,
                offset,
                covariance
            ),
            Covariance covariance => OfCovarianceEntries(block, offset, movable, covariance),
            _ => OfEntries(block, offset, movable),
        };

    private static BlockTransform OfEntries(Block block, int offset, bool[] movable)
    {
        var (v, constraint) = (block.Values, block.Constraint);
        double Rate(int i) =>
            constraint switch
            {
                Constraint.Positive => v[i],
                Constraint.Probability => v[i] * (1 - v[i]),
                _ => block.Scale?[i] is > 0 and var scale ? scale
                : v[i] == 0 ? 1
                : Math.Abs(v[i]),
            };
        var free = Enumerable.Range(0, v.Count).Where(i => movable[i] && Rate(i) > 0).ToArray();
        var reach = constraint == Constraint.Real && block.Scale is null ? double.PositiveInfinity : Reach;
        return new(
            [
                .. free.Select(i => new Axis(
                    block,
                    offset,
                    offset + i,
                    [(i, Rate(i))],
                    reach,
                    constraint != Constraint.Real
                )),
            ],
            x => Replace(v, free, (i, a) => constraint switch
                    {
                        Constraint.Positive => v[i] * Math.Exp(x[a]),
                        Constraint.Probability => v[i] / (v[i] + (1 - v[i]) * Math.Exp(-x[a])),
                        _ => v[i] + Rate(i) * x[a],
                    })
        );
    }

    /// <summary>Each probability moves against the largest, and together they keep their sum.</summary>
    private static BlockTransform OfSimplex(Block block, int offset, bool[] movable, Simplex p)
    {
        var sharing = Enumerable.Range(0, p.Count).Where(i => movable[i] && p[i] > 0).ToArray();
        if (sharing.Length < 2)
            return new([], _ => p.Probabilities);
        var largest = sharing.MaxBy(i => p[i]);
        int[] order = [.. sharing.Where(i => i != largest), largest];
        return new(
            [
                .. order[..^1]
                    .Select(i => new Axis(block, offset, offset + i, [(i, p[i]), (largest, -p[i])], Reach, true)),
            ],
            x =>
            {
                var tilted = order.Select((i, a) => a < x.Length ? p[i] * Math.Exp(x[a]) : p[i]).ToArray();
                var share = sharing.Sum(i => p[i]) / tilted.Sum();
                return Replace(p.Probabilities, order, (_, a) => share * tilted[a]);
            }
        );
    }

    /// <summary>Σ(x) = L T Tᵀ Lᵀ, where T is lower triangular with exp(x/2) on its diagonal. Ill-conditioning stays in L.</summary>
    private static BlockTransform OfCovariance(Block block, int offset, Covariance covariance)
    {
        var (d, l) = (covariance.Dimension, covariance.Cholesky);
        var pairs = Pairs(d);
        (int, double)[] Change(int i, int j) =>
            [
                .. pairs
                    .Select(
                        (at, index) => (index, (l[at.I, i] * l[at.J, j] + l[at.I, j] * l[at.J, i]) / (i == j ? 2 : 1))
                    )
                    .Where(entry => entry.Item2 != 0),
            ];
        return new(
            [
                .. pairs.Select(
                    (at, index) => new Axis(block, offset, offset + index, Change(at.I, at.J), Reach, at.I == at.J)
                ),
            ],
            x =>
            {
                var factor = l * RealMatrix.Generate(d, d, (i, j) => j > i ? 0
                        : i == j ? Math.Exp(x[i * (i + 1) / 2 + j] / 2)
                        : x[i * (i + 1) / 2 + j]);
                return Block.LowerTriangle(factor * factor.Transpose());
            }
        );
    }

    /// <summary>With some entries held there is no free map, so the others move straight, in units of the conditional deviations.</summary>
    private static BlockTransform OfCovarianceEntries(Block block, int offset, bool[] movable, Covariance covariance)
    {
        var pairs = Pairs(covariance.Dimension);
        var free = Enumerable.Range(0, pairs.Length).Where(index => movable[index]).ToArray();
        double Rate(int index) =>
            1
            / Math.Sqrt(covariance.Precision[pairs[index].I, pairs[index].I])
            / Math.Sqrt(covariance.Precision[pairs[index].J, pairs[index].J]);
        return new(
            [.. free.Select(index => new Axis(block, offset, offset + index, [(index, Rate(index))], Reach, false))],
            x => Replace(block.Values, free, (index, a) => block.Values[index] + Rate(index) * x[a])
        );
    }

    private static (int I, int J)[] Pairs(int d) =>
        [.. Enumerable.Range(0, d).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (i, j)))];

    private static RealVector Replace(RealVector values, int[] indices, Func<int, int, double> replacement)
    {
        var copy = values.ToArray();
        for (var a = 0; a < indices.Length; a++)
            copy[indices[a]] = replacement(indices[a], a);
        return new(copy);
    }
}
