namespace EmFunctional.Examples;

/// <summary>
/// Two-parameter item response on five items of the LSAT (Bock and Lieberman 1970), from its density.
/// </summary>
public static class ItemResponse
{
    public sealed record Items(RealVector Easiness, RealVector Slope);

    private const int Count = 5;

    /// <summary>The examinees with each pattern of answers, from 00000 to 11111.</summary>
    private static readonly double[] Examinees =
    [
        3,
        6,
        2,
        11,
        1,
        1,
        3,
        4,
        1,
        8,
        0,
        16,
        0,
        3,
        2,
        15,
        10,
        29,
        14,
        81,
        3,
        28,
        15,
        80,
        16,
        56,
        21,
        173,
        11,
        61,
        28,
        298,
    ];

    private static double LogAnswer(int pattern, double ability, Items p, int item)
    {
        var isRight = (pattern >> (Count - 1 - item) & 1) == 1;
        var logit = p.Easiness[item] + p.Slope[item] * ability;
        return -Log(1 + Exp(isRight ? -logit : logit));
    }

    public static void Run()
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

        var start = new Items([0, 0, 0, 0, 0], [1, 1, 1, 1, 1]);
        foreach (
            var (name, model, reference) in new[]
            {
                ("draft", draft, -2466.653),
                ("derived", derived, -2466.653),
                ("rasch", rasch, -2466.938),
            }
        )
        {
            var fit = model.Fit(start).OrThrow();
            Console.WriteLine($"{name}: {fit.Status}, log-likelihood {fit.LogLikelihood:F3}, AIC {model.Aic(fit):F2}");
            Claim.That(fit.LogLikelihood - reference is > -1e-3 and < 1e-3, $"{name} reaches the maximum of R's ltm");
        }
    }
}
