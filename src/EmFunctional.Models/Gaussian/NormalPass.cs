namespace EmFunctional.Models;

/// <summary>
/// The vectorised pass for normal components on complete rows. The arithmetic is in <see cref="Kernel.LogDensity"/>
/// and <see cref="Kernel.Scatter"/>, or their diagonal forms.
/// </summary>
internal unsafe class NormalPass(Dataset data, PackedNormals normals, Kernel kernel) : MomentPass(normals.Count)
{
    /// <summary>A copy of the rows that are loaded.</summary>
    private readonly Scratch loadedRows = new(normals.PaddedDimension * Scratch.Stride);

    /// <summary>Working room for <see cref="Kernel.Scatter"/>.</summary>
    private readonly Scratch work = new((normals.PaddedDimension + 1) * Scratch.Stride);

    /// <summary>
    /// For each component, Σ w (x − c) and Σ w (x − c)(x − c)ᵀ about its centre c, a register an entry. Here w is a
    /// row's weight times its membership of the component.
    /// </summary>
    private readonly Scratch sums = new(normals.Count * normals.SumCount * kernel.Width);

    protected Scratch LoadedRows => loadedRows;

    public override void Load(int from, int count)
    {
        base.Load(from, count);

        for (var j = 0; j < data.ColumnCount; j++)
        {
            var column = loadedRows.Column(j, Scratch.Padded(count));
            data.Columns[j].AsSpan().Slice(from, count).CopyTo(column);

            // Padding repeats the first row, so that its densities are no more extreme than the data's.
            column[count..].Fill(column[0]);
        }
    }

    /// <summary>
    /// For each component, its offset plus log f(x) = −½ (d log 2π + log |Σ|) − ½‖U(x − μ)‖². In a mixture the offset
    /// is log π.
    /// </summary>
    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        var d = normals.Dimension;
        var rows = Scratch.Padded(Count);

        fixed (double* values = normals.Values)
        {
            for (var k = 0; k < normals.Count; k++)
            {
                CompleteRows(k);
                var mean = values + normals.MeanAt(k);
                var whitener = values + normals.WhitenerAt(k);
                var offset = offsets[k] + normals.Constants[k];

                if (normals.IsDiagonal)
                    kernel.DiagonalLogDensity(loadedRows.Start, d, rows, mean, whitener, offset, output.ColumnStart(k));
                else
                    kernel.LogDensity(loadedRows.Start, d, rows, mean, whitener, offset, output.ColumnStart(k));
            }
        }
    }

    public override ValueList<Moments> ToMoments()
    {
        var scatter = new double[normals.IsDiagonal ? 0 : normals.Dimension * normals.Dimension];
        return ValueList.Generate(normals.Count, k => MomentsOf(k, scatter));
    }

    public override void Dispose()
    {
        loadedRows.Dispose();
        work.Dispose();
        sums.Dispose();
        base.Dispose();
    }

    protected override void Accumulate(int component, double* weights)
    {
        var d = normals.PaddedDimension;
        var rows = Scratch.Padded(Count);
        CompleteRows(component);

        fixed (double* centre = &normals.Values[normals.CentreAt(component)])
        {
            if (normals.IsDiagonal)
                kernel.DiagonalScatter(loadedRows.Start, d, rows, centre, weights, SumsOf(component));
            else
                kernel.Scatter(loadedRows.Start, d, rows, centre, weights, work.Start, SumsOf(component));
        }
    }

    /// <summary>Readies the loaded rows for one component's kernel. Complete rows need nothing.</summary>
    protected virtual void CompleteRows(int component) { }

    /// <summary>The total weight of the rows in a component's sums.</summary>
    protected virtual double WeightOf(int component) => Totals[component];

    private double* SumsOf(int component) => sums.Start + component * normals.SumCount * kernel.Width;

    /// <summary>
    /// Turns a component's sums about its centre c into moments about its new mean. With n = Σ w,
    /// <code>
    /// shift   = Σ w (x − c) / n                            (d)
    /// mean    = c + shift                                  (d)
    /// scatter = Σ w (x − c)(x − c)ᵀ − n · shift shiftᵀ     (d × d)
    /// </code>
    /// </summary>
    /// <param name="component">Its index.</param>
    /// <param name="scatter">Room for d × d values, which the components use in turn.</param>
    private Moments MomentsOf(int component, double[] scatter)
    {
        var d = normals.Dimension;
        var n = WeightOf(component);

        var deviations = SumsOf(component);
        kernel.Reduce(deviations, normals.SumCount);
        var products = deviations + normals.PaddedDimension;

        var mean = normals.Values.AsSpan(normals.CentreAt(component), d).ToArray();
        var shift = deviations;
        for (var j = 0; j < d; j++)
        {
            shift[j] /= n > 0 ? n : 1;
            mean[j] += shift[j];
        }

        if (normals.IsDiagonal)
        {
            var squares = new Span<double>(products, d);
            for (var j = 0; j < d; j++)
                squares[j] -= n * shift[j] * shift[j];
            return Moments.OfColumns(n, mean, RealVector.Of(squares));
        }

        for (var entry = 0; entry < normals.ScatterEntries.Length; entry++)
        {
            var (i, j) = normals.ScatterEntries[entry];
            var isPadding = i >= d;
            if (isPadding)
                continue;

            var centred = products[entry] - n * shift[i] * shift[j];
            scatter[i * d + j] = centred;
            scatter[j * d + i] = centred;
        }

        return new(n, mean, RealMatrix.Of(d, d, scatter));
    }
}
