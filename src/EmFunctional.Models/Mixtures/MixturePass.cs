using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>The mixture's E-step: one fused pass a block at a time, with no n × k matrix.</summary>
/// <param name="Family">The components' family.</param>
/// <param name="Threads">The most threads to use.</param>
internal sealed unsafe record MixturePass<TComponent>(Family<TComponent> Family, int Threads)
{
    public Kernel Kernel { get; init; } = Kernel.Best;

    /// <summary>The power to which joint densities are raised; below one, memberships are softer.</summary>
    public double Power { get; init; } = 1;

    /// <summary>Whether each row goes wholly to its likeliest component.</summary>
    public bool Classify { get; init; }

    /// <summary>When set, each row's component is drawn.</summary>
    public Seed? Draw { get; init; }

    public Expectation<MixtureStatistics> Run(IEnumerable<Dataset> tables, MixtureParameters<TComponent> p)
    {
        Expectation<MixtureStatistics> About(IReadOnlyList<RealVector>? centres) =>
            tables
                .Select(
                    (table, t) =>
                    {
                        var open = Family.Open(table, p.Components, centres);
                        // Each chunk ends by merging d² sums for each component, so it needs rows enough to pay for that.
                        var part = Chunks.Fold(
                            table.RowCount,
                            Math.Min(p.Weights.Count * Family.Work(table), 4000.0 / table.ColumnCount),
                            (from, to) => Chunk(table, p, open, from, to, Draw?.Split(t).Split(from)),
                            Expectation.Merge,
                            Threads
                        );
                        return part with
                        {
                            Rounding = Family.Rounding(p.Components, part.Statistics.Components, table),
                        };
                    }
                )
                .Aggregate(Expectation.Merge);

        var result = About(null);
        if (Family.LostDigits(p.Components, result.Statistics.Components))
            result = About([.. result.Statistics.Components.Select(own => own.Mean)]);
        return result.LogLikelihood < BlockPass.Impossible * 1e-30
            ? result with
            {
                LogLikelihood = double.NegativeInfinity,
            }
            : result;
    }

    /// <summary>Calls back with each row's index, log-density and memberships. The span is reused.</summary>
    public void Each(Dataset table, MixtureParameters<TComponent> p, Action<int, double, ReadOnlySpan<double>> visit)
    {
        using var pass = Family.Open(table, p.Components)(null);
        using var joint = new Scratch(p.Weights.Count * Scratch.Stride);
        var (offsets, row) = (p.Weights.Select(BlockPass.Log).ToArray(), new double[p.Weights.Count]);
        for (var from = 0; from < table.RowCount; from += Scratch.Block)
        {
            var count = Math.Min(Scratch.Block, table.RowCount - from);
            pass.Load(from, count);
            pass.LogDensities(offsets, joint);
            for (var i = 0; i < count; i++)
            {
                var (top, sum) = (Read(joint, i, row).Max(), 0.0);
                for (var k = 0; k < row.Length; k++)
                    sum += row[k] = Math.Exp(row[k] - top);
                TensorPrimitives.Divide(row, sum, row);
                visit(from + i, top < BlockPass.Impossible / 2 ? double.NegativeInfinity : top + Math.Log(sum), row);
            }
        }
    }

    private static double[] Read(Scratch block, int i, double[] row)
    {
        for (var k = 0; k < row.Length; k++)
            row[k] = block.Start[k * Scratch.Stride + i];
        return row;
    }

    private Expectation<MixtureStatistics> Chunk(
        Dataset table,
        MixtureParameters<TComponent> p,
        Func<Random?, BlockPass> open,
        int from,
        int to,
        Seed? seed
    )
    {
        var (k, random) = (p.Weights.Count, seed?.CreateRandom());
        using var pass = open(random);
        using var joint = new Scratch((k + 1) * Scratch.Stride);
        var offsets = p.Weights.Select(BlockPass.Log).ToArray();
        var (logLikelihood, lost) = (0.0, 0.0);
        for (; from < to; from += Scratch.Block)
        {
            var count = Math.Min(Scratch.Block, to - from);
            var rows = Scratch.Padded(count);
            pass.Load(from, count);
            pass.LogDensities(offsets, joint);
            for (var c = 0; c < k && Power != 1; c++)
                TensorPrimitives.Multiply(joint.Column(c, rows), Power, joint.Column(c, rows));

            var weighted = table.Weights is not null || rows > count;
            if (table.Weights is not null)
                table.Weights.AsSpan().Slice(from, count).CopyTo(joint.Column(k, count));
            else if (weighted)
                joint.Column(k, count).Fill(1);
            joint.Column(k, rows)[count..].Clear();
            (logLikelihood, lost) = Formulas.Kahan(
                logLikelihood,
                lost,
                Kernel.Normalize(joint.Start, k, rows, weighted ? joint.Start + k * Scratch.Stride : null)
            );

            if (Classify || random is not null)
                Assign(joint, k, table, from, count, random);
            pass.Accumulate(joint);
        }
        return new(new(pass.Totals, pass.Finish()), logLikelihood);
    }

    private static void Assign(Scratch memberships, int k, Dataset table, int from, int count, Random? random)
    {
        var row = new double[k];
        for (var i = 0; i < count; i++)
        {
            var weight = table.Weight(from + i);
            var shares =
                random is not null && weight > 1
                    ? EmFunctional.Draw.Multinomial(random, weight, Read(memberships, i, row))
                    : null;
            var chosen =
                shares is not null ? -1
                : random is null ? TensorPrimitives.IndexOfMax<double>(Read(memberships, i, row))
                : Counts.Pick(random, Read(memberships, i, row));
            for (var c = 0; c < k; c++)
                memberships.Start[c * Scratch.Stride + i] = shares?[c] ?? (c == chosen ? weight : 0);
        }
    }
}
