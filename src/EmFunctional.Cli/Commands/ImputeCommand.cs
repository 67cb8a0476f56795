using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit impute.</summary>
internal static class ImputeCommand
{
    /// <summary>The customary small number of completed files.</summary>
    private const int DefaultImputations = 5;

    private static readonly Option<string> Imputations = Options.Value(
        "--imputations",
        "M",
        "The number of completed files. Default: 5."
    );

    private static readonly Option<string> BurnIn = Options.Value(
        "--burn-in",
        "N",
        "The length of each imputation's chain. Default: from EM's rate of convergence."
    );

    private static readonly Option<string> Draws = Options.Value(
        "--draws",
        "matched|normal",
        "Values that the column has, by predictive mean matching; or plain normal draws. Default: matched."
    );

    private static readonly Option<string> Out = Options.Value(
        "--out",
        "FOLDER",
        "Where to write imputation-1.csv and the others."
    );

    private static readonly Option<string> Saved = Options.Value(
        "--model",
        "FIT.json",
        "Fill the rows from a model that impute saved, and fit nothing."
    );

    private static readonly Option<bool> Verbatim = Options.Switch(
        "--verbatim",
        "Copy even text that a spreadsheet would run as a formula."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "impute",
            Summary: "Multiple imputation: copies of the file with the missing values drawn.",
            Example: "airquality.csv --imputations 20 --out completed",
            Files: [Options.File],
            Options:
            [
                Imputations,
                Out,
                Draws,
                Saved,
                Verbatim,
                ImputedColumns.Bounds,
                ImputedColumns.Factors,
                Options.Columns,
                .. Options.Weighting,
                Options.Prior,
                BurnIn,
                .. Options.Fitting.Except([Options.Hold]),
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var count = arguments.Integer(Imputations, 1, Limits.Imputations) ?? DefaultImputations;
        var folder = arguments.Required(Out);
        var chainLength = arguments.Integer(BurnIn, 1, Limits.ChainLength);
        var values =
            arguments.Choice(Draws, "matched", "normal") == "normal" ? ImputedValues.Normal : ImputedValues.Matched;

        if (folder.Trim() == "" || File.Exists(folder))
            throw arguments.Wrong(Out, "a folder");

        // Files in a folder that is yet to be made cannot clash with anything.
        var paths = NumberedPaths(folder, count);
        string[] pathsToCheck = Directory.Exists(folder) ? [.. paths.Union(CompletedFiles(folder))] : [];
        if (arguments.Text(Saved) is { } saved)
            return Fill(arguments, SavedFile.Read(saved, arguments), paths, pathsToCheck);

        var table = Table.Read(arguments);
        var columns = new ImputedColumns(table);
        var (model, normalJob) = NormalCommand.Prepare(table, columns.Data);
        var job = normalJob with
        {
            Settings = columns.Settings,
            SavedSettings = _ => columns.WithRanges(),
            NeedsErrors = false,
        };
        var fitting = new Fitting<NormalParameters, Moments>(arguments, job, start: null, pathsToCheck);

        var fit = fitting.Fit().OrThrow();
        if (fit.Status == Status.Degenerate && job.Model.Prior is null)
        {
            arguments.Terminal.Note(
                "The likelihood has no maximum, so the estimates are under the weak prior of --prior."
            );
            job = job with { Model = model.WithPrior(model.DefaultPrior) };
            fitting = new(arguments, job, start: null, pathsToCheck);
            fit = fitting.Fit().OrThrow();
        }
        if (!fit.Converged)
        {
            arguments.Terminal.Note("No files were written, because the fit did not converge.");
            return fitting.Finish(fit);
        }

        var draws = model.ImputationsWithin(
            columns.Allowed,
            fit,
            count,
            arguments.Seed,
            chainLength,
            job.Model.Prior,
            values
        );
        var kept = new List<Dataset>();
        Dataset Keep(Dataset completed)
        {
            if (arguments.Has(Options.Report) && kept.Count < ImputationPlot.MostTables)
                kept.Add(completed);
            return completed;
        }
        WriteFiles(draws.Select(drawn => drawn.Map(Keep)), paths, table, columns);

        var rows = paths.Select(path => new object?[] { path });
        var files = new Section("files", "Completed files", ["path"], [.. rows]) { IsAnswer = true };
        return fitting.Finish(fit, [files], () => [.. ImputationPlot.Of(columns.Data, kept)]);
    }

    /// <summary>Draws the gaps of new rows from a saved model.</summary>
    private static int Fill(Arguments arguments, SavedFile saved, string[] paths, string[] pathsToCheck)
    {
        Option[] applying = [Imputations, Out, Saved, Verbatim, Options.Seed, .. Options.Reading];
        if (arguments.Given.Except(applying).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} does not go with --model, which fits nothing.");
        if (saved.Model != "normal")
            throw new UsageException(
                $"{saved.Name} is a fit of the model {saved.Model}, and not one that impute saved."
            );

        var table = Table.Read(arguments, saved);
        var columns = new ImputedColumns(table, saved.Settings);
        OutputFile.Check(arguments, pathsToCheck);

        var parameters = saved.Parameters<NormalParameters>();
        var fittedRows = ImputedColumns.FittedRows(saved.Settings);
        LanguageExt.Either<EmError, Dataset> Draw(string _, int index) =>
            table.Unwrap(
                MultivariateNormal.Fill(
                    parameters,
                    columns.Data,
                    columns.Allowed,
                    arguments.Seed.Split(index),
                    fittedRows
                )
            );
        WriteFiles(paths.Select(Draw), paths, table, columns);
        foreach (var path in paths)
            arguments.Terminal.Out.WriteLine(Terminal.Safe(path));
        return ExitStatus.Success;
    }

    /// <summary>The numbers have leading zeros, so that the files sort in order.</summary>
    private static string[] NumberedPaths(string folder, int count)
    {
        var digits = $"{count}".Length;
        var numbers = Enumerable.Range(1, count).Select(m => $"{m}".PadLeft(digits, '0'));
        return [.. numbers.Select(number => Path.Combine(folder, $"imputation-{number}.csv"))];
    }

    /// <summary>The files that a run has written in a folder, if it is one.</summary>
    public static IEnumerable<string> CompletedFiles(string folder) =>
        from path in Directory.Exists(folder) ? Directory.GetFiles(folder, "imputation-*.csv") : []
        where
            Path.GetFileNameWithoutExtension(path)["imputation-".Length..] is [_, ..] number
            && number.All(char.IsAsciiDigit)
        select path;

    /// <summary>Each file is written before the next imputation is drawn, so only one is in memory.</summary>
    private static void WriteFiles(
        IEnumerable<LanguageExt.Either<EmError, Dataset>> draws,
        string[] paths,
        Table table,
        ImputedColumns columns
    )
    {
        var terminal = table.Arguments.Terminal;
        var folder = table.Arguments.Required(Out);
        var earlier = CompletedFiles(folder).Except(paths).ToArray();
        var copier = new CompletedFileWriter(table, columns, table.Arguments.Flag(Verbatim));
        Directory.CreateDirectory(folder);

        using (var next = draws.GetEnumerator())
        {
            void Write(TextWriter writer, string path)
            {
                terminal.Progress.Show("impute", "completed files", (double)Array.IndexOf(paths, path) / paths.Length);
                terminal.UnlessCancelled(next.MoveNext);
                if (!next.Current.TryGet(out var completed, out var error))
                    throw new UsageException($"The draws broke down. {error} See --prior and --burn-in.");
                copier.Write(writer, completed);
            }

            OutputFile.Write(paths.Select(path => (path, OutputFile.Text(writer => Write(writer, path)))));
        }

        Array.ForEach(earlier, File.Delete);
        if (earlier.Length > 0)
            terminal.Note($"{earlier.Length} more files of an earlier run were removed, so that the runs do not mix.");
        if (copier.DisarmedFormulas > 0)
        {
            terminal.Note(
                $"{copier.DisarmedFormulas} cells of text in each file would run as formulas in a spreadsheet, "
                    + "and were given a leading apostrophe. Pass --verbatim to prevent that."
            );
        }
    }
}
