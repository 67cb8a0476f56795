using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>
/// Decides from the data whether a censored regression has no finite maximum. In Olsen's parameters γ = β/σ and
/// τ = 1/σ the log-likelihood is concave, so that happens in just three ways: it rises for ever along some γ
/// (separation), it rises for ever with τ, or it is highest at τ = 0. This file has the last two.
/// </summary>
/// <param name="table">The rows.</param>
/// <param name="predictors">Their predictors, with names and weights.</param>
internal sealed partial class CensoredDivergence(CensoredTable table, Dataset predictors)
{
    /// <summary>Newton's method fits a probit model in far fewer steps than this.</summary>
    private const int MostNewtonSteps = 100;

    /// <summary>It has converged at a step this short, on standardised predictors.</summary>
    private const double ShortStep = 1e-10;

    private readonly RealVector means = predictors.Summary().Means;
    private readonly RealVector deviations = [.. predictors.Summary().Variances.Select(Math.Sqrt)];

    private IEnumerable<int> Rows => Enumerable.Range(0, table.RowCount);

    /// <summary>A warning for each way in which parameters run to infinity, the fullest account first.</summary>
    public IEnumerable<Warning> Warnings()
    {
        Warning[] separations = [.. Separations()];

        // An exact response keeps σ finite. If it lets σ reach zero the likelihood is unbounded, as the M-step finds.
        if (Rows.Any(i => table.Bounds(i).IsPoint))
            return separations;

        // Limits that the predictors determine, as one threshold for all is, say nothing of σ either way.
        var limits = StandardisedLimits();
        if (Cone.NullSpace(CrossProduct(limits.Select(Inequality), means.Count + 2)).Length > 0)
            return separations;

        if (LimitsAreOrdered(limits))
            return [.. separations, VarianceVanishes()];

        var canExplode = separations.Length == 0 && !table.IsTruncated && Rows.All(i => Side(i) != 0);
        return canExplode && IsHighestAtZeroTau(limits) ? [VarianceExplodes()] : separations;
    }

    private static Warning VarianceVanishes()
    {
        const string Message =
            "There is no maximum: the variance runs to zero, because some coefficients put every row's mean within "
            + "its bounds, and nothing then determines beta any closer.";
        return OfEveryParameter(Message);
    }

    private static Warning VarianceExplodes()
    {
        const string Message =
            "There is no finite maximum: the variance runs to infinity, and beta with it. Every row has only one "
            + "bound, and a higher bound is no more often an upper one, so the data set no limit to the spread.";
        return OfEveryParameter(Message);
    }

    private static Warning OfEveryParameter(string message)
    {
        var warning = new Warning(WarningKind.Infinite, message) { Parameters = ["beta", "variance"] };
        return warning.WithRemedies(new Remedy("hold the variance at a known value"));
    }

    private static Matrix<double> CrossProduct(IEnumerable<Vector<double>> rows, int size)
    {
        var sum = new double[size * size];
        foreach (var row in rows)
            SmallMatrix.AddProduct(row.AsArray(), row.AsArray(), 1, 1, sum);
        return Matrix<double>.Build.Dense(size, size, sum);
    }

    /// <summary>A row's 1 and standardised predictors.</summary>
    private Vector<double> X(int row) =>
        Vector<double>.Build.Dense(means.Count + 1, j =>
            j == 0 ? 1 : (predictors[row, j - 1] - means[j - 1]) / deviations[j - 1]
        );

    /// <summary>
    /// 1 for a row with only a lower bound, −1 with only an upper one, and 0 with both. A bound at the row's truncation
    /// limit says nothing, and does not count.
    /// </summary>
    private int Side(int row)
    {
        if (table.Bounds(row).IsPoint)
            return 0;
        if (table.Bounds(row).Upper == table.Limits(row).Upper)
            return 1;
        return table.Bounds(row).Lower == table.Limits(row).Lower ? -1 : 0;
    }

    private Limit[] StandardisedLimits()
    {
        var lower = Rows.Where(i => Side(i) >= 0).Select(i => new Limit(i, 1, table.Bounds(i).Lower));
        var upper = Rows.Where(i => Side(i) <= 0).Select(i => new Limit(i, -1, table.Bounds(i).Upper));
        Limit[] limits = [.. lower, .. upper];

        var least = limits.Min(limit => limit.Value);
        var range = limits.Max(limit => limit.Value) - least;
        return [.. limits.Select(limit => limit with { Value = range > 0 ? (limit.Value - least) / range : 0 })];
    }

    /// <summary>The a for which a · (γ, τ) is the distance of the row's mean inside the limit, in units of σ.</summary>
    private Vector<double> Inequality(Limit limit) =>
        limit.Side * Vector<double>.Build.DenseOfArray([.. X(limit.Row), -limit.Value]);

    /// <summary>Whether some (γ, τ) with τ above zero has every row's mean within its bounds.</summary>
    private bool LimitsAreOrdered(Limit[] limits)
    {
        var tauIsPositive = Vector<double>.Build.DenseOfArray([.. new double[means.Count + 1], 1]);
        var direction = Cone.Direction(limits.Select(Inequality).Append(tauIsPositive));
        return direction is not null && direction * tauIsPositive > Cone.Negligible;
    }

    /// <summary>
    /// With one limit c a row, the log-likelihood is Σ w log Φ(±(xᵀγ − τc)). At τ = 0 that is a probit model of the
    /// side. This fits it by Newton's method, and asks whether raising τ from there fails to help.
    /// </summary>
    private bool IsHighestAtZeroTau(Limit[] limits)
    {
        var total = Rows.Sum(table.Weight);
        var size = means.Count + 1;
        var gamma = Vector<double>.Build.Dense(size);
        for (var iteration = 0; iteration < MostNewtonSteps; iteration++)
        {
            var score = Vector<double>.Build.Dense(size);
            var information = Matrix<double>.Build.Dense(size, size);
            var slopeInTau = 0.0;
            foreach (var limit in limits)
            {
                var x = limit.Side * X(limit.Row);
                var weight = table.Weight(limit.Row) / total;
                var z = TruncatedNormal.Of(-(x * gamma), double.PositiveInfinity, double.PositiveInfinity);

                score += weight * z.Mean * x;
                information += weight * (1 - z.Variance) * x.OuterProduct(x);
                slopeInTau -= weight * z.Mean * limit.Side * limit.Value;
            }

            var step = information.Solve(score);
            if (step.L2Norm() < ShortStep)
                return slopeInTau <= ShortStep;
            gamma += step;
        }
        return false;
    }

    /// <summary>A row's lower bound, on side 1, or its upper bound, on side −1.</summary>
    private readonly record struct Limit(int Row, int Side, double Value);
}
