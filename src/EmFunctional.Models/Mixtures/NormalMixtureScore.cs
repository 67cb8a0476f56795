namespace EmFunctional.Models;

/// <summary>
/// The complete-data score of a normal mixture. A row in component k adds these terms to that component's part:
/// <code>
/// 1,   u = P (x − μ),   u uᵀ − P
/// </code>
/// where P is its precision, and only the diagonal of the last is kept if the covariances are diagonal. Any noise has
/// one more term, its count. The score in the model's own values is a linear function of the terms.
/// </summary>
internal sealed class NormalMixtureScore(CovarianceForm form, MixtureParameters<NormalParameters> parameters)
{
    private readonly int d = parameters.Components[0].Mean.Count;

    /// <summary>The entries of u uᵀ that are terms.</summary>
    public (int Row, int Column)[] Products =>
        field ??= form.IsDiagonal ? [.. Enumerable.Range(0, d).Select(j => (j, j))] : NormalScore.Triangle(d);

    public int TermsPerComponent => 1 + d + Products.Length;

    public int TermCount => Count * TermsPerComponent + (parameters.Noise is null ? 0 : 1);

    private int Count => parameters.Components.Count;

    /// <summary>The variance of the score in the values, from that of the terms.</summary>
    public RealMatrix InValues(RealMatrix ofTerms)
    {
        RealVector[] rows = [.. Enumerable.Range(0, TermCount).Select(term => InValues(ofTerms.Row(term)))];
        RealVector[] columns =
        [
            .. rows[0].Select((_, value) => InValues(RealVector.Generate(TermCount, term => rows[term][value]))),
        ];
        return RealMatrix.Generate(columns.Length, columns.Length, (i, j) => columns[j][i]);
    }

    /// <summary>The values are the weights, any share of noise, the means, and then the covariances' blocks.</summary>
    private RealVector InValues(RealVector terms)
    {
        var counts = RealVector.Generate(Count, k => terms[k * TermsPerComponent]);
        var score = new List<double>(TermCount);
        for (var k = 0; k < Count; k++)
            score.Add(Formulas.SlopeOfXLogY(counts[k], parameters.Weights[k]));
        if (parameters.Noise is { Share: var share })
            score.Add(Formulas.SlopeOfXLogY(terms[^1], share) - Formulas.SlopeOfXLogY(counts.Sum(), 1 - share));

        for (var k = 0; k < Count; k++)
            score.AddRange(terms.AsSpan().Slice(k * TermsPerComponent + 1, d));

        var inCovariances = Enumerable
            .Range(0, Count)
            .Select(k => AsMatrix(terms.Slice(k * TermsPerComponent + 1 + d, Products.Length)));
        score.AddRange(CovarianceScore.InBlocks(form, parameters.Components, [.. inCovariances]));
        return [.. score];
    }

    private RealMatrix AsMatrix(RealVector products)
    {
        static int PlaceOf(int row, int column) => row * (row + 1) / 2 + column;

        return form.IsDiagonal
            ? RealMatrix.FromDiagonal(products)
            : RealMatrix.Generate(d, d, (i, j) => products[PlaceOf(Math.Max(i, j), Math.Min(i, j))]);
    }
}
