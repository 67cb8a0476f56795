namespace EmFunctional;

/// <summary>Counts how one law fares on case after case, until one of them ends the search.</summary>
internal sealed class Tally(Law law, Cases cases)
{
    /// <summary>
    /// A law is starved once this many cases were discarded, if they outnumber the others. It is large enough that a
    /// few unlucky cases at the beginning do not fail a model.
    /// </summary>
    private const int DiscardsToStarve = 20;

    private int discarded;

    /// <summary>The number of cases in which the law held.</summary>
    public int Held { get; private set; }

    /// <summary>The outcome if the law was broken, skipped or starved, after which no more cases are tried.</summary>
    public LawResult? Failure { get; private set; }

    /// <summary>The outcome so far.</summary>
    public LawResult Result
    {
        get
        {
            var discards = discarded > 0 ? $", and {discarded} discarded" : "";
            return Failure ?? new(law, Verdict.Held, $"{Held} cases{discards}");
        }
    }

    private bool MostWereDiscarded => discarded > Held;

    /// <summary>
    /// Tries the cases of consecutive seeds until the law has held in <paramref name="count"/> cases in all, and in at
    /// least as many as were discarded.
    /// </summary>
    public void TryUntilHeldIn(int count, long firstSeed)
    {
        for (var i = 0; Failure is null && (Held < count || MostWereDiscarded); i++)
            Try(unchecked(firstSeed + i));
    }

    private void Try(long seed)
    {
        switch (cases.Try(law, seed))
        {
            case Finding.Held:
                Held++;
                break;
            case Finding.Discarded(var why):
                Discard(why);
                break;
            case Finding.Skipped(var why):
                Failure = new(law, Verdict.Skipped, why);
                break;
            case Finding.Unchecked(var why):
                Failure = new(law, Verdict.Starved, why);
                break;
            case Finding.Broken broken:
                Failure = new(law, Verdict.Broken, broken.Describe(law, seed));
                break;
        }
    }

    private void Discard(string why)
    {
        discarded++;
        if (discarded < DiscardsToStarve || !MostWereDiscarded)
            return;

        var detail =
            $"{discarded} of {discarded + Held} cases were discarded. The last: {why} "
            + "Try data that suits the model better, or call Without on the cases.";
        Failure = new(law, Verdict.Starved, detail);
    }
}
