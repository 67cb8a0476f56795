using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>A mixture of so many components that has been fitted, and is ready to be reported.</summary>
internal sealed record FittedSize<TParams, TStats>(
    int Components,
    Fitting<TParams, TStats> Fitting,
    Fit<TParams> Fit,
    Section Criteria
);

/// <summary>
/// Chooses the number of components by bootstrap likelihood-ratio tests. It tests each number against the next, and
/// keeps the first that is not rejected.
/// </summary>
internal sealed class SizeTest(Arguments arguments, SizeTestOptions options)
{
    private static readonly string[] Fields = ["components", "against", "statistic", "pValue", "replicates", "failed"];

    /// <summary>A row of <see cref="Fields"/> for each test that was made.</summary>
    private readonly List<object?[]> tests = [];

    private Terminal Terminal => arguments.Terminal;

    /// <summary>Chooses from a range, reports the chosen fit, and returns the exit status.</summary>
    /// <param name="table">The rows, by which a fault is placed.</param>
    /// <param name="options">The replicates and the level.</param>
    /// <param name="least">The first number of components.</param>
    /// <param name="most">The last.</param>
    /// <param name="fitOf">A number of components → its fit, or why there is none.</param>
    public static int Run<TParams, TStats>(
        Table table,
        SizeTestOptions options,
        int least,
        int most,
        Func<int, Either<EmError, FittedSize<TParams, TStats>>> fitOf
    )
    {
        if (least == most)
            throw new UsageException($"--lrt needs a range to choose from, such as --components {least}-{least + 1}.");

        var run = new SizeTest(table.Arguments, options);
        var chosen = table.Unwrap(fitOf(least));
        while (chosen.Components < most && run.LargerIfRejected(chosen, fitOf(chosen.Components + 1)) is { } larger)
            chosen = larger;

        if (chosen.Components == most)
            run.Terminal.Note($"The tests reject each number of components below {most}, where the range ends.");

        var section = new Section("likelihoodRatioTests", "Bootstrap likelihood-ratio tests", Fields, run.tests);
        return chosen.Fitting.Finish(chosen.Fit, chosen.Criteria, section);
    }

    /// <summary>The fit with one more component if the test calls for it. Otherwise null, with a note of why.</summary>
    private FittedSize<TParams, TStats>? LargerIfRejected<TParams, TStats>(
        FittedSize<TParams, TStats> smaller,
        Either<EmError, FittedSize<TParams, TStats>> larger
    )
    {
        var k = smaller.Components;
        if (!larger.Bind(next => Test(smaller, next)).TryGet(out var test, out var error))
        {
            var cause = error.Describe(arguments.Wording);
            var subject = SizeOptions.Subject(k, "components");
            Terminal.Note($"{subject} kept, because they could not be tested against {k + 1}. {cause}");
            return null;
        }

        tests.Add([k, k + 1, test.Statistic, test.PValue, test.Replicates.Count, test.FailedReplicates]);
        foreach (var warning in test.Warnings)
            Terminal.Note($"For {k} against {k + 1} components, {warning.Describe(arguments.Wording)}");

        var isRejected = test.PValue <= options.Significance;
        var isSpurious = larger.OrThrow().Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious);
        if (isRejected && !isSpurious)
            return larger.OrThrow();

        var reason = isRejected
            ? $"the fit of {k + 1} is significantly better, but looks spurious"
            : Invariant($"the test against {k + 1} gives p = {test.PValue:G3}");
        Terminal.Note($"{SizeOptions.Subject(k, "components")} chosen: {reason}.");
        return null;
    }

    private Either<EmError, BootstrapLikelihoodRatio> Test<TParams, TStats>(
        FittedSize<TParams, TStats> smaller,
        FittedSize<TParams, TStats> larger
    )
    {
        var task = $"{smaller.Components} against {larger.Components} components";
        void Show(int done) => Terminal.Progress.Show(task, "replicates", (double)done / options.Replicates);
        Show(0);

        return BootstrapLikelihoodRatio.Test(
            smaller.Fitting.Model,
            smaller.Fit,
            larger.Fitting.Model,
            larger.Fit,
            options.Replicates,
            arguments.Integer(Options.Starts, 1, Limits.Starts),
            arguments.Seed.Split(smaller.Components),
            arguments.Threads,
            Show,
            Terminal.Cancellation
        );
    }
}
