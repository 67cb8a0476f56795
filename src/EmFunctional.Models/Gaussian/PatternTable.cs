using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>
/// Incomplete rows prepared once for <see cref="PatternPass"/>. Each becomes u = √w · (1, x − centre) with zeros where it is missing.
/// Only Σ u uᵀ matters within a pattern, so one with many rows is replaced by as many as it has observed columns.
/// </summary>
internal sealed class PatternTable
{
    public PatternTable(Dataset data)
    {
        var patterns = Patterns.Of(data);
        (Centre, Size) = (data.Summary().Means, data.ColumnCount + 1);
        Stride = (Size + 3) & ~3;
        var (groups, rows, complete) = (new List<Group>(), new List<double>(), new double[Size * Size]);
        var (u, gram) = (new double[Stride], new double[Size * Size]);
        // Neighbours that miss as many columns take the same branches.
        foreach (
            var pattern in Enumerable
                .Range(0, patterns.Rows.Length)
                .OrderBy(pattern => patterns.Missing[pattern].Length)
        )
        {
            var (members, missing) = (patterns.Rows[pattern], Array.ConvertAll(patterns.Missing[pattern], j => j + 1));
            var (first, compress) = (
                rows.Count / Stride,
                members.Length > 1.5 * (Size - missing.Length) || missing.Length == 0
            );
            if (compress)
                CrossProducts(data, members, gram);
            foreach (var i in compress ? [] : members)
            {
                u[0] = Math.Sqrt(data.Weight(i));
                for (var j = 1; j < Size; j++)
                    u[j] = double.IsNaN(data[i, j - 1]) ? 0 : u[0] * (data[i, j - 1] - Centre[j - 1]);
                AddOuter(complete, u);
                rows.AddRange(u);
            }
            if (compress)
                System.Numerics.Tensors.TensorPrimitives.Add<double>(complete, gram, complete);
            if (compress && missing.Length > 0)
                rows.AddRange(Roots(gram));
            var weight = data.Weights is null ? members.Length : members.Sum(data.Weight);
            ObservedValues += weight * (data.ColumnCount - missing.Length);
            if (missing.Length > 0)
                groups.Add(new(missing, weight, first, rows.Count / Stride));
        }
        (Groups, Rows, Known) = ([.. groups], [.. rows], complete);
        WorkPerGroup = Groups
            .Select(g => (g.To - g.From) * g.Missing.Length * (4.0 * Stride + 60) + 30 * Math.Pow(g.Missing.Length, 3))
            .DefaultIfEmpty()
            .Average();
    }

    public RealVector Centre { get; }

    /// <summary>The length of u.</summary>
    public int Size { get; }

    public int Stride { get; }

    /// <summary>The patterns that miss something.</summary>
    public Group[] Groups { get; }

    public double[] Rows { get; }

    /// <summary>Σ u uᵀ over all rows, which no iteration changes.</summary>
    public double[] Known { get; }

    public double ObservedValues { get; }

    public double WorkPerGroup { get; }

    /// <summary>Σ u uᵀ over some rows, a block of them at a time with a column for each entry of u.</summary>
    [MethodImpl(Lanes.Hot)]
    private void CrossProducts(Dataset data, int[] members, double[] gram)
    {
        Array.Clear(gram);
        using var block = new Scratch(Size * Scratch.Stride);
        for (var from = 0; from < members.Length; from += Scratch.Block)
        {
            var rows = members.AsSpan(from, Math.Min(Scratch.Block, members.Length - from));
            var roots = block.Column(0, rows.Length);
            for (var i = 0; i < rows.Length; i++)
                roots[i] = Math.Sqrt(data.Weight(rows[i]));
            for (var j = 1; j < Size; j++)
            {
                var (values, centre) = (data.Columns[j - 1], Centre[j - 1]);
                var column = block.Column(j, rows.Length);
                for (var i = 0; i < rows.Length; i++)
                    column[i] = double.IsNaN(values[rows[i]]) ? 0 : roots[i] * (values[rows[i]] - centre);
            }
            for (var a = 0; a < Size; a++)
            for (var b = 0; b <= a; b++)
                gram[b * Size + a] = gram[a * Size + b] += FixedOrderSum.Dot(
                    block.Column(a, rows.Length),
                    block.Column(b, rows.Length)
                );
        }
    }

    private void AddOuter(double[] target, double[] u)
    {
        for (var a = 0; a < Size; a++)
            if (u[a] != 0)
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                    u.AsSpan(0, Size),
                    u[a],
                    target.AsSpan(a * Size, Size),
                    target.AsSpan(a * Size, Size)
                );
    }

    /// <summary>Rows whose outer products sum to the matrix, which may be singular.</summary>
    private double[] Roots(double[] gram)
    {
        var present = Enumerable.Range(0, Size).Where(j => gram[j * Size + j] > 0).ToArray();
        var scale = Array.ConvertAll(present, j => Math.Sqrt(gram[j * Size + j]));
        var eigen = Matrix<double>
            .Build.Dense(present.Length, present.Length, (a, b) =>
                gram[present[a] * Size + present[b]] / (scale[a] * scale[b])
            )
            .Evd(Symmetricity.Symmetric);
        var roots = new double[present.Length * Stride];
        for (var r = 0; r < present.Length; r++)
        for (var a = 0; a < present.Length; a++)
            roots[r * Stride + present[a]] =
                Math.Sqrt(Math.Max(eigen.D[r, r], 0)) * eigen.EigenVectors[a, r] * scale[a];
        return roots;
    }

    /// <summary>A pattern: its missing places in u, its total weight, and its range of rows.</summary>
    public readonly record struct Group(int[] Missing, double Weight, int From, int To);
}
