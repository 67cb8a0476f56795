using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// The mixture's E-step. For rows xᵢ of weight wᵢ, and components k of weight πₖ and density fₖ,
/// <code>
/// ℓᵢₖ   = log πₖ + log fₖ(xᵢ)         the log joint densities (rows × components)
/// rᵢₖ   = exp ℓᵢₖ / Σⱼ exp ℓᵢⱼ        the memberships (rows × components)
/// log L = Σᵢ wᵢ log Σₖ exp ℓᵢₖ
/// </code>
/// and component k's statistics are the moments of the rows, weighted by wᵢ rᵢₖ. Any noise is one more column of ℓ and
/// r, whose only statistic is its count.
/// </summary>
/// <remarks>
/// The data is one table or a stream of them. A table is cut into chunks for the threads, and a chunk into blocks of
/// <see cref="Scratch.BlockRows"/> rows. Only one block's ℓ and r exist at a time; <see cref="RunChunk"/> is the loop.
/// </remarks>
/// <param name="Family">The components' family.</param>
/// <param name="Threads">The most threads to use.</param>
internal sealed unsafe record MixturePass<T>(Family<T> Family, int Threads)
{
    /// <summary>
    /// A row's work counts as at most this over the number of columns d, so that wider tables get longer chunks. Each
    /// chunk ends by merging d² sums for each component, and needs rows enough to pay for that.
    /// </summary>
    private const double MostWorkTimesColumns = 4000;

    /// <summary>At this width a chunk has some thousands of rows, which pay for any merge.</summary>
    private const int MostColumnsCounted = 32;

    /// <summary>
    /// Takes a row's index, its log-density and its memberships. The span is reused for the next row.
    /// </summary>
    public delegate void RowVisitor(int row, double logDensity, ReadOnlySpan<double> memberships);

    public delegate void MembershipVisitor(int row, ReadOnlySpan<double> memberships);

    public Kernel Kernel { get; init; } = Kernel.Best;

    /// <summary>The power to which joint densities are raised; below one, memberships are softer.</summary>
    public double Power { get; init; } = 1;

    /// <summary>Whether each row goes wholly to its likeliest component.</summary>
    public bool Classify { get; init; }

    /// <summary>When set, each row's component is drawn, and so are its missing values.</summary>
    public Seed? SeedOfDraws { get; init; }

    /// <summary>The expected statistics and the log-likelihood of some encoded tables.</summary>
    public Expectation<MixtureStatistics> Run(IEnumerable<Dataset> tables, MixtureParameters<T> parameters)
    {
        Expectation<MixtureStatistics> RunTables(IReadOnlyList<RealVector>? centres) =>
            tables.Select((table, index) => RunTable(table, index, parameters, centres)).Aggregate(Expectation.Merge);

        var result = Family.RunAndRecentreIfNeeded(parameters.Components, RunTables, statistics =>
            statistics.Components
        );

        if (result.LogLikelihood < BlockPass.LowestLogLikelihood)
            return result with { LogLikelihood = double.NegativeInfinity };
        return result;
    }

    /// <summary>Visits the rows of an encoded table in order, for uses that need the memberships themselves.</summary>
    public void ForEachRow(Dataset table, MixtureParameters<T> parameters, RowVisitor visit)
    {
        var k = parameters.SourceCount;
        var logWeights = LogWeights(parameters);
        var noise = NoiseOf(parameters, table);
        var createBlockPass = Family.PreparePasses(table, parameters.Components);
        using var pass = createBlockPass(random: null);
        using var block = new Scratch(k * Scratch.Stride);
        var row = new double[k];

        for (var start = 0; start < table.RowCount; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, table.RowCount - start);
            pass.Load(start, count);
            pass.LogDensities(logWeights, block);
            noise?.Write(table, start, count, block, column: k - 1);

            for (var i = 0; i < count; i++)
            {
                ReadRow(block, i, row);
                var logDensity = NormalizeRow(row);
                visit(start + i, logDensity, row);
            }
        }
    }

    /// <summary>
    /// The same for some of the rows and their memberships alone, which the kernel finds much faster.
    /// </summary>
    public void ForEachMembership(Dataset table, MixtureParameters<T> parameters, Range rows, MembershipVisitor visit)
    {
        var k = parameters.SourceCount;
        var logWeights = LogWeights(parameters);
        var noise = NoiseOf(parameters, table);
        using var pass = Family.PreparePasses(table, parameters.Components)(random: null);
        using var block = new Scratch(k * Scratch.Stride);
        var row = new double[k];

        var (from, length) = rows.GetOffsetAndLength(table.RowCount);
        for (var start = from; start < from + length; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, from + length - start);
            pass.Load(start, count);
            pass.LogDensities(logWeights, block);
            noise?.Write(table, start, count, block, column: k - 1);
            Kernel.ToWeightedMemberships(block.Start, k, Scratch.Padded(count), weights: null);

            for (var i = 0; i < count; i++)
            {
                ReadRow(block, i, row);
                visit(start + i, row);
            }
        }
    }

    /// <summary>Runs the chunks of one table, on several threads if that pays, and merges their results.</summary>
    private Expectation<MixtureStatistics> RunTable(
        Dataset table,
        int tableIndex,
        MixtureParameters<T> parameters,
        IReadOnlyList<RealVector>? centres
    )
    {
        var createBlockPass = Family.PreparePasses(table, parameters.Components, centres);
        var noise = NoiseOf(parameters, table);

        Expectation<MixtureStatistics> Chunk(int from, int to)
        {
            var random = SeedOfDraws?.Split(tableIndex).Split(from).CreateRandom();
            using var pass = createBlockPass(random);
            return RunChunk(pass, table, from, to, parameters, noise, random);
        }

        var work = parameters.Weights.Count * Family.WorkPerRow(table);
        var countedWork = Math.Min(work, MostWorkTimesColumns / Math.Min(table.ColumnCount, MostColumnsCounted));
        var result = Chunks.Fold(table.RowCount, countedWork, Chunk, Expectation.Merge, Threads);

        return result with
        {
            Rounding = Family.Rounding(parameters.Components, result.Statistics.Components, table),
        };
    }

    /// <summary>The E-step on one thread's rows.</summary>
    private Expectation<MixtureStatistics> RunChunk(
        BlockPass pass,
        Dataset table,
        int from,
        int to,
        MixtureParameters<T> parameters,
        NoiseDensity? noise,
        Random? random
    )
    {
        var k = parameters.SourceCount;
        var logWeights = LogWeights(parameters);
        var logLikelihood = 0.0;
        var lostToRounding = 0.0;
        var noiseCount = 0.0;

        // A column for each component and any noise, and a last one for the rows' weights w.
        using var block = new Scratch((k + 1) * Scratch.Stride);

        for (var start = from; start < to; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, to - start);
            var paddedCount = Scratch.Padded(count);

            // The block takes ℓ = log π + log f(x).
            pass.Load(start, count);
            pass.LogDensities(logWeights, block);
            noise?.Write(table, start, count, block, column: k - 1);
            if (Power != 1)
                Temper(block, k, paddedCount);

            // Each ℓ becomes w · r, and the block's part of log L comes with it.
            var rowWeights = LoadRowWeights(table, start, count, block, column: k);
            var blockLogLikelihood = Kernel.ToWeightedMemberships(block.Start, k, paddedCount, rowWeights);
            (logLikelihood, lostToRounding) = Formulas.Kahan(logLikelihood, lostToRounding, blockLogLikelihood);
            if (Classify || random is not null)
                AssignWholeRows(block, k, table, start, count, random);

            // Each component's moments gain the rows, weighted by w · r.
            pass.Accumulate(block);
            if (noise is not null)
                noiseCount += Kernel.Sum(block.ColumnStart(k - 1), paddedCount);
        }

        RealVector counts = noise is null ? pass.Totals : [.. pass.Totals, noiseCount];
        var statistics = new MixtureStatistics(counts, Components: pass.Finish());
        return Expectation.Of(statistics, logLikelihood);
    }

    private static double[] LogWeights(MixtureParameters<T> parameters) =>
        [.. parameters.Proportions.Select(BlockPass.Log)];

    private static NoiseDensity? NoiseOf(MixtureParameters<T> parameters, Dataset table)
    {
        if (parameters.Noise is not { } noise)
            return null;

        Formulas.RequireCount(noise.Corner.Count, table.ColumnCount, "columns of noise");
        return new(noise);
    }

    /// <summary>Raises the joint densities to <see cref="Power"/>, by multiplying their logarithms.</summary>
    private void Temper(Scratch block, int k, int rows)
    {
        for (var component = 0; component < k; component++)
        {
            var logDensities = block.Column(component, rows);
            TensorPrimitives.Multiply(logDensities, Power, logDensities);
        }
    }

    /// <summary>Writes the rows' weights into a column of the block, with zeros in the padding rows.</summary>
    /// <returns>That column; or null if every weight in it would be one, which the kernel takes faster.</returns>
    private static double* LoadRowWeights(Dataset table, int start, int count, Scratch block, int column)
    {
        var weights = block.Column(column, Scratch.Padded(count));
        if (table.Weights is not null)
            table.Weights.AsSpan().Slice(start, count).CopyTo(weights);
        else if (weights.Length > count)
            weights.Fill(1);
        else
            return null;

        weights[count..].Clear();
        return block.ColumnStart(column);
    }

    /// <summary>
    /// Moves each row's whole weight to one component: its likeliest, or given a generator, one that is drawn. A row
    /// that counts several times gets a draw for each.
    /// </summary>
    private static void AssignWholeRows(Scratch block, int k, Dataset table, int start, int count, Random? random)
    {
        var memberships = new double[k];
        for (var i = 0; i < count; i++)
        {
            var weight = table.Weight(start + i);
            ReadRow(block, i, memberships);

            if (random is not null && weight > 1)
            {
                var drawn = Draw.Multinomial(random, weight, memberships);
                for (var component = 0; component < k; component++)
                    block.At(i, component) = drawn[component];
                continue;
            }

            var chosen = random is null
                ? TensorPrimitives.IndexOfMax<double>(memberships)
                : Counts.DrawIndex(random, memberships);
            for (var component = 0; component < k; component++)
                block.At(i, component) = component == chosen ? weight : 0;
        }
    }

    private static void ReadRow(Scratch block, int i, double[] row)
    {
        for (var component = 0; component < row.Length; component++)
            row[component] = block.At(i, component);
    }

    /// <summary>
    /// Turns one row's ℓ into its memberships r, and returns its log-density. Only <see cref="ForEachRow"/> uses this;
    /// the E-step does the same in a kernel.
    /// </summary>
    private static double NormalizeRow(double[] row)
    {
        var largest = row.Max();
        var sum = 0.0;
        for (var component = 0; component < row.Length; component++)
        {
            row[component] = Math.Exp(row[component] - largest);
            sum += row[component];
        }
        TensorPrimitives.Divide(row, sum, row);

        var isImpossible = largest < BlockPass.Impossible / 2;
        return isImpossible ? double.NegativeInfinity : largest + Math.Log(sum);
    }
}
