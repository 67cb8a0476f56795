namespace EmFunctional.Models;

/// <summary>Normal components laid out for the kernels, once a pass. Columns are padded with zeros to a multiple of four.</summary>
internal sealed class PackedNormals
{
    /// <param name="components">The components.</param>
    /// <param name="diagonal">Whether only variances are wanted.</param>
    /// <param name="centres">The points about which sums are taken; by default the means.</param>
    public PackedNormals(
        ValueList<NormalParameters> components,
        bool diagonal,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        (Count, Dimension) = (components.Count, components[0].Mean.Count);
        Diagonal = diagonal || Dimension == 1;
        var p = Padded = Diagonal ? Dimension : (Dimension + 3) & ~3;
        Size = 2 * p + (Diagonal ? p : p * p);
        Values = new double[Count * Size];
        Constants = [.. components.Select(c => -0.5 * (Dimension * Formulas.LogTwoPi + c.Covariance.LogDeterminant))];
        Order = Diagonal ? [.. Enumerable.Range(0, p).Select(j => (j, j))] : [.. Tiles.Order(p)];
        for (var k = 0; k < Count; k++)
        {
            var (packed, whitener) = (k * Size, components[k].Covariance.Whitener);
            components[k].Mean.AsSpan().CopyTo(Values.AsSpan(packed));
            (centres?[k] ?? components[k].Mean).AsSpan().CopyTo(Values.AsSpan(packed + p));
            for (var i = 0; i < Dimension; i++)
            {
                if (Diagonal)
                    Values[packed + 2 * p + i] = whitener[i, i];
                else
                    whitener.AsSpan().Slice(i * Dimension, i + 1).CopyTo(Values.AsSpan(packed + 2 * p + i * p));
            }
        }
    }

    public int Count { get; }

    public int Dimension { get; }

    public int Padded { get; }

    public bool Diagonal { get; }

    /// <summary>For each component: mean, centre and whitener.</summary>
    public double[] Values { get; }

    public int Size { get; }

    public double[] Constants { get; }

    public (int Row, int Column)[] Order { get; }

    /// <summary>Whether sums about the old mean lost more than six digits of the new variance, so that the pass should be redone about the new one.</summary>
    public static bool LostDigits(Moments moments, RealVector centre) =>
        Enumerable
            .Range(0, centre.Count)
            .Any(j => moments.Scatter[j, j] < 1e-6 * moments.Weight * Math.Pow(moments.Mean[j] - centre[j], 2));
}

/// <summary>The vectorised pass for normal components on complete rows.</summary>
internal sealed unsafe class NormalPass : BlockPass
{
    private readonly (Dataset Data, PackedNormals Normals, Kernel Kernel) with;
    private readonly Scratch block,
        work,
        sums;
    private readonly int registers;

    public NormalPass(Dataset data, PackedNormals normals, Kernel kernel)
        : base(normals.Count)
    {
        with = (data, normals, kernel);
        registers = normals.Padded + normals.Order.Length;
        (block, work, sums) = (
            new(normals.Padded * Scratch.Stride),
            new((normals.Padded + 1) * Scratch.Stride),
            new(normals.Count * registers * kernel.Width)
        );
    }

    public override void Load(int from, int count)
    {
        base.Load(from, count);
        for (var j = 0; j < with.Data.ColumnCount; j++)
        {
            var column = block.Column(j, Scratch.Padded(count));
            with.Data.Columns[j].AsSpan().Slice(from, count).CopyTo(column);
            column[count..].Fill(column[0]);
        }
    }

    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        var (_, normals, kernel) = with;
        var (p, rows) = (normals.Padded, Scratch.Padded(Count));
        fixed (double* values = normals.Values)
        {
            for (var k = 0; k < normals.Count; k++)
            {
                var mean = values + k * normals.Size;
                if (normals.Diagonal)
                    kernel.DiagonalLogDensity(
                        block.Start,
                        p,
                        rows,
                        mean,
                        mean + 2 * p,
                        offsets[k] + normals.Constants[k],
                        output.Start + k * Scratch.Stride
                    );
                else
                    kernel.LogDensity(
                        block.Start,
                        p,
                        rows,
                        mean,
                        mean + 2 * p,
                        offsets[k] + normals.Constants[k],
                        output.Start + k * Scratch.Stride
                    );
            }
        }
    }

    public override ValueList<Moments> Finish()
    {
        var (_, normals, kernel) = with;
        var (d, p, width) = (normals.Dimension, normals.Padded, kernel.Width);
        var scatter = new double[d * d];
        return
        [
            .. Totals.Select(
                (total, k) =>
                {
                    var own = sums.Start + k * registers * width;
                    kernel.Reduce(own, registers);
                    var shift = RealVector.Of(new ReadOnlySpan<double>(own, d)) / (total > 0 ? total : 1);
                    for (var t = 0; t < normals.Order.Length; t++)
                        if (normals.Order[t] is var (i, j) && i < d)
                            scatter[i * d + j] = scatter[j * d + i] = own[p + t] - total * shift[i] * shift[j];
                    return new Moments(
                        total,
                        RealVector.Of(normals.Values.AsSpan(k * normals.Size + p, d)) + shift,
                        RealMatrix.Of(d, d, scatter)
                    );
                }
            ),
        ];
    }

    public override void Dispose()
    {
        block.Dispose();
        work.Dispose();
        sums.Dispose();
        base.Dispose();
    }

    protected override void Accumulate(int component, double* weights)
    {
        var (_, normals, kernel) = with;
        var target = sums.Start + component * registers * kernel.Width;
        fixed (double* centre = &normals.Values[component * normals.Size + normals.Padded])
        {
            if (normals.Diagonal)
                kernel.DiagonalScatter(block.Start, normals.Padded, Scratch.Padded(Count), centre, weights, target);
            else
                kernel.Scatter(block.Start, normals.Padded, Scratch.Padded(Count), centre, weights, work.Start, target);
        }
    }
}
