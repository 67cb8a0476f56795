namespace EmFunctional.Models;

/// <summary>
/// Normal components laid out for the kernels, once a pass. For a full scatter, the columns are padded with zeros
/// to a multiple of four.
/// </summary>
internal sealed class PackedNormals
{
    /// <summary>A variance below this share of the squared distance from the centre has lost six digits.</summary>
    private const double SixDigits = 1e-6;

    /// <summary>The length of one component's part of <see cref="Values"/>.</summary>
    private readonly int componentLength;

    /// <param name="components">The components.</param>
    /// <param name="diagonal">Whether only variances are wanted.</param>
    /// <param name="centres">The points about which sums are taken; by default the means.</param>
    public PackedNormals(
        ValueList<NormalParameters> components,
        bool diagonal,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        Count = components.Count;
        Dimension = components[0].Mean.Count;
        IsDiagonal = diagonal || Dimension == 1;
        PaddedDimension = IsDiagonal ? Dimension : Tiles.Padded(Dimension);

        Constants = components.Map(c => -0.5 * (Dimension * Formulas.LogTwoPi + c.Covariance.LogDeterminant));
        ScatterEntries = IsDiagonal ? [] : Tiles.Order(PaddedDimension);

        var whitenerLength = IsDiagonal ? Dimension : Dimension * Dimension;
        componentLength = 2 * PaddedDimension + whitenerLength;
        Values = new double[Count * componentLength];
        for (var k = 0; k < Count; k++)
            Pack(k, components[k], centres?[k] ?? components[k].Mean);
    }

    /// <summary>The number of components.</summary>
    public int Count { get; }

    public int Dimension { get; }

    /// <summary>The number of columns that the scatter's kernel runs over.</summary>
    public int PaddedDimension { get; }

    public bool IsDiagonal { get; }

    /// <summary>For each component in turn: its mean, its centre, and its whitener U, for which UᵀU = Σ⁻¹.</summary>
    public double[] Values { get; }

    /// <summary>For each component, its log-density at its mean: −½ (d log 2π + log |Σ|).</summary>
    public ValueList<double> Constants { get; }

    /// <summary>The entries of a full scatter that the kernels sum, in their order.</summary>
    public (int Row, int Column)[] ScatterEntries { get; }

    /// <summary>The sums that the kernels keep for a component: one for each column, and then the scatter's.</summary>
    public int SumCount => PaddedDimension + (IsDiagonal ? Dimension : ScatterEntries.Length);

    /// <summary>
    /// Whether sums about a centre lost more than six digits of a new variance, so that the pass should be redone about
    /// the new mean.
    /// </summary>
    public static bool LostDigits(Moments moments, RealVector centre)
    {
        for (var j = 0; j < centre.Count; j++)
        {
            var shift = moments.Mean[j] - centre[j];
            if (moments.Scatter[j, j] < SixDigits * moments.Weight * (shift * shift))
                return true;
        }
        return false;
    }

    /// <summary>Where a component's mean begins in <see cref="Values"/>.</summary>
    public int MeanAt(int component) => component * componentLength;

    /// <summary>Where its centre begins.</summary>
    public int CentreAt(int component) => MeanAt(component) + PaddedDimension;

    /// <summary>Where its whitener begins.</summary>
    public int WhitenerAt(int component) => MeanAt(component) + 2 * PaddedDimension;

    private void Pack(int k, NormalParameters component, RealVector centre)
    {
        component.Mean.AsSpan().CopyTo(Values.AsSpan(MeanAt(k)));
        centre.AsSpan().CopyTo(Values.AsSpan(CentreAt(k)));

        var whitener = component.Covariance.Whitener;
        (IsDiagonal ? whitener.Diagonal().AsSpan() : whitener.AsSpan()).CopyTo(Values.AsSpan(WhitenerAt(k)));
    }
}
