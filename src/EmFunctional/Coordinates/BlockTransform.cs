namespace EmFunctional;

/// <summary>The free coordinates of one block.</summary>
/// <param name="Axes">The directions in which it can move.</param>
/// <param name="Move">A step along each of those → all the block's values.</param>
internal sealed record BlockTransform(Axis[] Axes, Func<double[], RealVector> Move)
{
    /// <summary>
    /// A difference step changes a value by at most 5% of its scale or of its distance to a boundary.
    /// </summary>
    private const double LongestStep = 0.05;

    /// <param name="block">The block.</param>
    /// <param name="offset">Where it starts among all the values.</param>
    /// <param name="movable">For each of its values, whether it may change.</param>
    /// <param name="entrywise">Whether a covariance's axes change one entry each.</param>
    public static BlockTransform Of(Block block, int offset, bool[] movable, bool entrywise) =>
        block.Source switch
        {
            Simplex simplex => OfSimplex(block, offset, movable, simplex),
            Covariance covariance when !entrywise && !movable.Contains(false) => OfCovariance(
                block,
                offset,
                covariance
            ),
            Covariance covariance => OfCovarianceEntries(block, offset, movable, covariance),
            _ => OfSeparateValues(block, offset, movable),
        };

    /// <summary>A positive value moves in its log, a probability in its logit, and a real one in its scale.</summary>
    private static BlockTransform OfSeparateValues(Block block, int offset, bool[] movable)
    {
        var v = block.Values;
        var isBounded = block.Constraint is not (Constraint.Real or Constraint.Angle);
        var longestStep = block.IsUndeclared ? double.PositiveInfinity : LongestStep;

        int[] free = [.. movable.IndicesOfTrue().Where(i => Rate(i) > 0)];
        var axes = free.Select(i => new Axis(block, offset, offset + i, () => [(i, Rate(i))], longestStep, isBounded));
        return new([.. axes], x => WithReplaced(v, free, x, Moved));

        double Rate(int i) =>
            block.Constraint switch
            {
                Constraint.Positive => v[i],
                Constraint.Probability => v[i] * (1 - v[i]),
                Constraint.Angle => 1,
                _ when block.Scale?[i] > 0 => block.Scale[i],
                _ => v[i] == 0 ? 1 : Math.Abs(v[i]),
            };

        double Moved(int i, double x) =>
            block.Constraint switch
            {
                Constraint.Positive => v[i] * Math.Exp(x),
                Constraint.Probability => v[i] / (v[i] + (1 - v[i]) * Math.Exp(-x)),
                _ => v[i] + Rate(i) * x,
            };
    }

    /// <summary>Each probability moves in its log-ratio to the largest, and together they keep their sum.</summary>
    private static BlockTransform OfSimplex(Block block, int offset, bool[] movable, Simplex p)
    {
        int[] sharing = [.. movable.IndicesOfTrue().Where(i => p[i] > 0)];
        if (sharing.Length < 2)
            return new([], _ => p.Probabilities);

        var largest = sharing.MaxBy(i => p[i]);
        int[] others = [.. sharing.Where(i => i != largest)];
        var axes = others.Select(i => new Axis(
            block,
            offset,
            offset + i,
            () => [(i, p[i]), (largest, -p[i])],
            LongestStep,
            bounded: true
        ));
        return new([.. axes], Move);

        RealVector Move(double[] x)
        {
            double[] tilted = [.. others.Select((i, axis) => p[i] * Math.Exp(x[axis])), p[largest]];
            var rescaling = sharing.Sum(i => p[i]) / tilted.Sum();
            return WithReplaced(p.Probabilities, [.. others, largest], tilted, (_, share) => rescaling * share);
        }
    }

    /// <summary>
    /// Σ(x) = L T Tᵀ Lᵀ, where L is the Cholesky factor at the origin, and T is lower triangular with x below its
    /// diagonal and exp(x/2) on it. Ill-conditioning stays in L.
    /// </summary>
    private static BlockTransform OfCovariance(Block block, int offset, Covariance covariance)
    {
        var d = covariance.Dimension;
        var l = covariance.Cholesky;
        var entries = LowerTriangle.Entries(d).ToArray();
        return new([.. entries.Select((entry, index) => AxisOf(entry.Row, entry.Column, index))], Move);

        Axis AxisOf(int i, int j, int index) =>
            new(block, offset, offset + index, () => ChangeOf(i, j), LongestStep, bounded: i == j);

        // ∂Σ/∂xᵢⱼ = lᵢlⱼᵀ + lⱼlᵢᵀ over the columns of L, and half of that on the diagonal.
        (int Index, double Rate)[] ChangeOf(int i, int j)
        {
            var first = l.Column(i).AsSpan();
            var second = (l.Column(j) / (i == j ? 2 : 1)).AsSpan();
            var change = new List<(int Index, double Rate)>();
            for (var at = LowerTriangle.Index(i, 0); at < entries.Length; at++)
            {
                var (row, column) = entries[at];
                var rate = first[row] * second[column] + second[row] * first[column];
                if (rate != 0)
                    change.Add((at, rate));
            }
            return [.. change];
        }

        RealVector Move(double[] x)
        {
            double EntryOfT(int i, int j)
            {
                if (j > i)
                    return 0;
                var step = x[LowerTriangle.Index(i, j)];
                return i == j ? Math.Exp(step / 2) : step;
            }

            var factor = l * RealMatrix.Generate(d, d, EntryOfT);
            return LowerTriangle.Pack(factor * factor.Transpose());
        }
    }

    /// <summary>
    /// With some entries held there is no map that keeps Σ positive definite, so the others move linearly, in units of
    /// the conditional standard deviations.
    /// </summary>
    private static BlockTransform OfCovarianceEntries(Block block, int offset, bool[] movable, Covariance covariance)
    {
        var entries = LowerTriangle.Entries(covariance.Dimension).ToArray();
        int[] free = covariance.Rank < covariance.Dimension ? [] : [.. movable.IndicesOfTrue()];
        var axes = free.Select(index => new Axis(
            block,
            offset,
            offset + index,
            () => [(index, Rate(index))],
            LongestStep,
            bounded: false
        ));
        return new([.. axes], x => WithReplaced(block.Values, free, x, Moved));

        double Rate(int index)
        {
            var (i, j) = entries[index];
            return 1 / Math.Sqrt(covariance.Precision[i, i]) / Math.Sqrt(covariance.Precision[j, j]);
        }

        double Moved(int index, double x) => block.Values[index] + Rate(index) * x;
    }

    /// <summary>
    /// The values, with those at some indices computed from the index and a number that goes with it.
    /// </summary>
    private static RealVector WithReplaced(
        RealVector values,
        int[] indices,
        double[] numbers,
        Func<int, double, double> replacement
    )
    {
        var copy = values.ToArray();
        for (var k = 0; k < indices.Length; k++)
            copy[indices[k]] = replacement(indices[k], numbers[k]);
        return new(copy);
    }
}
