namespace EmFunctional;

/// <summary>
/// Puts some laws to the cases of consecutive seeds. All the laws see one case before the next is made, so that they
/// share the work of running it.
/// </summary>
internal sealed class Examination(Cases cases, IEnumerable<Law> laws)
{
    private readonly Tally[] tallies = [.. laws.Select(law => new Tally(law))];
    private ModelPart[] parts = [];

    /// <summary>The number of cases in which each law is to hold.</summary>
    private int wanted;

    public Action<LawProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public LawReport Report => new([.. tallies.Select(tally => tally.ResultOf(wanted))], parts);

    /// <summary>Goes on until each law has held in so many more cases, or has failed.</summary>
    public void TryMore(int count, long firstSeed)
    {
        wanted += count;
        try
        {
            for (var i = 0; tallies.Any(tally => tally.Needs(wanted)); i++)
                TryCase(unchecked(firstSeed + i), number: i + 1);
        }
        catch (OperationCanceledException) when (Cancellation.IsCancellationRequested)
        {
            // The report shows which laws were cut short.
        }
    }

    private void TryCase(long seed, int number)
    {
        var trial = cases.Begin(seed, Cancellation);
        foreach (var tally in tallies.Where(tally => tally.Needs(wanted)))
        {
            Progress?.Invoke(new(tally.Law, number, ShareDone()));
            Cancellation.ThrowIfCancellationRequested();
            tally.Record(trial.Try(tally.Law, everyAxis: tally.Held == 0), seed);
        }

        if (parts.Length == 0)
            parts = trial.Parts;
    }

    private double ShareDone() => tallies.Average(tally => tally.ShareDoneOf(wanted));
}
