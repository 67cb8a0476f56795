using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>The rows of a multilevel model, once they have been checked.</summary>
/// <param name="Y">The response.</param>
/// <param name="X">The fixed predictors, without the intercept.</param>
/// <param name="Factors">The grouping factors.</param>
/// <param name="Z">For each, its random predictors, without the intercept.</param>
internal sealed record MultilevelRows(Dataset Y, Dataset X, GroupingFactor[] Factors, Dataset[] Z)
{
    public Dataset XY => Y.WithColumns([.. X.Columns, .. Y.Columns]);

    public static Either<EmError, MultilevelRows> Of(
        Dataset response,
        Dataset? predictors,
        IReadOnlyList<GroupingFactor> factors
    )
    {
        if (factors.Count == 0 || factors.DistinctBy(factor => factor.Name).Count() < factors.Count)
            return new EmError.InvalidData("There must be one or more grouping factors, with different names.");
        if (response.ColumnCount != 1)
            return new EmError.InvalidData($"The mixed model takes one response, not {response.ColumnCount}.");
        if (factors.FirstOrDefault(factor => factor.OfRow.Length != response.RowCount) is { } other)
            return new EmError.InvalidData(
                $"There are {response.RowCount} rows but {other.OfRow.Length} labels of {other.Name}."
            );
        if (response.WeightsAre == WeightKind.Sampling)
            return new EmError.InvalidData(
                "Several grouping factors take only weights that count rows, and no sampling weights."
            );

        return from valid in response.Valid()
            from y in valid.Complete("the mixed model")
            from x in LeastSquares.Predictors(predictors, y)
            from z in factors.Select(factor => LeastSquares.Predictors(factor.Random, y)).Collect()
            select new MultilevelRows(y, x, [.. factors], [.. z]);
    }

    /// <summary>The effects that each group of a factor has.</summary>
    public int EffectsOf(int factor) => Z[factor].ColumnCount + 1;

    /// <summary>Ends the step that is running, unless the parameters are of these predictors and factors.</summary>
    public void Require(MultilevelParameters p)
    {
        Formulas.RequireCount(p.Coefficients.Count, X.ColumnCount + 1, "coefficients");
        Formulas.RequireCount(p.Random.Count, Factors.Length, "grouping factors");
        for (var k = 0; k < Factors.Length; k++)
            Formulas.RequireCount(p.Random[k].Dimension, EffectsOf(k), "random effects");
    }

    /// <summary>Draws y = Xβ + Σ Zb + ε.</summary>
    public Dataset Sample(MultilevelParameters p, Random random)
    {
        Require(p);
        RealVector[] Drawn(GroupingFactor factor, int k) =>
            [.. factor.Groups.Select(_ => Draw.Normal(random, new double[EffectsOf(k)], p.Random[k]))];
        var effects = Factors.Select(Drawn).ToArray();

        double Response(int i) =>
            p.Coefficients.Dot([1, .. X.Row(i)])
            + Factors.Select((factor, k) => effects[k][factor.OfRow[i]].Dot([1, .. Z[k].Row(i)])).Sum()
            + Normal.Sample(random, 0, Math.Sqrt(p.ResidualVariance));
        return Dataset.Generate(Y.RowCount, 1, (i, _) => Response(i)).WithNames(Y.Names);
    }

    /// <summary>
    /// The degrees of freedom between a factor's groups: their number, less the predictors that are constant in each,
    /// and less those of the factors that contain it.
    /// </summary>
    public int BetweenGroups(int factor) =>
        Factors[factor].Groups.Count
        - 1
        - X.Columns.Count(column => IsConstantWithin(factor, row => column[row]))
        - Containing(factor).Sum(BetweenGroups);

    /// <summary>The reason why the variances cannot be estimated, or null.</summary>
    public EmError? Fault()
    {
        foreach (var (k, factor) in Factors.Index())
        {
            var twin = Factors
                .Take(k)
                .FirstOrDefault(other =>
                    other.Groups.Count == factor.Groups.Count && IsConstantWithin(k, row => other.OfRow[row])
                );
            var cause =
                factor.Groups.Count < 2 ? "it has only one group"
                : twin is not null ? $"its groups are those of {twin.Name}"
                : factor.Groups.Count * EffectsOf(k) >= Y.TotalWeight
                    ? "it has an effect for every row, as the residual does"
                : BetweenGroups(k) < 1
                    ? "the fixed predictors and the other factors give each of its groups an effect already"
                : null;
            if (cause is not null)
                return new EmError.InvalidData($"The variance of {factor.Name} cannot be estimated: {cause}.")
                {
                    Columns = [factor.Name],
                };
        }
        return null;
    }

    private IEnumerable<int> Containing(int factor) =>
        Enumerable
            .Range(0, Factors.Length)
            .Where(k =>
                Factors[k].Groups.Count < Factors[factor].Groups.Count
                && IsConstantWithin(factor, row => Factors[k].OfRow[row])
            );

    private bool IsConstantWithin(int factor, Func<int, double> ofRow)
    {
        var seen = new double?[Factors[factor].Groups.Count];
        return Enumerable
            .Range(0, Y.RowCount)
            .All(row => (seen[Factors[factor].OfRow[row]] ??= ofRow(row)) == ofRow(row));
    }
}
