namespace EmFunctional.Benchmarks;

/// <summary>
/// Heavily censored, binned and current-status responses, where a small level may be wholly censored.
/// </summary>
internal static class CensoredCases
{
    public static Case Draw(Random random)
    {
        var rows = random.OneOf(12, 25, 60);
        var slope = random.OneOf(0, 1, 3);
        var levelEffect = random.OneOf(0, -2);
        var measured = Awkward.Many(rows, _ => random.Gauss());
        var level = Awkward.Many<double>(rows, row => row < rows / 5 ? 1 : 0);
        var responses = Awkward.Many(rows, row => slope * measured[row] + levelEffect * level[row] + random.Gauss());

        var bounds = random.PerhapsTied(responses).Select(Censoring(random)).ToArray();
        var units = random.Units();
        double[] lower = [.. bounds.Select(bound => units(bound.Lower))];
        double[] upper = [.. bounds.Select(bound => units(bound.Upper))];
        double[][] x = [.. new[] { measured, level }.Take(random.Next(3)).Select(column => random.Disguise(column))];

        var predictors = x.Length > 0 ? Dataset.FromColumns(x) : null;
        var table = Dataset.FromColumns(lower, upper);
        return new(
            Case.Table("Lower, upper, then the predictors", [lower, upper, .. x]),
            new CensoredReference(lower, upper, x),
            () => Answer.Of(CensoredRegression.Create(table, predictors, threads: 1), model => model)
        );
    }

    private static Func<double, (double Lower, double Upper)> Censoring(Random random)
    {
        var limit = random.OneOf(-0.5, 0.5, 1.2);
        var width = random.OneOf(1, 3);

        (double, double) Tobit(double y) => y <= limit ? (double.NegativeInfinity, limit) : (y, y);
        (double, double) Binned(double y) => (width * Math.Floor(y / width), width * (Math.Floor(y / width) + 1));
        (double, double) CurrentStatus(double y)
        {
            var inspected = random.Gauss();
            return y <= inspected ? (double.NegativeInfinity, inspected) : (inspected, double.PositiveInfinity);
        }

        return random.OneOf(Tobit, Tobit, Binned, CurrentStatus);
    }
}
