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

    /// <summary>
    /// Parameters → the missing information over their values. It is null unless the components are normal with no
    /// floor, and the weights have no covariates.
    /// </summary>
    public static Func<MixtureParameters<T>, RealMatrix>? Of<T>(LatentRows<T> rows)
    {
        if (
            rows
            is not LatentRows<NormalParameters> { Family: NormalFamily { Floor: null } family, Covariates: null } normal
        )
            return null;

        RealMatrix Information(MixtureParameters<NormalParameters> parameters)
        {
            var score = new NormalMixtureScore(family.Form, parameters);
            RealMatrix OfChunk(int from, int to)
            {
                using var sums = new NormalMixtureInformation(family.Encoded, parameters.Components, score);
                MixturePass.ForEachMembership(normal, parameters, from..to, sums.Add);
                return sums.Finish();
            }

            return score.InValues(
                Chunks.Fold(normal.Table.RowCount, WorkPerRow, OfChunk, (a, b) => a + b, normal.Threads)
            );
        }

        return parameters => Information((MixtureParameters<NormalParameters>)(object)parameters);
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
