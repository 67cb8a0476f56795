using System.CommandLine;
using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>emfit impute.</summary>
internal static class ImputeCommand
{
    private static readonly Option<string> Imputations = Options.Value(
            "--imputations",
            "M",
            "The number of completed files. Default: 5."
        ),
        BurnIn = Options.Value(
            "--burn-in",
            "N",
            "The length of each imputation's chain. Default: from EM's rate of convergence."
        ),
        Out = Options.Value("--out", "FOLDER", "Where to write imputation-1.csv and the others.");

    private static readonly Option<bool> Verbatim = Options.Switch(
        "--verbatim",
        "Copy even text that a spreadsheet would run as a formula."
    );

    public static CommandDefinition Spec =>
        new(
            "impute",
            "Multiple imputation from the normal model: copies of the file with the missing numbers drawn.",
            "airquality.csv --imputations 20 --out completed",
            [Options.File],
            [
                Imputations,
                Out,
                Verbatim,
                Options.Columns,
                Options.Weights,
                Options.Prior,
                BurnIn,
                .. Options.Fitting.Except([Options.Hold]),
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var (count, folder, steps) = (
            arguments.Integer(Imputations, 1, 10_000) ?? 5,
            arguments.Required(Out),
            arguments.Integer(BurnIn, 1, 10_000_000)
        );
        var table = Table.Read(arguments);
        var columns = table.Chosen();
        var (model, job) = NormalCommands.NormalJob(table, columns);
        if (folder.Trim() == "" || File.Exists(folder))
            throw arguments.Wrong(Out, "a folder");
        var paths = Enumerable
            .Range(1, count)
            .Select(m =>
                Path.Combine(
                    folder,
                    $"imputation-{m.ToString($"D{$"{count}".Length}", CultureInfo.InvariantCulture)}.csv"
                )
            )
            .ToArray();
        var fitting = new Fitting<NormalParameters, Moments>(
            arguments,
            job,
            null,
            Directory.Exists(folder) ? paths : []
        );
        var fit = fitting.Fit().OrThrow();
        if (!fit.Converged)
            arguments.Terminal.Note("No files were written, because the fit did not converge.");
        if (!fit.Converged)
            return fitting.Finish(fit);

        Directory.CreateDirectory(folder);
        if (Directory.EnumerateFiles(folder, "imputation-*.csv").Except(paths).Any())
            arguments.Terminal.Note($"{folder} also holds imputations from another run, which were left as they are.");
        var (data, guarded) = (table.Numbers(columns), 0);
        using (var progress = new Progress(arguments.Terminal))
        {
            foreach (
                var (drawn, path) in model
                    .Imputations(fit, count, arguments.Seed, steps, job.Model.Prior)
                    .Select((drawn, m) => (drawn, paths[m]))
            )
            {
                arguments.Terminal.Cancellation.ThrowIfCancellationRequested();
                progress.Announce($"writing {path}");
                var completed = drawn.TryGet(out var filled, out var error)
                    ? filled
                    : throw new UsageException($"The draws broke down. {error} See --prior and --burn-in.");
                OutputFile.WriteText(path, writer =>
                    guarded = Copy(writer, table.File, columns, data, completed, arguments.Flag(Verbatim))
                );
            }
        }
        if (guarded > 0)
            arguments.Terminal.Note(
                $"{guarded} cells of text in each file would run as formulas in a spreadsheet, and were given a leading apostrophe. Pass --verbatim to prevent that."
            );
        return fitting.Finish(
            fit,
            new Section("files", "Completed files", ["path"], [.. paths.Select(path => new object?[] { path })])
        );
    }

    /// <summary>Writes the table in its own separator and decimal mark, changing only the missing cells. Returns how many formulas were disarmed.</summary>
    private static int Copy(
        TextWriter writer,
        TableFile file,
        Column[] columns,
        Dataset data,
        Dataset completed,
        bool verbatim
    )
    {
        var (separator, guarded) = (file.Dialect.Separator == Dialect.None ? ';' : file.Dialect.Separator, 0);
        void Write(IEnumerable<string> cells) =>
            writer.WriteLine(
                string.Join(
                    separator,
                    cells.Select(cell =>
                    {
                        var formula =
                            !verbatim
                            && Csv.IsFormula(cell.Trim())
                            && (cell.Trim()[0] is '=' or '@' || cell.AsSpan().ContainsAny("(|!+*"))
                            && !file.Dialect.Cells.TryNumber(cell, out _);
                        guarded += formula ? 1 : 0;
                        return cell == "" && separator == ' '
                            ? "\"\""
                            : Csv.Quoted(formula ? $"'{cell}" : cell, separator);
                    })
                )
            );

        if (file.Header is { } header)
            Write(header.Take(file.Columns.Length));
        file.Rows(
            (row, cells) =>
            {
                foreach (
                    var (column, j) in columns
                        .Select((column, j) => (column, j))
                        .Where(at => double.IsNaN(data[row, at.j]))
                )
                    cells[column.Index] = completed[row, j]
                        .ToString(CultureInfo.InvariantCulture)
                        .Replace('.', file.Dialect.Cells.Decimal);
                Write(cells);
            }
        );
        return guarded;
    }
}
