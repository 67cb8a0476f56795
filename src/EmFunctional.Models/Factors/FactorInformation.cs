namespace EmFunctional.Models;

/// <summary>
/// The expected information of <see cref="FactorModel"/>. For a row whose observed part has the precision P, it is P
/// on the mean, and ½ tr(P Σ′ P Σ″) on two parameters of Σ with the derivatives Σ′ and Σ″ (Jennrich and Thayer 1973).
/// </summary>
internal static class FactorInformation
{
    public static RealMatrix Expected(Dataset data, FactorParameters p, FactorCoordinates coordinates, bool isotropic)
    {
        var patterns = Patterns.Of(data);
        RealMatrix OfPattern(int[] rows, int pattern)
        {
            var sigma = new FactorCovariance(p, patterns.Missing[pattern]);
            return rows.Sum(data.Weight) * OfOneRow(sigma, p, coordinates, isotropic);
        }

        return patterns.Rows.Select(OfPattern).Aggregate((sum, term) => sum + term);
    }

    private static RealMatrix OfOneRow(
        FactorCovariance sigma,
        FactorParameters p,
        FactorCoordinates coordinates,
        bool isotropic
    )
    {
        var (d, k) = (p.Loadings.RowCount, p.Loadings.ColumnCount);
        var precision = sigma.Solve(RealMatrix.Identity(d));
        var b = precision * p.Loadings;
        var c = p.Loadings.Transpose() * b;
        RealVector zeros = new double[d];

        FactorValues WithMean(int i) => new(precision.Row(i), 0 * b, zeros);

        FactorValues WithLoading(int i, int a) =>
            new(
                zeros,
                RealMatrix.Generate(d, k, (j, other) => precision[i, j] * c[a, other] + b[i, other] * b[j, a]),
                RealVector.Generate(d, j => precision[i, j] * b[j, a])
            );

        FactorValues WithUniqueness(int i) =>
            new(
                zeros,
                RealMatrix.Generate(d, k, (j, a) => precision[i, j] * b[i, a]),
                RealVector.Generate(d, j => precision[i, j] * precision[i, j] / 2)
            );

        RealVector Row(FactorValues values) => coordinates.Pack(values, p);
        var columns = Enumerable.Range(0, d);
        var ofUniquenesses = columns.Select(WithUniqueness).Select(Row);
        RealVector[] rows =
        [
            .. columns.Select(WithMean).Select(Row),
            .. coordinates.LoadingPlaces(p).Select(place => Row(WithLoading(place.Column, place.Factor))),
            .. isotropic ? [ofUniquenesses.Aggregate((sum, row) => sum + row)] : ofUniquenesses,
        ];
        return RealMatrix.Generate(rows.Length, rows.Length, (i, j) => rows[i][j]);
    }
}
