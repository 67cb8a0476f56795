namespace EmFunctional.Models;

/// <summary>
/// The information of <see cref="FactorModel"/> in closed form (Jennrich and Thayer 1973). With P = Σ⁻¹, u = P (x̄ − μ),
/// W = P S P/n for the scatter S about μ, and Y = W − P/2, one row has P on the mean, and
/// <code>
/// μᵢ with λⱼₐ     Pᵢⱼ (Λᵀu)ₐ + (PΛ)ᵢₐ uⱼ
/// μᵢ with ψⱼ      Pᵢⱼ uⱼ
/// λᵢₐ with λⱼᵦ    Pᵢⱼ (ΛᵀYΛ)ₐᵦ + Yᵢⱼ (ΛᵀPΛ)ₐᵦ + (PΛ)ᵢᵦ (YΛ)ⱼₐ + (YΛ)ᵢᵦ (PΛ)ⱼₐ − (Wᵢⱼ − Pᵢⱼ) δₐᵦ
/// λᵢₐ with ψⱼ     Yᵢⱼ (PΛ)ⱼₐ + Pᵢⱼ (YΛ)ⱼₐ
/// ψᵢ with ψⱼ      Pᵢⱼ Yᵢⱼ
/// </code>
/// That is the observed information of complete rows. W = P and u = 0 give the expected one.
/// </summary>
internal static class FactorInformation
{
    public static RealMatrix Expected(Dataset data, FactorParameters p, FactorCoordinates coordinates, bool isotropic)
    {
        var patterns = Patterns.Of(data);
        RealMatrix OfPattern(int[] rows, int pattern)
        {
            var precision = new FactorCovariance(p, patterns.Missing[pattern]).Solve(RealMatrix.Identity(p.Mean.Count));
            return rows.Sum(data.Weight) * OfOneRow(precision, w: precision, u: 0 * p.Mean, p, coordinates, isotropic);
        }

        return patterns.Rows.Select(OfPattern).Aggregate((sum, term) => sum + term);
    }

    /// <summary>The observed information of complete rows with these moments.</summary>
    public static RealMatrix Observed(Moments s, FactorParameters p, FactorCoordinates coordinates, bool isotropic)
    {
        var precision = new FactorCovariance(p).Solve(RealMatrix.Identity(p.Mean.Count));
        var w = precision * s.ScatterAbout(p.Mean) * precision / s.Weight;
        return s.Weight * OfOneRow(precision, w, precision * (s.Mean - p.Mean), p, coordinates, isotropic);
    }

    private static RealMatrix OfOneRow(
        RealMatrix precision,
        RealMatrix w,
        RealVector u,
        FactorParameters p,
        FactorCoordinates coordinates,
        bool isotropic
    )
    {
        var (d, k) = (p.Loadings.RowCount, p.Loadings.ColumnCount);
        var y = w - precision / 2;
        var pl = precision * p.Loadings;
        var yl = y * p.Loadings;
        var lpl = p.Loadings.Transpose() * pl;
        var lyl = p.Loadings.Transpose() * yl;
        var lu = p.Loadings.Transpose() * u;

        double MeanLoading(int i, int j, int a) => precision[i, j] * lu[a] + pl[i, a] * u[j];
        double LoadingUniqueness(int i, int a, int j) => y[i, j] * pl[j, a] + precision[i, j] * yl[j, a];
        double BetweenLoadings(int i, int a, int j, int b) =>
            precision[i, j] * lyl[a, b]
            + y[i, j] * lpl[a, b]
            + pl[i, b] * yl[j, a]
            + yl[i, b] * pl[j, a]
            - (a == b ? w[i, j] - precision[i, j] : 0);

        FactorValues WithMean(int i) =>
            new(
                precision.Row(i),
                RealMatrix.Generate(d, k, (j, a) => MeanLoading(i, j, a)),
                RealVector.Generate(d, j => precision[i, j] * u[j])
            );

        FactorValues WithLoading(int i, int a) =>
            new(
                RealVector.Generate(d, j => MeanLoading(j, i, a)),
                RealMatrix.Generate(d, k, (j, b) => BetweenLoadings(i, a, j, b)),
                RealVector.Generate(d, j => LoadingUniqueness(i, a, j))
            );

        FactorValues WithUniqueness(int i) =>
            new(
                u[i] * precision.Row(i),
                RealMatrix.Generate(d, k, (j, a) => LoadingUniqueness(j, a, i)),
                RealVector.Generate(d, j => precision[i, j] * y[i, j])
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
