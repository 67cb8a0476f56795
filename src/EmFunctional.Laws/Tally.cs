namespace EmFunctional;

/// <summary>Counts how one law fares on case after case, until one of them ends the search.</summary>
internal sealed class Tally(Law law)
{
    /// <summary>
    /// A law is starved once this many cases were discarded, if they outnumber the others. It is large enough that a
    /// few unlucky cases at the beginning do not fail a model.
    /// </summary>
    private const int DiscardsToStarve = 20;

    private int discarded;
    private long worth;
    private ValueList<ModelPart> checkedParts = [];
    private ValueList<ModelPart> clearedParts = [];

    public Law Law => law;

    /// <summary>The number of cases in which the law held.</summary>
    public int Held { get; private set; }

    /// <summary>The outcome if the law was broken, skipped or starved, after which no more cases are tried.</summary>
    public LawResult? Failure { get; private set; }

    private bool MostWereDiscarded => discarded > Held;

    /// <summary>Whether the law has yet to hold in enough cases, and in at least as many as were discarded.</summary>
    public bool Needs(int count) => Failure is null && (worth < count || MostWereDiscarded);

    public double ShareDoneOf(int count) => Failure is null ? Math.Min(1, (double)worth / count) : 1;

    /// <summary>The outcome of a check that asked for so many cases.</summary>
    public LawResult ResultOf(int count)
    {
        if (Failure is not null)
            return Failure;

        var cases = Held == 1 ? "1 case" : $"{Held} cases";
        if (Needs(count))
            return new(law, Verdict.Cancelled, $"It had held in {cases}.");

        var discards = discarded > 0 ? $", and {discarded} discarded" : "";
        return new(law, Verdict.Held, cases + discards) { Checked = checkedParts, Cleared = clearedParts };
    }

    public void Record(Finding finding, long seed)
    {
        switch (finding)
        {
            case Finding.Held held:
                Held++;
                worth += held.Worth;
                checkedParts = [.. checkedParts.Union(held.Checked)];
                clearedParts = [.. clearedParts.Union(held.Cleared)];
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
                Failure = new(law, Verdict.Broken, broken.Describe(law, seed))
                {
                    Suspects = [.. broken.Suspects],
                    Threw = broken.Threw,
                };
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
