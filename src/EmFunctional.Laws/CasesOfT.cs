namespace EmFunctional;

/// <summary>Cases to which more can be added. Keep them in a variable of type <see cref="Cases"/>.</summary>
public sealed class Cases<TData, TParams, TStats> : Cases
{
    /// <summary>The most candidates tried for one counterexample, so that even an endless shrinker stops.</summary>
    private const int MostShrinks = 500;

    /// <summary>Stack frames that begin so are of libraries that the model's code called, and are not blamed.</summary>
    private static readonly string[] LibraryFrames = ["at System.", "at MathNet.", "at EmFunctional.Real"];

    private readonly Recipe<TData, TParams, TStats> recipe;

    internal Cases(Recipe<TData, TParams, TStats> recipe) => this.recipe = recipe;

    /// <summary>Adds the model of weighted rows, for <see cref="Law.Weights"/>.</summary>
    public Cases<TData, TParams, TStats> WithWeights(Func<TData, double[], Model<TParams, TStats>> model) =>
        new(recipe with { WeightedModel = model });

    /// <summary>
    /// Adds a transformation of the data, such as a shift, a change of scale or none, with that of the parameters that
    /// goes with it.
    /// </summary>
    public Cases<TData, TParams, TStats> WithSymmetry(
        string name,
        Func<TData, TData> data,
        Func<TParams, TParams> parameters
    ) => new(recipe with { Symmetries = [.. recipe.Symmetries, new(name, data, parameters)] });

    /// <summary>Checks this schedule, in place of the model's own cycle and random ones.</summary>
    public Cases<TData, TParams, TStats> WithSchedule(
        Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>> schedule
    ) => new(recipe with { Schedule = schedule });

    /// <summary>Skips laws that the model is not meant to obey.</summary>
    public Cases<TData, TParams, TStats> Without(params Law[] laws) =>
        new(recipe with { LeftOut = [.. recipe.LeftOut, .. laws] });

    internal override Finding Try(Law law, long seed)
    {
        if (recipe.LeftOut.Contains(law))
            return new Finding.Skipped("The cases leave it out.");

        var data = Generators.One(recipe.Data.Generator, new Seed(seed).Split(SeedStream.Data));
        return TryOn(data, law, seed) switch
        {
            Finding.Broken { Threw: true } thrown => thrown with { Data = data },
            Finding.Broken broken => Shrink(broken, data, law, seed, MostShrinks),
            var other => other,
        };
    }

    /// <summary>Moves to the first smaller data that still breaks the law, until there is none.</summary>
    private Finding.Broken Shrink(Finding.Broken broken, TData data, Law law, long seed, int triesLeft)
    {
        foreach (var smaller in recipe.Data.Shrinker(data).Take(triesLeft))
        {
            triesLeft--;

            // An exception does not count, since a model need not cope with data smaller than its generator makes.
            if (TryOn(smaller, law, seed) is Finding.Broken { Threw: false } stillBroken)
                return Shrink(stillBroken, smaller, law, seed, triesLeft);
        }
        return broken with { Data = data };
    }

    private Finding TryOn(TData data, Law law, long seed)
    {
        try
        {
            return new Case<TData, TParams, TStats>(recipe, data, seed).Check(law);
        }
        catch (EmException refusal)
        {
            return new Finding.Discarded(refusal.Message);
        }
        catch (Exception fault) when (IsProgrammingMistake(fault))
        {
            var what = $"{fault.GetType().Name}: {fault.Message}";
            var cause = $"The model's code threw, {FrameToBlame(fault)}";
            return new Finding.Broken(what, Parameters: null, cause) { Threw = true };
        }
    }

    /// <summary>Anything but a request to stop, or a machine that has run out of memory.</summary>
    private static bool IsProgrammingMistake(Exception fault) =>
        fault is not (OperationCanceledException or OutOfMemoryException);

    /// <summary>The innermost line of the stack trace that is not in a library.</summary>
    private static string? FrameToBlame(Exception fault)
    {
        static bool IsInLibrary(string frame) =>
            LibraryFrames.Any(prefix => frame.StartsWith(prefix, StringComparison.Ordinal));

        var frames = fault.StackTrace?.Split('\n', StringSplitOptions.TrimEntries);
        return frames?.FirstOrDefault(frame => !IsInLibrary(frame));
    }
}
