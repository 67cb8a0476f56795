using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Incomplete rows prepared once for <see cref="PatternPass"/>. Each becomes u = √w · (1, x − centre), with zeros where
/// it is missing. Only Σ u uᵀ matters within a pattern, so a pattern with many rows is compressed: they are replaced by
/// as many rows as u has observed places, with the same Σ u uᵀ.
/// </summary>
internal sealed class PatternTable
{
    /// <summary>The doubles in the 256-bit registers that the pass uses.</summary>
    public const int RegisterWidth = 4;

    /// <summary>
    /// Compression costs a decomposition, so it must shrink a pattern's rows by more than this factor.
    /// </summary>
    private const double LeastCompression = 1.5;

    /// <summary>Roughly the operations that a missing value takes for each entry of its row.</summary>
    private const double WorkPerEntry = 4;

    /// <summary>Roughly those that it takes besides.</summary>
    private const double WorkPerMissingValue = 60;

    /// <summary>Inverting the block of m missing values takes roughly this many operations times m³.</summary>
    private const double WorkOfInversion = 30;

    public PatternTable(Dataset data)
    {
        Centre = data.Summary().Means;
        Size = data.ColumnCount + 1;
        Stride = (Size + (RegisterWidth - 1)) & ~(RegisterWidth - 1);
        Known = new double[Size * Size];

        var patterns = Patterns.Of(data);
        var groups = new List<Group>();
        var rows = new List<double>();
        var u = new double[Stride];
        var crossProducts = new double[Size * Size];

        foreach (var pattern in ByNumberMissing(patterns))
        {
            var members = patterns.Rows[pattern];
            var missing = Array.ConvertAll(patterns.Missing[pattern], column => column + 1);
            var weight = data.Weights is null ? members.Length : members.Sum(data.Weight);
            ObservedValues += weight * (data.ColumnCount - missing.Length);

            // Complete rows count only towards the known sums.
            if (missing.Length == 0)
            {
                AddCrossProducts(data, members, crossProducts);
                continue;
            }

            var firstRow = rows.Count / Stride;
            if (members.Length > LeastCompression * (Size - missing.Length))
            {
                AddCrossProducts(data, members, crossProducts);
                rows.AddRange(SquareRoot(crossProducts));
            }
            else
            {
                foreach (var member in members)
                {
                    AddRow(data, member, u);
                    rows.AddRange(u);
                }
            }
            groups.Add(new(missing, weight, firstRow, rows.Count / Stride));
        }

        Groups = [.. groups];
        Rows = [.. rows];
        WorkPerGroup = Groups.Select(WorkOf).DefaultIfEmpty().Average();
    }

    /// <summary>The mean of each column's observed values.</summary>
    public RealVector Centre { get; }

    /// <summary>The length of u.</summary>
    public int Size { get; }

    /// <summary>That length, padded with zeros to whole registers.</summary>
    public int Stride { get; }

    /// <summary>The patterns that miss something.</summary>
    public Group[] Groups { get; }

    /// <summary>The rows u of those patterns, one after another and <see cref="Stride"/> apart.</summary>
    public double[] Rows { get; }

    /// <summary>Σ u uᵀ over all rows, which no iteration changes.</summary>
    public double[] Known { get; }

    /// <summary>The number of values that are not missing, each counted with its row's weight.</summary>
    public double ObservedValues { get; }

    /// <summary>Roughly the operations that a group takes in a pass, on average.</summary>
    public double WorkPerGroup { get; }

    /// <summary>
    /// In this order, neighbouring patterns take the same branches, which the processor then predicts.
    /// </summary>
    private static IEnumerable<int> ByNumberMissing(Patterns patterns) =>
        Enumerable.Range(0, patterns.Rows.Length).OrderBy(pattern => patterns.Missing[pattern].Length);

    private double WorkOf(Group group)
    {
        var m = group.Missing.Length;
        var missingValues = (group.To - group.From) * m;
        return missingValues * (WorkPerEntry * Stride + WorkPerMissingValue) + WorkOfInversion * Math.Pow(m, 3);
    }

    /// <summary>Writes a row of the data as u, and adds u uᵀ to <see cref="Known"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AddRow(Dataset data, int row, double[] u)
    {
        var rootWeight = Math.Sqrt(data.Weight(row));
        u[0] = rootWeight;
        for (var j = 1; j < Size; j++)
        {
            var x = data[row, j - 1];
            u[j] = double.IsNaN(x) ? 0 : rootWeight * (x - Centre[j - 1]);
        }

        for (var a = 0; a < Size; a++)
        {
            if (u[a] == 0)
                continue;

            VectorLoops.AddMultiple(Known.AsSpan(a * Size), u[a], u.AsSpan(0, Size));
        }
    }

    /// <summary>Writes Σ u uᵀ over some rows to <paramref name="sums"/>, and adds it to <see cref="Known"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AddCrossProducts(Dataset data, int[] members, double[] sums)
    {
        Array.Clear(sums);
        using var block = new Scratch(Size * Scratch.Stride);

        for (var from = 0; from < members.Length; from += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, members.Length - from);
            LoadBlock(data, members.AsSpan(from, count), block);

            for (var a = 0; a < Size; a++)
            {
                for (var b = 0; b <= a; b++)
                {
                    sums[a * Size + b] += FixedOrderSum.Dot(block.Column(a, count), block.Column(b, count));
                    sums[b * Size + a] = sums[a * Size + b];
                }
            }
        }

        VectorLoops.AddMultiple(Known, 1, sums);
    }

    /// <summary>Writes some rows of the data as u, with a column of the block for each entry of u.</summary>
    [MethodImpl(Lanes.Hot)]
    private void LoadBlock(Dataset data, ReadOnlySpan<int> rows, Scratch block)
    {
        var rootWeights = block.Column(0, rows.Length);
        for (var i = 0; i < rows.Length; i++)
            rootWeights[i] = Math.Sqrt(data.Weight(rows[i]));

        for (var j = 1; j < Size; j++)
        {
            var values = data.Columns[j - 1];
            var centre = Centre[j - 1];
            var column = block.Column(j, rows.Length);
            for (var i = 0; i < rows.Length; i++)
            {
                var x = values[rows[i]];
                column[i] = double.IsNaN(x) ? 0 : rootWeights[i] * (x - centre);
            }
        }
    }

    /// <summary>
    /// Rows whose outer products sum to the matrix, which may be singular. Each is √λ times an eigenvector. The matrix
    /// is decomposed with a unit diagonal, so that the columns' units do not matter.
    /// </summary>
    private double[] SquareRoot(double[] matrix)
    {
        var present = Enumerable.Range(0, Size).Where(j => matrix[j * Size + j] > 0).ToArray();
        var scale = Array.ConvertAll(present, j => Math.Sqrt(matrix[j * Size + j]));

        double Scaled(int a, int b) => matrix[present[a] * Size + present[b]] / (scale[a] * scale[b]);
        var (values, vectors) = RealMatrix.Generate(present.Length, present.Length, Scaled).SymmetricEigen();

        var rows = new double[present.Length * Stride];
        for (var r = 0; r < present.Length; r++)
        {
            var rootEigenvalue = Math.Sqrt(Math.Max(values[r], 0));
            for (var a = 0; a < present.Length; a++)
                rows[r * Stride + present[a]] = rootEigenvalue * vectors[a, r] * scale[a];
        }
        return rows;
    }

    /// <summary>A pattern: its missing places in u, its total weight, and its range of <see cref="Rows"/>.</summary>
    public readonly record struct Group(int[] Missing, double Weight, int From, int To);
}
