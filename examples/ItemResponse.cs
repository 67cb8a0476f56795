namespace EmFunctional.Examples;

/// <summary>
/// Two-parameter item response on five items of the LSAT (Bock and Lieberman 1970), from its density.
/// </summary>
public static class ItemResponse
{
    public sealed record Items(RealVector Easiness, RealVector Slope);

    private const int Count = 5;

    /// <summary>The examinees with each pattern of answers, from 00000 to 11111.</summary>
    private static readonly double[] Examinees = Samples.Column("lsat", "examinees");

    public static readonly Items Start = new([0, 0, 0, 0, 0], [1, 1, 1, 1, 1]);

    private static double LogAnswer(int pattern, double ability, Items p, int item)
    {
        var isRight = (pattern >> (Count - 1 - item) & 1) == 1;
        var logit = p.Easiness[item] + p.Slope[item] * ability;
        return -Log(1 + Exp(isRight ? -logit : logit));
    }

    public static Dictionary<string, Model<Items, WeightedList<(int Unit, RealVector Hidden)>>> Models()
    {
        // snippet: item-response
        var items = Enumerable.Range(0, Count);
        var draft = Model.FromJoint<int, RealVector, Items>(
            Enumerable.Range(0, Examinees.Length),
            Latent.Normal(),
            (pattern, u, p) => Normal.PDFLn(0, 1, u[0]) + items.Sum(item => LogAnswer(pattern, u[0], p, item)),
            weights: Examinees
        );

        // The items share no parameter, so each has a term of Q to itself.
        var derived = draft
            .WithQ(
                (completed, p, item) => completed.Sum(one => LogAnswer(one.Unit, one.Hidden[0], p, item)),
                items.Select(item => new[] { $"easiness[{item + 1}]", $"slope[{item + 1}]" })
            )
            .WithSchedule(steps => steps.E >> steps.M);

        // Rasch's model has one slope for all.
        var rasch = draft.Tying("slope[1]", "slope[2]", "slope[3]", "slope[4]", "slope[5]");
        // end

        return new()
        {
            ["draft"] = draft,
            ["derived"] = derived,
            ["rasch"] = rasch,
        };
    }

    public static void Run()
    {
        foreach (var (name, model) in Models())
        {
            var fit = model.Fit(Start).OrThrow();
            Console.WriteLine($"{name}: {fit.Status}, log-likelihood {fit.LogLikelihood:F3}, AIC {model.Aic(fit):F2}");
        }
    }
}
