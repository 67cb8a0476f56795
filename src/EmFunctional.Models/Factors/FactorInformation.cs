using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// The information of <see cref="FactorModel"/> in closed form (Jennrich and Thayer 1973). With P = Σ⁻¹, B = PΛ and
/// C = ΛᵀB, one row has P on the mean, and
/// <code>
/// λᵢₐ with λⱼᵦ    Wᵢⱼ Cₐᵦ + Bᵢᵦ Bⱼₐ − (Wᵢⱼ − Pᵢⱼ) δₐᵦ
/// λᵢₐ with ψⱼ     Wᵢⱼ Bⱼₐ
/// ψᵢ with ψⱼ      Pᵢⱼ (Wᵢⱼ − ½ Pᵢⱼ)
/// </code>
/// W = P gives the expected information. W = P S P/n gives the observed one, at a maximum for complete rows.
/// </summary>
internal static class FactorInformation
{
    public static RealMatrix Expected(Dataset data, FactorParameters p, FactorCoordinates coordinates, bool isotropic)
    {
        var patterns = Patterns.Of(data);
        RealMatrix OfPattern(int[] rows, int pattern)
        {
            var precision = new FactorCovariance(p, patterns.Missing[pattern]).Solve(RealMatrix.Identity(p.Mean.Count));
            return rows.Sum(data.Weight) * OfOneRow(precision, w: precision, p, coordinates, isotropic);
        }

        return patterns.Rows.Select(OfPattern).Aggregate((sum, term) => sum + term);
    }

    /// <summary>The estimates with errors from the observed information of complete rows with these moments.</summary>
    /// <param name="s">The moments.</param>
    /// <param name="p">Their maximum.</param>
    /// <param name="coordinates">The coordinates.</param>
    /// <param name="isotropic">Whether the columns share one uniqueness.</param>
    /// <param name="onBoundary">The names of the uniquenesses that are zero, which get no error.</param>
    /// <param name="level">The coverage of the intervals.</param>
    public static Either<EmError, ValueList<Estimate>> Estimates(
        Moments s,
        FactorParameters p,
        FactorCoordinates coordinates,
        bool isotropic,
        IEnumerable<string> onBoundary,
        double level
    )
    {
        var d = p.Mean.Count;
        var sigma = new FactorCovariance(p);
        var w = sigma.Solve(sigma.Solve(s.Scatter).Transpose()) / s.Weight;
        var ofRow = OfOneRow(sigma.Solve(RealMatrix.Identity(d)), w, p, coordinates, isotropic);

        var names = coordinates.ToCoordinates().Names(p);
        var values = coordinates.ToCoordinates().Values(p);
        int[] free = [.. Enumerable.Range(0, names.Count).Where(i => !onBoundary.Contains(names[i]))];
        var information = RealMatrix.Generate(free.Length, free.Length, (i, j) => s.Weight * ofRow[free[i], free[j]]);
        if (!Covariance.FromMatrix(information).TryGet(out var factored, out _))
        {
            var singular = new EmError.Degenerate(
                "The information is singular: the data do not determine the loadings."
            );
            return singular.WithRemedies(new("use fewer factors"), new("choose other anchors"));
        }

        // The inverse of L Lᵀ has the squared lengths of the columns of L⁻¹ on its diagonal.
        var inverseRoot = factored.Whitener.Transpose();
        var firstUniqueness = names.Count - (isotropic ? 1 : d);
        var reach = Normal.InvCDF(0, 1, (1 + level) / 2);
        Estimate EstimateAt(int index)
        {
            var value = values[index];
            var place = Array.BinarySearch(free, index);
            if (place < 0)
                return new(names[index], value);

            var error = Math.Sqrt(inverseRoot.Row(place).Dot(inverseRoot.Row(place)));
            if (index < firstUniqueness)
                return new(names[index], value, error, value - reach * error, value + reach * error);

            // A variance has its interval in the logarithm, so that it stays positive.
            var factor = Math.Exp(reach * error / value);
            return new(names[index], value, error, value / factor, Math.Min(value * factor, double.MaxValue));
        }
        return ValueList.Of([.. Enumerable.Range(0, names.Count).Select(EstimateAt)]);
    }

    private static RealMatrix OfOneRow(
        RealMatrix precision,
        RealMatrix w,
        FactorParameters p,
        FactorCoordinates coordinates,
        bool isotropic
    )
    {
        var (d, k) = (p.Loadings.RowCount, p.Loadings.ColumnCount);
        var b = precision * p.Loadings;
        var c = p.Loadings.Transpose() * b;
        RealVector zeros = new double[d];

        double BetweenLoadings(int i, int a, int j, int other) =>
            w[i, j] * c[a, other] + b[i, other] * b[j, a] - (a == other ? w[i, j] - precision[i, j] : 0);

        FactorValues WithMean(int i) => new(precision.Row(i), 0 * b, zeros);

        FactorValues WithLoading(int i, int a) =>
            new(
                zeros,
                RealMatrix.Generate(d, k, (j, other) => BetweenLoadings(i, a, j, other)),
                RealVector.Generate(d, j => w[i, j] * b[j, a])
            );

        FactorValues WithUniqueness(int i) =>
            new(
                zeros,
                RealMatrix.Generate(d, k, (j, a) => w[i, j] * b[i, a]),
                RealVector.Generate(d, j => precision[i, j] * (w[i, j] - precision[i, j] / 2))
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
