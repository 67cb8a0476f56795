using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// One component's terms of <see cref="NormalMixtureScore"/>, row by row. Where a row has missing values, u is normal
/// given the others, with a covariance K that depends only on their pattern. The terms are then its expected ones, and
/// this also sums how much they vary.
/// </summary>
internal sealed class ComponentTerms(NormalParameters component, Dataset table, (int Row, int Column)[] products)
{
    private readonly int d = table.ColumnCount;
    private readonly Patterns? patterns = table.HasMissing ? Patterns.Of(table) : null;
    private readonly Dictionary<int, Pattern> seen = [];
    private readonly double[] residual = new double[table.ColumnCount];

    /// <summary>Writes a row's expected terms, and counts the row with this weight in <see cref="Variance"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Write(int row, double weight, Span<double> terms)
    {
        var mean = component.Mean.AsSpan();
        var precision = component.Covariance.Precision.AsSpan();
        for (var j = 0; j < d; j++)
            residual[j] = table.Columns[j][row];

        var pattern = PatternOf(row);
        pattern?.Conditional.Fill(residual, mean);

        terms[0] = 1;
        var u = terms.Slice(1, d);
        for (var i = 0; i < d; i++)
        {
            var sum = 0.0;
            for (var j = 0; j < d; j++)
                sum += precision[i * d + j] * (residual[j] - mean[j]);
            u[i] = sum;
        }

        for (var entry = 0; entry < products.Length; entry++)
        {
            var (i, j) = products[entry];
            terms[1 + d + entry] = u[i] * u[j] + (pattern?.K[i, j] ?? 0) - precision[i * d + j];
        }
        pattern?.MeansOfU.Add(u, weight);
    }

    /// <summary>The variance of the terms over the missing values, summed over the rows that were written.</summary>
    public RealMatrix Variance()
    {
        var size = 1 + d + products.Length;
        var none = RealMatrix.Generate(size, size, (_, _) => 0);
        return seen.Values.Aggregate(none, (sum, pattern) => sum + VarianceIn(pattern, size));
    }

    /// <summary>
    /// By Isserlis' theorem, from the rows' weight n, and the sums m and S of their mean u and its square.
    /// </summary>
    private RealMatrix VarianceIn(Pattern pattern, int size)
    {
        var k = pattern.K;
        var moments = pattern.MeansOfU.ToMoments();
        var n = moments.Weight;
        var m = n * moments.Mean;
        var s = moments.ScatterAbout(new double[d]);

        double WithProduct(int a, (int, int) product)
        {
            var (b, c) = product;
            return m[b] * k[a, c] + m[c] * k[a, b];
        }

        double OfProducts((int, int) first, (int, int) second)
        {
            var (a, b) = first;
            var (c, e) = second;
            var ofMeans = s[a, c] * k[b, e] + s[a, e] * k[b, c] + s[b, c] * k[a, e] + s[b, e] * k[a, c];
            return ofMeans + n * (k[a, c] * k[b, e] + k[a, e] * k[b, c]);
        }

        // The first term is the count, which does not vary. Then come u, and its products.
        double Entry(int later, int earlier)
        {
            if (earlier == 0)
                return 0;
            if (later <= d)
                return n * k[later - 1, earlier - 1];
            if (earlier <= d)
                return WithProduct(earlier - 1, products[later - 1 - d]);
            return OfProducts(products[later - 1 - d], products[earlier - 1 - d]);
        }

        return RealMatrix.Generate(size, size, (i, j) => Entry(Math.Max(i, j), Math.Min(i, j)));
    }

    /// <summary>Null for a complete row.</summary>
    private Pattern? PatternOf(int row)
    {
        if (patterns is null || patterns.Missing[patterns.OfRow[row]] is not { Length: > 0 } missing)
            return null;
        if (seen.TryGetValue(patterns.OfRow[row], out var known))
            return known;

        var conditional = new Conditional(component.Covariance, missing);
        var precision = component.Covariance.Precision;
        var pattern = new Pattern(conditional, precision * conditional.CovarianceOfRow() * precision, new(d));
        seen[patterns.OfRow[row]] = pattern;
        return pattern;
    }

    private sealed record Pattern(Conditional Conditional, RealMatrix K, MomentSums MeansOfU);
}
