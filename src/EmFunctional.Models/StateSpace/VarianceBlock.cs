namespace EmFunctional.Models;

/// <summary>
/// A block on the diagonal of an equation's covariance. Separate variances may be exactly zero. The steps keep a full
/// block just positive definite, and the verdict may make it singular.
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
    private const string ImpulseName = "impulse";

    public int Size => Labels.Count;

    public bool IsDiagonal => Independent || Size == 1;

    /// <summary>
    /// The number of shocks behind it. With fewer than its rows, it is written as in <see cref="Impulses"/>.
    /// </summary>
    public int Rank { get; init; } = Labels.Count;

    public bool IsReduced => Rank < Size;

    /// <summary>The names of its blocks among the coordinates.</summary>
    public string[] Names => IsReduced ? [Name, ImpulseName] : [Name];

    /// <summary>The block of the shocks alone.</summary>
    public VarianceBlock Shocks => IsReduced ? new(Name, Equation, First, [.. Labels.Take(Rank)]) : this;

    /// <summary>This block's part of a matrix that has the shape of the whole covariance.</summary>
    public RealMatrix Read(RealMatrix whole) =>
        RealMatrix.Generate(Size, Size, (i, j) => i == j || !IsDiagonal ? whole[First + i, First + j] : 0);

    /// <summary>An estimate of the block, with any rounding that took it out of its space undone.</summary>
    public RealMatrix Admissible(RealMatrix estimate)
    {
        if (IsDiagonal)
            return RealMatrix.Generate(Size, Size, (i, j) => i == j ? Math.Max(estimate[i, i], 0) : 0);
        if (!IsReduced)
            return Semidefinite.Definite(estimate);

        var root = Semidefinite.Root(Semidefinite.Definite(estimate), negligibleShare: 0)[.., ..Rank];
        return root * root.Transpose();
    }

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
        var root = Semidefinite.Root(Read(p.CovarianceOf(Equation)))[.., ..Rank];
        var excess = root.Transpose() * Read(sums.Information) * root - values * RealMatrix.Identity(Rank);
        return !SmallMatrix.IsPositiveDefinite(excess.AsSpan().ToArray(), Rank);
    }

    public Block[] ToBlocks(RealMatrix whole, RealVector scales)
    {
        if (!IsReduced)
            return [ToBlock(whole)];

        (int Row, int Shock)[] places =
        [
            .. from i in Enumerable.Range(Rank, Size - Rank) from j in Enumerable.Range(0, Rank) select (i, j),
        ];
        var impulses = Block
            .Of(ImpulseName, RealVector.Of(Impulses.Of(whole, Rank)[Rank.., ..].AsSpan()))
            .WithScale([.. places.Select(at => scales[at.Row] / scales[at.Shock])])
            .WithLabels([.. places.Select(at => $"{Labels[at.Row]},{Labels[at.Shock]}")]);
        return [Shocks.ToBlock(whole), impulses];
    }

    /// <summary>The block's value, from those of all the coordinates that have its names.</summary>
    public RealMatrix FromBlocks(IReadOnlyList<Block> blocks)
    {
        var own = blocks.Single(block => block.Name == Name);
        var shocks = Shocks.IsDiagonal ? RealMatrix.FromDiagonal(own.Values) : own.As<Covariance>().Matrix;
        if (!IsReduced)
            return shocks;

        var later = blocks.Single(block => block.Name == ImpulseName).Values;
        return Impulses.Compose(Impulses.From(RealMatrix.Of(Size - Rank, Rank, later.AsSpan())), shocks);
    }

    /// <summary>
    /// The slopes in this block's coordinates, from the slopes S in every entry. One off the diagonal stands for two
    /// entries. In B Σ Bᵀ they are Bᵀ S B for Σ, and 2 S B Σ for B.
    /// </summary>
    public RealVector PackSlopes(RealMatrix slopes, RealMatrix whole)
    {
        if (!IsReduced)
            return IsDiagonal ? Read(slopes).Diagonal() : NormalScore.Packed(2 * Read(slopes));

        var b = Impulses.Of(whole, Rank);
        var inImpulses = 2 * slopes * b * Shocks.Read(whole);
        return [.. Shocks.PackSlopes(b.Transpose() * slopes * b, whole), .. inImpulses[Rank.., ..].AsSpan()];
    }

    private Block ToBlock(RealMatrix whole)
    {
        if (Size == 1)
            return Block.Of(Name, whole[First, First], Constraint.Positive);
        if (IsDiagonal)
            return Block.Of(Name, Read(whole).Diagonal(), Constraint.Positive).WithLabels(Labels);
        return Block.Of(Name, Covariance.FromSemidefinite(Read(whole), Labels).OrThrow()).WithLabels(Labels);
    }

    /// <summary>The steps need an inverse, so they take a singular block as just inside its boundary.</summary>
    private Covariance ToCovariance(RealMatrix value) =>
        Covariance
            .FromMatrix(value, Labels)
            .IfLeft(() => Covariance.FromMatrix(Semidefinite.Definite(value), Labels).OrThrow());
}
