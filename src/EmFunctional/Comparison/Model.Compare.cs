namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Runs each schedule from each start, as <c>Iterate</c> and <c>Until</c> do: with no accelerator added, and no
    /// verdict but that a random run has frozen. A schedule that is refused has a row that says why.
    /// </summary>
    /// <param name="schedules">The rows of the table.</param>
    /// <param name="starts">The parameters from which every schedule is run.</param>
    /// <param name="stop">When each run ends; <see cref="Stop.Default"/> by default.</param>
    /// <param name="seed">The randomness of Monte Carlo steps, which is the same in every run.</param>
    /// <param name="clock">The time since any fixed moment. Without it, nothing is timed.</param>
    /// <param name="cancellation">Ends the comparison, and keeps the runs that were finished.</param>
    /// <exception cref="ArgumentException">There is no schedule or no start, or one is null.</exception>
    public ScheduleComparison<TParams> Compare(
        IEnumerable<EmSchedule<TParams, TStats>> schedules,
        IEnumerable<TParams> starts,
        Stop? stop = null,
        Seed seed = default,
        Func<TimeSpan>? clock = null,
        CancellationToken cancellation = default
    )
    {
        var given = AtLeastOne(starts, nameof(starts)).Select(Either<EmError, TParams>.Right);
        var trials = new Trials<TParams, TStats>(this, stop ?? Stop.Default, seed, clock, cancellation);
        return trials.Compare(AtLeastOne(schedules, nameof(schedules)), [.. given]);
    }

    /// <summary>Runs each schedule from the model's own starts, which are those of <see cref="Start"/>.</summary>
    /// <param name="schedules">The rows of the table.</param>
    /// <param name="starts">How many starts; by default the model decides.</param>
    /// <param name="stop">When each run ends; <see cref="Stop.Default"/> by default.</param>
    /// <param name="seed">The randomness of the starts and of Monte Carlo steps.</param>
    /// <param name="clock">The time since any fixed moment. Without it, nothing is timed.</param>
    /// <param name="cancellation">Ends the comparison, and keeps the runs that were finished.</param>
    /// <exception cref="ArgumentException">There is no schedule or no start, or a schedule is null.</exception>
    public ScheduleComparison<TParams> Compare(
        IEnumerable<EmSchedule<TParams, TStats>> schedules,
        int? starts = null,
        Stop? stop = null,
        Seed seed = default,
        Func<TimeSpan>? clock = null,
        CancellationToken cancellation = default
    )
    {
        var count = starts ?? Pieces.StartCount;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count, nameof(starts));

        // A start can cost passes over the data, so none is made after a cancellation.
        Either<EmError, TParams> OwnStart(int index) =>
            cancellation.IsCancellationRequested ? new EmError.Cancelled() : Start(index, seed);

        var trials = new Trials<TParams, TStats>(this, stop ?? Stop.Default, seed, clock, cancellation);
        return trials.Compare(
            AtLeastOne(schedules, nameof(schedules)),
            [.. Enumerable.Range(0, count).Select(OwnStart)]
        );
    }

    private static T[] AtLeastOne<T>(IEnumerable<T> items, string name)
    {
        ArgumentNullException.ThrowIfNull(items, name);

        T[] copy = [.. items];
        if (copy.Length == 0 || copy.Any(item => item is null))
            throw new ArgumentException($"There must be one or more {name}, and none may be null.", name);
        return copy;
    }
}
