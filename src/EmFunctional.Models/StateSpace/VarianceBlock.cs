namespace EmFunctional.Models;

/// <summary>
/// A block on the diagonal of an equation's covariance. Separate variances may be exactly zero. A full block stays
/// just positive definite.
/// </summary>
/// <param name="Name">Its name among the coordinates.</param>
/// <param name="Equation">Whose covariance it is in.</param>
/// <param name="First">Its first row there.</param>
/// <param name="Labels">A word for each of its rows.</param>
/// <param name="Independent">Whether its entries off the diagonal are zero.</param>
internal sealed record VarianceBlock(
    string Name,
    Equation Equation,
    int First,
    ValueList<string> Labels,
    bool Independent = false
)
{
    public int Size => Labels.Count;

    public bool IsDiagonal => Independent || Size == 1;

    /// <summary>This block's part of a matrix that has the shape of the whole covariance.</summary>
    public RealMatrix Read(RealMatrix whole) =>
        RealMatrix.Generate(Size, Size, (i, j) => i == j || !IsDiagonal ? whole[First + i, First + j] : 0);

    /// <summary>An estimate of the block, with any rounding that took it out of its space undone.</summary>
    public RealMatrix Admissible(RealMatrix estimate) =>
        IsDiagonal
            ? RealMatrix.Generate(Size, Size, (i, j) => i == j ? Math.Max(estimate[i, i], 0) : 0)
            : Semidefinite.Definite(estimate);

    /// <summary>The inverse of the block's value, with zero for a variance of zero.</summary>
    public RealMatrix Inverse(RealMatrix value) =>
        IsDiagonal
            ? RealMatrix.Generate(Size, Size, (i, j) => i == j && value[i, i] > 0 ? 1 / value[i, i] : 0)
            : ToCovariance(value).Precision;

    /// <summary>
    /// −½ (n log |Γ| + tr Γ⁻¹S), for disturbances with the scatter S. A variance of zero adds nothing if its
    /// disturbances are zero, and is impossible otherwise.
    /// </summary>
    public double LogDensity(double count, RealMatrix scatter, RealMatrix value)
    {
        if (!IsDiagonal)
        {
            var covariance = ToCovariance(value);
            return -0.5 * (count * covariance.LogDeterminant + covariance.Precision.Dot(scatter));
        }

        double Term(int i)
        {
            if (value[i, i] > 0)
                return -0.5 * (count * Math.Log(value[i, i]) + scatter[i, i] / value[i, i]);
            return scatter[i, i] == 0 ? 0 : double.NegativeInfinity;
        }
        return Enumerable.Range(0, Size).Sum(Term);
    }

    /// <summary>
    /// Whether some direction of the block explains less than so many values' worth of variation. Those amounts are
    /// the eigenvalues of Γ Σ N, and do not depend on any units.
    /// </summary>
    public bool ExplainsLessThan(double values, StateSpaceParameters p, EquationSums sums)
    {
        var root = Semidefinite.Root(Read(p.CovarianceOf(Equation)));
        var excess = root.Transpose() * Read(sums.Information) * root - values * RealMatrix.Identity(Size);
        return !SmallMatrix.IsPositiveDefinite(excess.AsSpan().ToArray(), Size);
    }

    public Block ToBlock(RealMatrix whole)
    {
        if (Size == 1)
            return Block.Of(Name, whole[First, First], Constraint.Positive);
        if (IsDiagonal)
            return Block.Of(Name, Read(whole).Diagonal(), Constraint.Positive).WithLabels(Labels);
        return Block.Of(Name, ToCovariance(Read(whole))).WithLabels(Labels);
    }

    public RealMatrix FromBlock(Block block) =>
        IsDiagonal ? RealMatrix.FromDiagonal(block.Values) : block.As<Covariance>().Matrix;

    /// <summary>The slopes in this block's coordinates, of which one off the diagonal stands for two entries.</summary>
    public RealVector PackSlopes(RealMatrix whole) =>
        IsDiagonal ? Read(whole).Diagonal() : NormalScore.Packed(2 * Read(whole));

    private Covariance ToCovariance(RealMatrix value) => Covariance.FromMatrix(value, Labels).OrThrow();
}
