using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>
/// On a small table, standard errors cost little but the compiling of MathNet's generic matrices, which cannot be done
/// ahead of time. So another core finds those of a tiny model, and compiles them, while this one reads and fits.
/// </summary>
internal static class Rehearsal
{
    private static readonly Lazy<Task> OnAnotherCore = new(() => Task.Run(FindErrorsOfTinyModel));

    /// <summary>Begins, once in a process, if these options may call for errors and a core is spare.</summary>
    public static void BeginFor(IEnumerable<Option> options, Arguments arguments)
    {
        var mayNeedErrors =
            options.Contains(Options.Errors)
            && !"none".Equals(arguments.Text(Options.Errors), StringComparison.OrdinalIgnoreCase);
        if (mayNeedErrors && Environment.ProcessorCount > 1 && arguments.Text(Options.Threads) != "1")
            _ = OnAnotherCore.Value;
    }

    /// <summary>Any counts serve, since the result is not used.</summary>
    private static void FindErrorsOfTinyModel() =>
        _ =
            from model in GeneCounting.Abo([4, 3, 2, 1])
            from fit in model.Fit()
            from errors in model.StandardErrors(fit)
            select errors.Derive(["all"], frequencies => [frequencies[0]]);
}
