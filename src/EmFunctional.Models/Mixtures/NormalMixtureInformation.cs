using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The missing information of a normal mixture, in one pass. With tₖ a row's terms of the score under component k, rₖ
/// its membership, and t̄ = (r₁t₁, r₂t₂, …), the row's terms have the variance
/// <code>
/// blocks of rₖ (tₖ tₖᵀ + Var tₖ) on the diagonal  −  t̄ t̄ᵀ
/// </code>
/// where Var tₖ comes from any missing values.
/// </summary>
internal sealed class NormalMixtureInformation : IDisposable
{
    /// <summary>A row that is this near to certain of its component adds only rounding error.</summary>
    private const double NegligibleDoubt = 1e-14;

    /// <summary>A chunk ends by merging a large matrix, so it gets several thousand rows.</summary>
    private const double WorkPerRow = 50;

    private readonly Dataset table;
    private readonly int size;
    private readonly ComponentTerms[] terms;
    private readonly CrossProducts[] ofComponents;
    private readonly CrossProducts ofMeans;

    /// <summary>t̄ of the row in hand.</summary>
    private readonly double[] mean;

    /// <summary>tₖ of the row in hand, for every k.</summary>
    private readonly double[] own;

    private double noiseCount;

    private NormalMixtureInformation(Dataset table, ValueList<NormalParameters> components, NormalMixtureScore score)
    {
        this.table = table;
        size = score.TermsPerComponent;
        terms = [.. components.Select(component => new ComponentTerms(component, table, score.Products))];
        ofComponents = [.. components.Select(_ => new CrossProducts(size))];
        ofMeans = new(score.TermCount);
        mean = new double[score.TermCount];
        own = new double[components.Count * size];
    }

    /// <summary>The missing information over the model's values.</summary>
    public static RealMatrix Of(
        MixturePass<NormalParameters> pass,
        IEnumerable<Dataset> tables,
        MixtureParameters<NormalParameters> parameters,
        NormalMixtureScore score
    )
    {
        RealMatrix OfChunk(Dataset table, Range rows)
        {
            using var sums = new NormalMixtureInformation(table, parameters.Components, score);
            pass.ForEachMembership(table, parameters, rows, sums.Add);
            return sums.Finish();
        }

        RealMatrix OfTable(Dataset table) =>
            Chunks.Fold(
                table.RowCount,
                WorkPerRow,
                (from, to) => OfChunk(table, from..to),
                (a, b) => a + b,
                pass.Threads
            );

        return score.InValues(tables.Select(OfTable).Aggregate((a, b) => a + b));
    }

    public void Dispose()
    {
        ofMeans.Dispose();
        foreach (var products in ofComponents)
            products.Dispose();
    }

    [MethodImpl(Lanes.Hot)]
    private void Add(int row, ReadOnlySpan<double> memberships)
    {
        var weight = table.Weight(row);
        var isCertain = false;
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k].Write(row, weight * memberships[k], own.AsSpan(k * size, size));
            isCertain |= memberships[k] > 1 - NegligibleDoubt;
        }
        if (isCertain)
            return;

        for (var k = 0; k < terms.Length; k++)
        {
            ofComponents[k].Add(own.AsSpan(k * size, size), weight * memberships[k]);
            for (var term = k * size; term < (k + 1) * size; term++)
                mean[term] = memberships[k] * own[term];
        }

        var hasNoise = memberships.Length > terms.Length;
        if (hasNoise)
        {
            mean[^1] = memberships[^1];
            noiseCount += weight * memberships[^1];
        }
        ofMeans.Add(mean, weight);
    }

    private RealMatrix Finish()
    {
        RealMatrix[] blocks = [.. ofComponents.Select((products, k) => products.Finish() + terms[k].Variance())];
        double OnDiagonal(int i, int j)
        {
            if (i / size != j / size)
                return 0;
            return i < own.Length ? blocks[i / size][i % size, j % size] : noiseCount;
        }

        return RealMatrix.Generate(mean.Length, mean.Length, OnDiagonal) - ofMeans.Finish();
    }
}
