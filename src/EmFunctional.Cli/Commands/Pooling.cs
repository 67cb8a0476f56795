using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>
/// --pool: runs a command on each file that emfit impute wrote, and combines the fits by Rubin's rules.
/// </summary>
internal static class Pooling
{
    /// <summary>The name under which the first fit is given to --start.</summary>
    private const string FirstFit = "the fit of the first imputation";

    private static readonly Option<bool> Pool = Options.Switch(
        "--pool",
        "FILE is a folder that impute wrote. Fit each of its files, and combine them by Rubin's rules."
    );

    /// <summary>The options that may ask for a choice of model, which only the first file makes.</summary>
    private static readonly string[] Choosing = ["--components", "--states", "--dimensions", "--covariance"];

    /// <summary>The same command, which also takes --pool.</summary>
    public static CommandDefinition OrPooled(this CommandDefinition command) =>
        command with
        {
            Options = [.. command.Options, Pool],
            Run = arguments => Run(command, arguments),
        };

    private static int Run(CommandDefinition command, Arguments arguments)
    {
        var folder = arguments.File(Options.File);
        string[] paths = [.. ImputeCommand.CompletedFiles(folder).Order(StringComparer.Ordinal)];
        if (!arguments.Flag(Pool))
        {
            const string Advice = "Read as one table they would count every row many times. Pass --pool.";
            return paths.Length < 2
                ? command.Run(arguments)
                : throw new UsageException($"{folder} holds imputations. {Advice}");
        }

        if (paths.Length < 2)
            throw new UsageException(
                $"--pool needs a folder in which emfit impute has written two or more files, unlike {folder}."
            );
        Option[] ofOneFit = [Options.Save, Options.Trace, Options.Diagnostics, Options.Sample, ClusterOptions.Cluster];
        if (arguments.Given.Intersect(ofOneFit).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} is for one fit, and does not go with --pool.");

        var all = new List<FittedImputation>();
        foreach (var path in paths)
        {
            var imputation = new FittedImputation(path, all.Count == 0 ? [] : FromFirst(command, arguments));
            var own = arguments.For(imputation);
            if (all.Count > 0)
                own.SavedTexts[FirstFit] = all[0].Saved!;

            if (command.Run(own) != ExitStatus.Success)
            {
                var cause = string.Join(' ', imputation.Outcome?.Warnings ?? []);
                arguments.Terminal.Say(
                    "error",
                    $"Nothing was pooled, because the fit of {path} ended as {imputation.Outcome?.StatusWord}. {cause}"
                );
                return ExitStatus.Unfinished;
            }
            all.Add(imputation);
        }

        var outcome = Combined([.. all.Select(one => one.Outcome!)]);
        outcome.Print(arguments);
        if (arguments.Text(Options.Report) is { } report)
            OutputFile.WriteText(report, page => HtmlReport.Write(page, outcome, arguments, [], []));
        return ExitStatus.Success;
    }

    /// <summary>
    /// The later files start from the first fit, which gives them its size, its structure and its labels.
    /// </summary>
    private static Dictionary<string, string?> FromFirst(CommandDefinition command, Arguments arguments)
    {
        bool IsChoice(Option<string> option) =>
            Choosing.Contains(option.Name)
            && arguments.Text(option) is { } text
            && (text == "auto" || text.AsSpan().ContainsAny('-', ','));

        var withdrawn = command.Options.OfType<Option<string>>().Where(IsChoice).Append(Options.Starts);
        return new(withdrawn.ToDictionary(option => option.Name, _ => (string?)null))
        {
            [Options.Start.Name] = FirstFit,
        };
    }

    private static Outcome Combined(Outcome[] all)
    {
        var pooled = Pooled.FromAnalyses(all.Select(one => one.Estimates), all[0].Level).OrThrow();
        var missing = pooled.Select(one =>
            new object?[] { one.Estimate.Name, double.IsNaN(one.FractionMissing) ? null : one.FractionMissing }
        );
        return all[0] with
        {
            Title = $"{all[0].Title}, pooled over {all.Length} imputations",
            Iterations = all.Sum(one => one.Iterations),
            ESteps = all.Sum(one => one.ESteps),
            Starts = null,
            LogLikelihood = null,
            LogPosterior = null,
            Implied = [],
            Estimates = [.. pooled.Select(one => one.Estimate)],
            Warnings = [.. all.SelectMany(one => one.Warnings).Distinct()],
            Boundary = [.. all.SelectMany(one => one.Boundary).Distinct()],
            Unidentified = [.. all.SelectMany(one => one.Unidentified).Distinct()],
            Sections = [new("pooling", "Fractions of missing information", ["name", "fractionMissing"], [.. missing])],
        };
    }
}
