using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// The mixture's E-step. For rows xᵢ of weight wᵢ, and components k of weight πₖ and density fₖ,
/// <code>
/// ℓᵢₖ   = log πₖ + log fₖ(xᵢ)         the log joint densities (rows × components)
/// rᵢₖ   = exp ℓᵢₖ / Σⱼ exp ℓᵢⱼ        the memberships (rows × components)
/// log L = Σᵢ wᵢ log Σₖ exp ℓᵢₖ
/// </code>
/// and component k's statistics are those of the rows, weighted by wᵢ rᵢₖ. Any noise is one more column of ℓ and
/// r, whose only statistic is its count.
/// </summary>
/// <remarks>
/// The data is one table or a stream of them. A table is cut into chunks for the threads, and a chunk into blocks of
/// <see cref="Scratch.BlockRows"/> rows. Only one block's ℓ and r exist at a time; <c>RunChunk</c> is the loop.
/// </remarks>
internal sealed unsafe record MixturePass
{
    /// <summary>The name of the weights π among the parameters.</summary>
    public const string WeightBlock = "weight";

    /// <summary>
    /// A row's work counts as at most this over the number of columns d, so that wider tables get longer chunks. Each
    /// chunk ends by merging d² sums for each component, and needs rows enough to pay for that.
    /// </summary>
    private const double MostWorkTimesColumns = 4000;

    /// <summary>At this width a chunk has some thousands of rows, which pay for any merge.</summary>
    private const int MostColumnsCounted = 32;

    /// <summary>Takes a row's index and its memberships. The span is reused for the next row.</summary>
    public delegate void MembershipVisitor(int row, ReadOnlySpan<double> memberships);

    public Kernel Kernel { get; init; } = Kernel.Best;

    /// <summary>The power to which joint densities are raised; below one, memberships are softer.</summary>
    public double Power { get; init; } = 1;

    /// <summary>Whether each row goes wholly to its likeliest component.</summary>
    public bool Classify { get; init; }

    /// <summary>When set, each row's component is drawn, and so are its missing values.</summary>
    public Seed? SeedOfDraws { get; init; }

    public static OddsModel WeightsOf<T>(LatentRows<T> rows) => new(WeightBlock, rows.Covariates, rows.Threads);

    /// <summary>
    /// The rows, unless one lacks a covariate of its regression. A chain would pass through such a step.
    /// </summary>
    public static Either<EmError, LatentRows<T>> WithCovariates<T>(LatentRows<T> rows) =>
        rows.Family.Covariates?.Complete("a predictor").Map(_ => rows) ?? rows;

    /// <summary>Each row's memberships and log-density.</summary>
    public static (RealMatrix Memberships, RealVector LogDensities) OfEachRow<T>(
        LatentRows<T> rows,
        MixtureParameters<T> parameters
    )
    {
        using var joint = Joint.Of(rows, parameters)(null);
        var (n, k) = (rows.Table.RowCount, joint.Sources.Count);
        var memberships = new double[(long)n * k];
        var logDensities = new double[n];
        var row = new double[k];

        foreach (var (start, count) in Scratch.Blocks(0, n))
        {
            joint.Load(start, count);
            for (var i = 0; i < count; i++)
            {
                ReadRow(joint.Block, i, row);
                logDensities[start + i] = NormalizeRow(row);
                row.CopyTo(memberships, (long)(start + i) * k);
            }
        }
        return (RealMatrix.Of(n, k, memberships), logDensities);
    }

    /// <summary>Visits the memberships alone of some rows, which the kernel finds much faster.</summary>
    public static void ForEachMembership<T>(
        LatentRows<T> rows,
        MixtureParameters<T> parameters,
        Range some,
        MembershipVisitor visit
    )
    {
        using var joint = Joint.Of(rows, parameters)(null);
        var row = new double[joint.Sources.Count];

        var (from, length) = some.GetOffsetAndLength(rows.Table.RowCount);
        foreach (var (start, count) in Scratch.Blocks(from, from + length))
        {
            joint.Load(start, count);
            Kernel.Best.ToWeightedMemberships(joint.Block.Start, row.Length, Scratch.Padded(count), weights: null);
            for (var i = 0; i < count; i++)
            {
                ReadRow(joint.Block, i, row);
                visit(start + i, row);
            }
        }
    }

    /// <summary>The expected statistics and the log-likelihood of some tables, of which one is typical.</summary>
    public Expectation<LatentStatistics> Run<T>(
        IEnumerable<LatentRows<T>> parts,
        LatentRows<T> typical,
        MixtureParameters<T> parameters
    ) => typical.Recentred(parameters.Components, centred =>
        {
            Expectation<LatentStatistics>? sum = null;
            var index = 0;
            foreach (var rows in parts)
            {
                var ofTable = RunTable(rows, index++, parameters, centred);
                sum = sum is { } earlier ? Expectation.Merge(earlier, ofTable) : ofTable;
            }
            return sum!.Value;
        });

    /// <summary>Runs the chunks of one table, on several threads if that pays, and merges their results.</summary>
    private Expectation<LatentStatistics> RunTable<T>(
        LatentRows<T> rows,
        int tableIndex,
        MixtureParameters<T> parameters,
        PartStatistics? centred
    )
    {
        var open = Joint.Of(rows, parameters, centred);
        Expectation<LatentStatistics> Chunk(int from, int to)
        {
            var random = SeedOfDraws?.Split(tableIndex).Split(from).CreateRandom();
            using var joint = open(random);
            return RunChunk(joint, rows.Table, from, to, random);
        }

        var family = rows.Family;
        var work = parameters.Components.Count * family.WorkPerRow;
        var countedWork = Math.Min(
            work,
            MostWorkTimesColumns / Math.Min(family.Encoded.ColumnCount, MostColumnsCounted)
        );
        var result = Chunks.Fold(rows.Table.RowCount, countedWork, Chunk, Expectation.Merge, rows.Threads);
        return result with { Rounding = family.Rounding(parameters.Components, result.Statistics.Components) };
    }

    /// <summary>The E-step on one thread's rows.</summary>
    private Expectation<LatentStatistics> RunChunk(Joint joint, Dataset table, int from, int to, Random? random)
    {
        var (block, k) = (joint.Block, joint.Sources.Count);
        var logLikelihood = 0.0;
        var lostToRounding = 0.0;

        for (var start = from; start < to; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, to - start);

            // The block takes ℓ = log π + log f(x).
            joint.Load(start, count);
            if (Power != 1)
                Temper(block, k, Scratch.Padded(count));

            // Each ℓ becomes w · r, and the block's part of log L comes with it.
            var blockLogLikelihood = ToWeightedMemberships(block, k, table, start, count);
            (logLikelihood, lostToRounding) = Formulas.Kahan(logLikelihood, lostToRounding, blockLogLikelihood);
            if (Classify || random is not null)
                AssignWholeRows(block, k, table, start, count, random);

            // Each component's statistics gain the rows, weighted by w · r.
            joint.Accumulate(start, count);
        }
        return Expectation.Of(joint.Finish(), logLikelihood);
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

    /// <summary>
    /// Runs the kernel on a block. Its padding rows are made certain of the first source, so that they add nothing to
    /// log L, and are then taken out of it. Any weights go in the column after the sources'.
    /// </summary>
    private double ToWeightedMemberships(Scratch block, int k, Dataset table, int start, int count)
    {
        var rows = Scratch.Padded(count);
        for (var source = 0; source < k && rows > count; source++)
            block.Column(source, rows)[count..].Fill(source == 0 ? 0 : BlockPass.Impossible);

        table.Weights?.AsSpan().Slice(start, count).CopyTo(block.Column(k, count));
        var weights = table.Weights is null ? null : block.ColumnStart(k);
        var logLikelihood = Kernel.ToWeightedMemberships(block.Start, k, rows, weights);

        block.Column(0, rows)[count..].Clear();
        return logLikelihood;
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
    /// Turns one row's ℓ into its memberships r, and returns its log-density. Only <see cref="OfEachRow"/> uses this;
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

    /// <summary>
    /// One thread's block of ℓ. It has a column for each source, and a last one for the rows' weights.
    /// </summary>
    private sealed class Joint(SourcePass sources, RealVector logWeights, OddsPass? odds) : IDisposable
    {
        private readonly Scratch logOfOdds = new(odds is null ? 0 : logWeights.Count * Scratch.Stride);

        public SourcePass Sources => sources;

        public Scratch Block { get; } = new((sources.Count + 1) * Scratch.Stride);

        /// <summary>
        /// With covariates, the part of log π that is the same in every row is that of not being noise.
        /// </summary>
        public static Func<Random?, Joint> Of<T>(
            LatentRows<T> rows,
            MixtureParameters<T> parameters,
            PartStatistics? centred = null
        )
        {
            var open = rows.Passes(parameters.Components, parameters.Noise, centred);
            var weights = WeightsOf(rows);
            var notNoise = 1 - (parameters.Noise?.Share ?? 0);
            var shares = parameters.Proportions;
            var logWeights = RealVector.Generate(shares.Count, k =>
                BlockPass.Log(parameters.LogOdds is null ? shares[k] : notNoise)
            );

            weights.Require(parameters.Odds);
            return random => new(open(random), logWeights, weights.Open(parameters.Odds));
        }

        public void Load(int start, int count)
        {
            sources.LogDensities(start, count, logWeights.AsSpan(), Block);
            odds?.WriteLogs(start, count, logOfOdds, first: 0);
            for (var k = 0; odds is not null && k < logWeights.Count; k++)
                Block.Add(k, logOfOdds.Column(k, count));
        }

        public void Accumulate(int start, int count)
        {
            odds?.Accumulate(start, count, Block, first: 0);
            sources.Accumulate(count, Block);
        }

        public LatentStatistics Finish() => sources.Finish([odds?.Finish() ?? PartStatistics.Of(sources.Totals)]);

        public void Dispose()
        {
            sources.Dispose();
            logOfOdds.Dispose();
            Block.Dispose();
        }
    }
}
