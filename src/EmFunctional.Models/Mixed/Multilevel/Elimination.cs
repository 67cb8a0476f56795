using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The mixed-model equations at some variances, factored. With G = σ²ΛΛᵀ, each group's effects are b = Λu for a u that
/// is N(0, σ²I), so G may be singular (Bates and others 2015). Given the rows, u has the precision (I + ΛᵀZᵀZΛ)/σ². The
/// largest factor's part of that is block diagonal, and is eliminated group by group. What is left is dense, and its
/// Cholesky factor ends in a root of σ² UᵀV⁻¹U.
/// </summary>
internal sealed unsafe class Elimination
{
    private readonly MultilevelTable table;
    private readonly double variance;

    /// <summary>Each factor's Λ, for its predictors as they are measured in the table.</summary>
    private readonly RealMatrix[] roots;

    private readonly LargeCholesky rest;

    /// <summary>
    /// For each group of the largest factor: A⁻¹, for A = I + ΛᵀZᵀZΛ, and the slopes W of its u on the rest.
    /// </summary>
    private readonly (double[] Inverse, double[] Slopes)[] groups;

    public Elimination(MultilevelTable table, MultilevelParameters p)
    {
        table.Rows.Require(p);
        this.table = table;
        variance = p.ResidualVariance;

        // The root is found anew, so that a saved G gives the same bits.
        roots =
        [
            .. p.Random.Select(
                (g, k) =>
                    table.ToCentre(k) * Covariance.FromSemidefinite(g.Matrix).OrThrow().Cholesky / Math.Sqrt(variance)
            ),
        ];
        rest = new(table.Size);
        FillRest();

        var logDeterminant = 0.0;
        groups = [.. table.Groups.Select(group => Eliminate(group, ref logDeterminant))];
        rest.Factor();

        var m = table.Others;
        logDeterminant += 2 * Enumerable.Range(0, m).Sum(i => Math.Log(rest.Row(i)[i]));
        var root = RealMatrix.Generate(table.Size - m, table.Size - m, (i, j) => j <= i ? rest.Row(m + i)[m + j] : 0);
        Marginal = new(table, variance, logDeterminant, root);
    }

    public MarginalRows Marginal { get; }

    /// <summary>The means of every group's effects, factor by factor, and Σ |u|².</summary>
    public (RealVector[][] Effects, double Squares) Means(RealVector contrast)
    {
        var m = table.Others;
        var others = new double[m];
        foreach (var (j, weight) in contrast.Index())
            TensorPrimitives.MultiplyAdd(rest.Row(m + j)[..m], weight, others, others);
        rest.SolveTransposed(others);

        double[] all = [.. others.Select(u => -u), .. contrast];
        RealVector OfLargest(int g)
        {
            var columns = table.Groups[g].Columns;
            var values = Array.ConvertAll(columns, column => all[column]);
            return RealVector.Generate(roots[table.Largest].RowCount, a =>
                FixedOrderSum.Dot(groups[g].Slopes.AsSpan(a * columns.Length, columns.Length), values)
            );
        }

        var units = ForEachGroup(OfLargest, (first, q) => RealVector.Of(others.AsSpan(first, q)));
        return ([.. units.Select((own, k) => Mapped(own, ToEffects(k)))], units.Sum(own => own.Sum(u => u.Dot(u))));

        static RealVector[] Mapped(RealVector[] own, RealMatrix map) => Array.ConvertAll(own, u => map * u);
    }

    /// <summary>The covariances of every group's effects, factor by factor, and E |Z (b − E b)|².</summary>
    /// <param name="isRestricted">Whether the coefficients are uncertain too, as REML takes them to be.</param>
    /// <param name="threads">The most threads to use.</param>
    public (RealMatrix[][] Effects, double Squares) Covariances(bool isRestricted, int threads)
    {
        var size = isRestricted ? table.Size - 1 : table.Others;
        var c = rest.InverseOfLeading(size, threads);
        var units = ForEachGroup(
            g => OfLargest(g, c, size),
            (first, q) => RealMatrix.Generate(q, q, (a, b) => c.Row(first + Math.Max(a, b))[first + Math.Min(a, b)])
        );

        // Each unknown adds σ² to the squares, less the share of it that its prior explains.
        var explained = size - table.Others + units.Sum(own => own.Sum(one => one.RowCount - one.Diagonal().Sum()));
        RealMatrix[] Mapped(RealMatrix[] own, int k)
        {
            var map = Math.Sqrt(variance) * ToEffects(k);
            var transposed = map.Transpose();
            return Array.ConvertAll(own, one => map * one * transposed);
        }
        return ([.. units.Select(Mapped)], variance * explained);
    }

    private RealMatrix ToEffects(int factor) => table.ToCentre(factor, sign: -1) * roots[factor];

    /// <summary>
    /// A result for each group of each factor: by its index in the largest, and by its columns in the others.
    /// </summary>
    private T[][] ForEachGroup<T>(Func<int, T> ofLargest, Func<int, int, T> ofColumns) =>
        [
            .. table.Rows.Factors.Select(
                (factor, k) =>
                    factor
                        .Groups.Select(
                            (_, g) =>
                                k == table.Largest
                                    ? ofLargest(g)
                                    : ofColumns(table.Offsets[k] + g * roots[k].RowCount, roots[k].RowCount)
                        )
                        .ToArray()
            ),
        ];

    /// <summary>A⁻¹ + W C Wᵀ, for the covariance C of the first columns of the rest.</summary>
    [MethodImpl(Lanes.Hot)]
    private RealMatrix OfLargest(int g, LargeCholesky c, int size)
    {
        var columns = table.Groups[g].Columns;
        var (inverse, w) = groups[g];
        var q = roots[table.Largest].RowCount;
        var t = columns.Length;

        // C is symmetric, so its lower triangle gives half of the product.
        var half = new double[q * q];
        for (var i = 0; i < t && columns[i] < size; i++)
        {
            var row = c.Row(columns[i]);
            for (var b = 0; b < q; b++)
            {
                var sum = row[columns[i]] * w[b * t + i] / 2;
                for (var j = 0; j < i; j++)
                    sum += row[columns[j]] * w[b * t + j];
                for (var a = 0; a < q; a++)
                    half[a * q + b] += w[a * t + i] * sum;
            }
        }
        return RealMatrix.Generate(q, q, (a, b) => inverse[a * q + b] + half[a * q + b] + half[b * q + a]);
    }

    /// <summary>
    /// The lower triangle of the rest's products, in the units of u, with the prior's identity added.
    /// </summary>
    private void FillRest()
    {
        int[] all = [.. Enumerable.Range(0, table.Size)];
        var raw = new double[table.Size];
        for (var i = 0; i < table.Others; i++)
        {
            var (factor, a) = table.Owners[i];
            Array.Clear(raw);
            for (var b = 0; b < roots[factor].RowCount; b++)
                TensorPrimitives.MultiplyAdd(table.Rest[i - a + b], roots[factor][b, a], raw, raw);
            InUnits(raw, all, rest.Row(i)[..(i + 1)]);
            rest.Row(i)[i] += 1;
        }
        for (var i = table.Others; i < table.Size; i++)
            InUnits(table.Rest[i], all, rest.Row(i)[..(i + 1)]);
    }

    /// <summary>Products with some columns of the rest, of which each group's are multiplied by its Λ.</summary>
    [MethodImpl(Lanes.Hot)]
    private void InUnits(ReadOnlySpan<double> raw, int[] columns, Span<double> result)
    {
        var owners = table.Owners;
        for (var j = 0; j < result.Length; j++)
        {
            if (columns[j] >= owners.Length)
            {
                result[j] = raw[j];
                continue;
            }

            var (factor, a) = owners[columns[j]];
            var root = roots[factor].AsSpan();
            var q = roots[factor].RowCount;
            result[j] = 0;
            for (var b = 0; b < q; b++)
                result[j] += raw[j - a + b] * root[b * q + a];
        }
    }

    /// <summary>Takes BᵀA⁻¹B from the rest, where B holds the products of the group's u with it.</summary>
    [MethodImpl(Lanes.Hot)]
    private (double[] Inverse, double[] Slopes) Eliminate(MultilevelTable.Group group, ref double logDeterminant)
    {
        var root = roots[table.Largest].AsSpan();
        var q = roots[table.Largest].RowCount;
        var columns = group.Columns;
        var t = columns.Length;

        var half = new double[q * q];
        var inverse = new double[q * q];
        SmallMatrix.AddProduct(group.ZZ, root, q, 1, half);
        SmallMatrix.AddProduct(root, half, q, 1, inverse);
        for (var a = 0; a < q; a++)
            inverse[a * q + a] += 1;
        fixed (double* matrix = inverse)
            logDeterminant += SmallMatrix.Invert(matrix, q);

        var raw = new double[q * t];
        var b = new double[q * t];
        var w = new double[q * t];
        SmallMatrix.AddProduct(root, group.ZR, q, 1, raw);
        for (var a = 0; a < q; a++)
            InUnits(raw.AsSpan(a * t, t), columns, b.AsSpan(a * t, t));
        SmallMatrix.AddProduct(inverse, b, q, 1, w);

        for (var i = 0; i < t; i++)
        {
            var row = rest.Row(columns[i]);
            for (var a = 0; a < q; a++)
            for (var j = 0; j <= i; j++)
                row[columns[j]] -= b[a * t + i] * w[a * t + j];
        }
        return (inverse, w);
    }
}
