using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit loglinear.</summary>
internal static class LogLinearCommand
{
    private static readonly Option<string> Count = Options.Value(
            "--count",
            "column",
            "Each row's count. Default: each row is one case."
        ),
        Margins = Options.Value("--margins", "A:B,A:C", "The margins to fit.");

    private static readonly Option<bool> Structural = Options.Switch(
        "--structural-zeros",
        "A cell that is not listed, or has no count, cannot occur. Otherwise an unlisted cell counts zero."
    );

    public static CommandDefinition Spec =>
        new(
            "loglinear",
            "A log-linear model of a contingency table. A missing level marks a partly classified count.",
            "hair-eye.csv --count Freq --margins Hair:Eye,Hair:Sex,Eye:Sex",
            [Options.File],
            [Count, Margins, Structural, Options.Columns, .. Options.Fitting, .. Options.Reading],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var all = Table.Read(arguments);
        var count = arguments.Text(Count) is { } name ? all.Numeric(all.Find(name)) : null;
        var margins = arguments.List(Margins) is { Length: > 0 } given
            ? Array.ConvertAll(given, margin => all.Find(margin.Split(':', '*')))
            : throw Arguments.Absent(Margins);
        var columns = Factors(all, count, [.. margins.SelectMany(margin => margin)]);
        var table = all.Filled(columns);
        var labels = Array.ConvertAll(columns, table.Labels);
        var factors = columns
            .Select((column, f) => new Factor(column.Name, [.. labels[f].OfType<string>().Distinct()]))
            .ToArray();
        Limits.Require(
            factors.Aggregate(1.0, (cells, factor) => cells * factor.Levels.Count),
            2_000_000,
            "cells in the table"
        );

        var values = count is null ? null : table.Values(count).ToArray();
        var counts = Enumerable
            .Range(0, table.Count)
            .Select(row => new CellCount([.. labels.Select(own => own[row])], values?[row] ?? 1))
            .ToArray();
        var structural = arguments.Flag(Structural);
        if (!structural && Array.FindIndex(counts, cell => double.IsNaN(cell.Count)) is >= 0 and var blank)
            table.Unwrap<int>(
                new EmError.InvalidData(
                    $"The count in row {blank + 1} is missing. Write 0, or pass --structural-zeros if the cell cannot occur."
                )
                {
                    Row = blank + 1,
                }
            );
        var listed = counts.Where(cell => !double.IsNaN(cell.Count)).Select(cell => cell.Levels).ToHashSet();
        var everyCell = factors
            .Aggregate(
                (IEnumerable<ValueList<string?>>)
                    [
                        [],
                    ],
                (cells, factor) =>
                    factor.Levels.SelectMany(level => cells.Select(cell => ValueList.Of([.. cell, level])))
            )
            .ToArray();
        var unlisted = everyCell.Where(cell => !listed.Contains(cell)).ToArray();
        if (unlisted.Length > 0 && count is not null)
            arguments.Terminal.Note(
                $"{unlisted.Length} of {everyCell.Length} cells have no count, and were taken {(structural ? "as impossible" : "to count zero")}."
            );

        var model = table.Unwrap(
            LogLinear.Create(
                factors,
                counts.Select(cell => double.IsNaN(cell.Count) ? cell with { Count = 0 } : cell),
                margins.Select(Settings.Names),
                structural ? unlisted.Select(cell => cell.OfType<string>()) : null
            )
        );
        var settings = new Settings
        {
            ["columns"] = Settings.Names(columns),
            ["margins"] = [.. margins.Select(margin => Table.Names(margin, ":"))],
        };
        foreach (var factor in factors)
            settings[Terms.Key(factor.Name)] = factor.Levels;
        var totals = counts.Where(cell => cell.Count > 0).ToLookup(cell => cell.Levels, cell => cell.Count);
        return Fitting.Run(
            arguments,
            new Job<RealVector, RealVector>(
                model,
                $"Log-linear model {string.Join(" + ", settings["margins"])} on {everyCell.Length} cells",
                settings,
                400.0 * everyCell.Length
            )
            {
                Reported = ([.. model.Cells.Select(cell => $"fitted[{cell}]")], model.Fitted),
                Figures = effects =>
                    [
                        DataPlots.Agreement(
                            "counts",
                            [
                                .. model
                                    .Fitted(effects)
                                    .Select(
                                        (fitted, cell) =>
                                            (fitted, totals[everyCell[cell]].Sum(), totals[everyCell[cell]].Sum())
                                    ),
                            ]
                        ),
                    ],
            }
        );
    }

    /// <summary>Those of --columns; by default the columns of the margins and any other of text.</summary>
    private static Column[] Factors(Table table, Column? count, Column[] inMargins)
    {
        if (inMargins.Contains(count))
            throw new UsageException($"The count {count!.Name} cannot be in a margin.");
        if (table.Arguments.Text(Options.Columns) is not null)
            return [.. table.Chosen().Union(inMargins).Where(column => column != count)];
        var others = table
            .File.Columns.Where(column => column != count)
            .ToLookup(column => inMargins.Contains(column) || (column.IsText && !column.IsRowLabel));
        if (others[false].Any())
            table.Arguments.Terminal.Note(
                $"Columns left out, so that counts add up over them: {Table.Names(others[false])}. Pass --columns to keep them."
            );
        if (others[true].Except(inMargins).Any())
            table.Arguments.Terminal.Note(
                $"In no margin, so their levels are fitted as equally likely: {Table.Names(others[true].Except(inMargins))}."
            );
        return [.. others[true]];
    }
}
