namespace EmFunctional;

/// <summary>
/// The verdict on a random run. Noise can take a variance to nothing, and the draws then stop moving the values that
/// depend on it, which looks just like convergence. A variance may also be small because the data say so. To tell, it
/// is made far larger, and a short run of SAEM shows whether the data bring it back.
/// </summary>
internal static class Freeze
{
    /// <summary>A variance is in doubt below this share of its start.</summary>
    private const double DoubtfulShare = 1e-2;

    /// <summary>It is then made so many times as large.</summary>
    private const double Inflation = 1000;

    /// <summary>It has come back within this factor, which allows for one draw of a few units.</summary>
    private const double MostDisagreement = 5;

    /// <summary>
    /// Time to anneal, and then for any variance of which a tenth of the information is observed to return.
    /// </summary>
    private const int TrialIterations = 100;

    /// <summary>The last state of a run, ended as stalled if it was random and has frozen.</summary>
    public static State<TParams> Judged<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams start,
        State<TParams> last,
        Seed seed,
        CancellationToken cancellation
    )
    {
        var isExposed = last.Traits.HasFlag(CycleTraits.Noisy) && !last.Traits.HasFlag(CycleTraits.KeptWarm);
        var isRandom = isExposed && model.Has(Piece.Sampler) && model.Has(Piece.Merge);
        var variances = isRandom && last.Status == Status.Converged ? Variances.In(model, start) : [];
        if (variances.Length == 0)
            return last;

        var first = model.Coordinates.Values(start);
        var values = model.Coordinates.Values(last.Parameters);
        var saem = model.Steps.StochasticApproximation(TrialIterations) >> model.Steps.M;

        // A plain number that can be negative, and stays so for a cycle, is no variance.
        bool IsOneSided(int index) =>
            !model
                .Coordinates.FromValues(start, [.. values.Select((value, i) => i == index ? -first[i] : value)])
                .Bind(negated => model.CreateRun(negated, saem, seed, cancellation))
                .Map(run => run.Until(Stop.After(1)).Last())
                .Exists(next => next.Failure is null && model.Coordinates.Values(next.Parameters)[index] < 0);
        int[] doubtful =
        [
            .. variances.Where(index => Math.Abs(values[index]) < DoubtfulShare * first[index] && IsOneSided(index)),
        ];
        if (doubtful.Length == 0)
            return last;

        var reheated = Variances.Raised(
            model.Coordinates,
            last.Parameters,
            doubtful,
            [.. values.Select((value, i) => value > 0 ? Inflation * value : first[i])]
        );
        if (!model.CreateRun(reheated, saem, seed, cancellation).TryGet(out var run, out _))
            return last;

        var again = run.Until(Stop.After(TrialIterations)).Last();
        var spent = last with { ESteps = last.ESteps + again.ESteps };
        if (again.Failure is { } breakdown)
            return spent.EndedAs(breakdown);

        var sound = model.Coordinates.Values(again.Parameters);
        var names = model.Coordinates.Names(start);
        string[] frozen =
        [
            .. doubtful
                .Where(index => sound[index] > MostDisagreement * Math.Abs(values[index]))
                .Select(index => names[index]),
        ];
        if (frozen.Length == 0)
            return spent;

        var cause =
            $"The run has frozen: {Text.Words(frozen)} has all but vanished, so the draws no longer move the other values.";
        return spent.EndedAs(
            new EmError.Stalled(cause).WithRemedies(
                new("use more draws"),
                new("use StochasticApproximation with its defaults")
            )
        );
    }
}
