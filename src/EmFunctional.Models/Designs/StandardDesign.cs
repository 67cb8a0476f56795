using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// A design matrix in standard form: a column of ones, and then each covariate as u = (x − centre) / spread. Newton's
/// method works on the coefficients of u, so that it does not depend on a covariate's origin or unit.
/// </summary>
internal sealed class StandardDesign
{
    /// <summary>A product and a sum, in the units of <see cref="Chunks.Fold"/>.</summary>
    private const double WorkPerProduct = 2;

    /// <summary>An exponential and a logarithm, in the same units.</summary>
    private const double WorkPerDensity = 40;

    private readonly double[] centres;
    private readonly double[] spreads;

    public StandardDesign(double[][] covariates, int rowCount)
    {
        centres = Array.ConvertAll(covariates, column => FixedOrderSum.Sum(column) / rowCount);
        spreads = [.. covariates.Select((column, j) => Spread(column, centres[j]))];

        double[] Standardised(double[] column, int j) => Array.ConvertAll(column, x => (x - centres[j]) / spreads[j]);
        double[] ones = [.. Enumerable.Repeat(1.0, rowCount)];
        Columns = [Packs.Of(ones), .. covariates.Select((column, j) => Packs.Of(Standardised(column, j)))];
    }

    public Pack[][] Columns { get; }

    /// <summary>The number of coefficients, with the intercept.</summary>
    public int Width => Columns.Length;

    /// <summary>Roughly the arithmetic in a density and the cross-products of one row.</summary>
    public double WorkPerRow => WorkPerDensity + WorkPerProduct * Width * Width;

    /// <summary>For each coefficient of the covariates as given, the change that moves a typical row by one.</summary>
    public RealVector UnitChanges => [1, .. spreads.Select(spread => 1 / spread)];

    /// <summary>The linear predictor u · b of a pack of rows, for standard coefficients b.</summary>
    [MethodImpl(Lanes.Inline)]
    public Pack Times(ReadOnlySpan<double> standard, int pack)
    {
        var sum = Pack.Zero;
        for (var j = 0; j < standard.Length; j++)
            sum += standard[j] * Columns[j][pack];
        return sum;
    }

    /// <summary>The same for the rows from a given one on.</summary>
    public void Times(ReadOnlySpan<double> standard, int from, Span<double> output)
    {
        output.Clear();
        for (var j = 0; j < standard.Length; j++)
            TensorPrimitives.MultiplyAdd(Columns[j].Rows(from + output.Length)[from..], standard[j], output, output);
    }

    /// <summary>Adds weight · u uᵀ of a pack of rows to a lower triangle that is stored row after row.</summary>
    [MethodImpl(Lanes.Hot)]
    public void AddCrossProducts(Pack weight, int pack, Span<Pack> triangle)
    {
        var columns = Columns;
        var entry = 0;
        for (var j = 0; j < columns.Length; j++)
        {
            var weighted = weight * columns[j][pack];
            for (var l = 0; l <= j; l++)
                triangle[entry++] += weighted * columns[l][pack];
        }
    }

    /// <summary>Adds weight · u of a pack of rows to a vector.</summary>
    [MethodImpl(Lanes.Inline)]
    public void AddRows(Pack weight, int pack, Span<Pack> sums)
    {
        for (var j = 0; j < Columns.Length; j++)
            sums[j] += weight * Columns[j][pack];
    }

    /// <summary>Σ weight · u uᵀ over all the rows.</summary>
    public RealMatrix CrossProducts(Pack[] weights)
    {
        var triangle = new Pack[Quadratic.TriangleSize(Width)];
        for (var pack = 0; pack < weights.Length; pack++)
            AddCrossProducts(weights[pack], pack, triangle);
        return RealMatrix.Generate(Width, Width, (j, l) => Vector.Sum(triangle[Quadratic.Place(j, l)]));
    }

    public RealVector Row(int row) => RealVector.Generate(Width, j => Columns[j].At(row));

    /// <summary>
    /// Coefficients as a block, in which a change of the linear predictor by one unit is notable. Those of the wrong
    /// shape get no scale, and are refused by the E-step with a better message.
    /// </summary>
    public Block Block(string name, RealVector values, ValueList<string> labels, double unit = 1)
    {
        var block = EmFunctional.Block.Of(name, values).WithLabels(labels);
        return values.Count == Width ? block.WithScale(unit * UnitChanges) : block;
    }

    /// <summary>b₀ = β₀ + Σ βⱼ centreⱼ, and bⱼ = βⱼ spreadⱼ.</summary>
    public double[] ToStandard(RealVector beta)
    {
        var standard = beta.ToArray();
        for (var j = 1; j < Width; j++)
        {
            standard[0] += beta[j] * centres[j - 1];
            standard[j] *= spreads[j - 1];
        }
        return standard;
    }

    public RealVector FromStandard(ReadOnlySpan<double> standard)
    {
        var beta = standard.ToArray();
        for (var j = 1; j < Width; j++)
        {
            beta[j] /= spreads[j - 1];
            beta[0] -= beta[j] * centres[j - 1];
        }
        return beta;
    }

    /// <summary>The gradient in β from the gradient g in b, by the chain rule.</summary>
    public RealVector GradientFromStandard(double[] g) =>
        RealVector.Generate(Width, j => j == 0 ? g[0] : centres[j - 1] * g[0] + spreads[j - 1] * g[j]);

    /// <summary>The labels of the β that have more than a least part in a unit direction of b.</summary>
    public IEnumerable<string> LabelsAlong(RealVector direction, ValueList<string> labels, double leastPart)
    {
        var changes = FromStandard(direction.AsSpan());
        var units = UnitChanges;
        return labels.Where((_, j) => Math.Abs(changes[j]) > leastPart * units[j]);
    }

    /// <summary>The standard deviation, or one for a constant, which a few rows taken alone may well be.</summary>
    private static double Spread(double[] column, double centre)
    {
        var deviations = Array.ConvertAll(column, x => x - centre);
        var variance = FixedOrderSum.Dot(deviations, deviations) / column.Length;
        return variance > 0 ? Math.Sqrt(variance) : 1;
    }
}
