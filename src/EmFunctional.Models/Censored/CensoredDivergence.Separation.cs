using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

// Separation: a direction v of the coefficients with xᵀv = 0 in every row that has two bounds or is exact, and that
// moves no other row's mean towards its bound. The likelihood rises along it for ever.
internal sealed partial class CensoredDivergence
{
    /// <summary>A part of a unit direction below this is rounding error.</summary>
    private const double SmallestPart = 1e-6;

    /// <summary>
    /// The whole separation, and then each censored level alone, which still runs away when another is held.
    /// </summary>
    private IEnumerable<Warning> Separations()
    {
        if (SeparatingDirection() is not { } direction)
            return [];

        CensoredLevel[] levels = [.. CensoredLevels()];
        int[] moved = [.. Rows.Where(i => Side(i) * (X(i) * direction) > SmallestPart)];
        var inLevels = levels.SelectMany(level => level.Rows).ToHashSet();

        var whole = moved.All(inLevels.Contains) && levels.Length > 0 ? Describe(levels) : Describe(direction, moved);
        return [whole, .. levels.Select(level => Describe([level]))];
    }

    private Vector<double>? SeparatingDirection()
    {
        // Usually the rows with two bounds determine every coefficient, and nothing is left to search.
        var free = Cone.NullSpace(CrossProduct(Rows.Where(i => Side(i) == 0).Select(X), means.Count + 1));
        if (free.Length == 0)
            return null;

        var basis = Matrix<double>.Build.DenseOfColumnVectors(free);
        var direction = Cone.Direction(Rows.Where(i => Side(i) != 0).Select(i => Side(i) * X(i) * basis));
        return direction is null ? null : basis * direction;
    }

    private IEnumerable<CensoredLevel> CensoredLevels() =>
        Levels().Where(level => level.Rows.Select(Side).Distinct().ToArray() is [not 0]);

    /// <summary>
    /// The rows that each 0/1 predictor marks, and those of each reference level. Predictors named "g=b" and "g=c"
    /// are taken for levels of one factor g.
    /// </summary>
    private IEnumerable<CensoredLevel> Levels()
    {
        var names = predictors.Names;
        var indicators = Enumerable.Range(0, names.Count).Where(j => predictors.Columns[j].All(x => x is 0 or 1));
        foreach (var factor in indicators.GroupBy(j => names[j].Split('=')[0]))
        {
            foreach (var j in factor)
            {
                var words = names[j].Split('=', 2) is [_, var level]
                    ? $"of level {level} of {factor.Key}"
                    : $"in which {names[j]} is 1";
                yield return new(words, [.. Rows.Where(i => predictors[i, j] == 1)], [j + 1]);
            }

            if (Rows.Any(i => factor.Sum(j => predictors[i, j]) > 1))
                continue;

            var isNamedFactor = names[factor.First()] != factor.Key;
            var reference = isNamedFactor ? $"of the reference level of {factor.Key}" : $"in which {factor.Key} is 0";
            int[] unmarked = [.. Rows.Where(i => factor.All(j => predictors[i, j] == 0))];
            yield return new(reference, unmarked, [0, .. factor.Select(j => j + 1)]);
        }
    }

    private Warning Describe(CensoredLevel[] levels)
    {
        string Cause(CensoredLevel level) =>
            $"every row {level.Words} is censored on the {(Side(level.Rows[0]) > 0 ? "right" : "left")}";

        var coefficients = levels.SelectMany(level => level.Coefficients).Distinct().Order();
        return RunsToInfinity(coefficients, string.Join(", and ", levels.Select(Cause)))
            .WithRemedies(new("leave those rows out"), new("merge their level with another"));
    }

    private Warning Describe(Vector<double> direction, int[] moved)
    {
        int[] slopes = [.. Enumerable.Range(1, means.Count).Where(j => Math.Abs(direction[j]) > SmallestPart)];

        // The intercept is the mean where the predictors as given are zero.
        var intercept = direction[0] - slopes.Sum(j => direction[j] * means[j - 1] / deviations[j - 1]);
        int[] coefficients = Math.Abs(intercept) > SmallestPart ? [0, .. slopes] : slopes;

        var names = string.Join(", ", slopes.Select(j => predictors.Names[j - 1]));
        var cause = slopes.Length switch
        {
            0 => "every row is censored on the same side",
            1 => $"{names} separates {moved.Length} censored rows perfectly by their side",
            _ => $"a combination of {names} separates {moved.Length} censored rows perfectly by their side",
        };
        return RunsToInfinity(coefficients, cause).WithRemedies(new("use fewer predictors"), new("use more rows"));
    }

    private Warning RunsToInfinity(IEnumerable<int> coefficients, string cause)
    {
        var labels = LeastSquares.Labels(predictors);
        ValueList<string> names = [.. coefficients.Select(j => $"beta[{labels[j]}]")];

        var verb = names.Count == 1 ? "runs" : "run";
        var message = $"There is no finite maximum: {cause}, so {string.Join(", ", names)} {verb} to infinity.";
        return new(WarningKind.Infinite, message) { Parameters = names };
    }

    /// <summary>The rows of a level, and the coefficients that move their mean alone, the intercept being 0.</summary>
    private sealed record CensoredLevel(string Words, int[] Rows, int[] Coefficients);
}
