namespace EmFunctional;

/// <summary>Makes the case of one seed, turns exceptions into findings, and shrinks a counterexample.</summary>
internal sealed class Trial<TData, TParams, TStats>(
    Recipe<TData, TParams, TStats> recipe,
    long seed,
    CancellationToken cancellation
) : ITrial
{
    /// <summary>The most candidates tried for one counterexample, so that even an endless shrinker stops.</summary>
    private const int MostShrinks = 500;

    /// <summary>Stack frames that begin so are of libraries that the model's code called, and are not blamed.</summary>
    private static readonly string[] LibraryFrames = ["at System.", "at MathNet.", "at EmFunctional.Real"];

    /// <summary>
    /// Each candidate would be one more chance of a false alarm for a law that draws, and many runs for the others.
    /// </summary>
    private static readonly Law[] NeverShrunk =
    [
        Law.Sampler,
        Law.Posterior,
        Law.Simulation,
        Law.ExpectedInformation,
        Law.Resampling,
        Law.Acceleration,
        Law.Stopping,
    ];

    private Case<TData, TParams, TStats>? shared;

    public ModelPart[] Parts { get; private set; } = [];

    public Finding Try(Law law, bool everyAxis)
    {
        if (recipe.LeftOut.Contains(law))
            return new Finding.Skipped("The cases leave it out.");

        object? shownData = null;
        var finding = Guarded(() =>
        {
            // Purity has data and a model of its own, which no other law can have changed, nor will see changed.
            var isAlone = law == Law.Purity;
            var data = shared is null || isAlone ? recipe.DataOf(seed) : shared.Data;
            shownData = data;

            var tried = isAlone ? CaseOn(data) : shared ??= CaseOn(data);
            Parts = tried.Parts;
            var found = tried.Check(law, everyAxis);
            return found is Finding.Broken broken ? Shrink(broken, data, law, everyAxis) : found;
        });
        return finding is Finding.Broken { Threw: true } thrown ? thrown with { Data = shownData } : finding;
    }

    private Case<TData, TParams, TStats> CaseOn(TData data) => new(recipe, data, seed, new Watch(cancellation));

    /// <summary>Moves to the first smaller data that still breaks the law, until there is none.</summary>
    private Finding.Broken Shrink(
        Finding.Broken broken,
        TData data,
        Law law,
        bool everyAxis,
        int triesLeft = MostShrinks
    )
    {
        var candidates = NeverShrunk.Contains(law) ? [] : recipe.Data.Shrinker(data);
        foreach (var smaller in candidates.Take(triesLeft))
        {
            triesLeft--;

            // An exception does not count, since a model need not cope with data smaller than its generator makes.
            var finding = Guarded(() => CaseOn(smaller).Check(law, everyAxis));
            if (
                finding is Finding.Broken { Threw: false } stillBroken
                && stillBroken.Suspects.SequenceEqual(broken.Suspects)
            )
                return Shrink(stillBroken, smaller, law, everyAxis, triesLeft);
        }
        return broken with { Data = data };
    }

    private Finding Guarded(Func<Finding> check)
    {
        try
        {
            return check();
        }
        catch (EmException refusal)
        {
            return new Finding.Discarded(refusal.Message);
        }
        catch (Exception fault) when (IsProgrammingMistake(fault))
        {
            var what = $"{fault.GetType().Name}: {fault.Message}";
            var cause = $"The model's code threw, {FrameToBlame(fault)}";
            return new Finding.Broken(what, Parameters: null, cause, Watch.ThrowersOf(fault)) { Threw = true };
        }
    }

    /// <summary>Anything but the caller's request to stop, or a machine that has run out of memory.</summary>
    private bool IsProgrammingMistake(Exception fault) =>
        fault switch
        {
            OperationCanceledException => !cancellation.IsCancellationRequested,
            _ => fault is not OutOfMemoryException,
        };

    /// <summary>The innermost line of the stack trace that is not in a library.</summary>
    private static string? FrameToBlame(Exception fault)
    {
        static bool IsInLibrary(string frame) =>
            LibraryFrames.Any(prefix => frame.StartsWith(prefix, StringComparison.Ordinal));

        var frames = fault.StackTrace?.Split('\n', StringSplitOptions.TrimEntries);
        return frames?.FirstOrDefault(frame => !IsInLibrary(frame));
    }
}
