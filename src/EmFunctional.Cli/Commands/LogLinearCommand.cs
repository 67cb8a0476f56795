using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit loglinear.</summary>
internal static class LogLinearCommand
{
    private static readonly Option<string> Count = Options.Value(
        "--count",
        "column",
        "Each row's count. Default: each row is one case."
    );

    private static readonly Option<string> Margins = Options.Value("--margins", "A:B,A:C", "The margins to fit.");

    private static readonly Option<bool> StructuralZeros = Options.Switch(
        "--structural-zeros",
        "A cell that is not listed, or has no count, cannot occur. Otherwise an unlisted cell counts zero."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "loglinear",
            Summary: "A log-linear model of a contingency table. A missing level marks a partly classified count.",
            Example: "hair-eye.csv --count Freq --margins Hair:Eye,Hair:Sex,Eye:Sex",
            Files: [Options.File],
            Options:
            [
                Count,
                Options.WeightsAre,
                Margins,
                StructuralZeros,
                Options.Columns,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var countColumn = arguments.Text(Count) is { } name ? file.FindNumeric(name) : null;
        var margins = Array.ConvertAll(arguments.RequiredList(Margins), margin => file.Find(margin.Split(':', '*')));
        var columns = FactorColumns(file, countColumn, inMargins: [.. margins.SelectMany(margin => margin)]);

        var table = file.RowsWithAny(columns);
        var observed = ContingencyTable.Read(table, columns, countColumn);
        var cells = observed.AllCells();
        var model = CreateModel(table, observed, cells, margins);

        var settings = SettingsOf(observed.Factors, margins);
        var title = $"Log-linear model {string.Join(" + ", settings["margins"])} on {cells.Length} cells";
        var job = new Job<RealVector, RealVector>(model, title, settings)
        {
            Reported = new([.. model.Cells.Select(cell => $"fitted[{cell}]")], model.Fitted),
            Figures = effects => Pictures(model.Fitted(effects), observed, cells),
        };

        var fitting = new Fitting<RealVector, RealVector>(arguments, job);
        var fit = fitting.Fit().OrThrow();
        var heldEffects = fit.Parameters.Count - fitting.Model.ParameterCount(fit.Parameters);
        return fitting.Finish(fit, fit.Converged ? TestOfFit(model, fit, heldEffects, arguments) : []);
    }

    /// <summary>The tables of the test and of the residuals, or a note of why there are none.</summary>
    private static Section[] TestOfFit(LogLinear model, Fit<RealVector> fit, int heldEffects, Arguments arguments)
    {
        var terminal = arguments.Terminal;
        if (!model.TestFit(fit, heldEffects, terminal.Cancellation).TryGet(out var test, out var error))
        {
            terminal.Note($"There is no test of fit. {error.Describe(arguments.Wording)}");
            return [];
        }

        if (test.XSquared is null)
            terminal.Note("With partly classified counts, G² compares with the saturated model, and there is no X².");
        if (test.DegreesOfFreedom is null)
            terminal.Note("With empty cells and so many effects, the degrees of freedom would take too long to count.");
        else if (model.Fitted(fit.Parameters).Contains(0))
            terminal.Note("The degrees of freedom leave out the cells that are fitted as zero, and their effects.");

        return [TestSection(test), ResidualSection(test)];
    }

    private static Section TestSection(GoodnessOfFit test)
    {
        string[] fields = ["gSquared", "xSquared", "degreesOfFreedom", "gSquaredPValue", "xSquaredPValue"];
        object?[] row = [test.GSquared, test.XSquared, test.DegreesOfFreedom, test.GSquaredPValue, test.XSquaredPValue];
        return Section.OfOneRow("goodnessOfFit", "Goodness of fit: the deviance G² and Pearson's X²", fields, row) with
        {
            IsAnswer = true,
        };
    }

    /// <summary>A question mark stands for a level that was not classified.</summary>
    private static Section ResidualSection(GoodnessOfFit test)
    {
        static object?[] Row(CountResidual count)
        {
            var cell = string.Join(',', count.Levels.Select(level => level ?? "?"));
            return [cell, count.Observed, count.Fitted, count.Pearson, count.Deviance];
        }

        string[] fields = ["cell", "observed", "fitted", "pearson", "deviance"];
        return new("residuals", "Residuals", fields, [.. test.Residuals.Select(Row)]);
    }

    /// <summary>The columns of the margins, and any others that --columns names.</summary>
    private static Column[] FactorColumns(Table table, Column? count, Column[] inMargins)
    {
        if (count is not null && inMargins.Contains(count))
            throw new UsageException($"The count {count.Name} cannot be in a margin.");

        if (table.Arguments.Has(Options.Columns))
            return [.. table.ChosenColumns().Union(inMargins).Where(column => column != count)];

        var leftOut = table.File.Columns.Where(column => column != count).Except(inMargins).ToArray();
        if (leftOut.Length > 0)
            table.Arguments.Terminal.Note(
                $"The counts were summed over columns in no margin: {Column.ListNames(leftOut)}."
            );
        return [.. table.File.Columns.Intersect(inMargins)];
    }

    /// <summary>A cell without a count is impossible under --structural-zeros, and otherwise counts zero.</summary>
    private static LogLinear CreateModel(
        Table table,
        ContingencyTable observed,
        ValueList<string?>[] cells,
        Column[][] margins
    )
    {
        var arguments = table.Arguments;
        var structural = arguments.Flag(StructuralZeros);
        if (!structural)
            RequireEveryCount(table, observed);

        var uncounted = observed.WithoutCount(cells);
        if (uncounted.Length > 0 && arguments.Has(Count))
        {
            var taken = structural ? "as impossible" : "to count zero";
            arguments.Terminal.Note(
                $"{uncounted.Length} of {cells.Length} cells have no count, and were taken {taken}."
            );
        }

        var counts = observed.Counts.Select(row => double.IsNaN(row.Count) ? row with { Count = 0 } : row);
        var impossible = structural ? uncounted.Select(cell => cell.OfType<string>()) : null;
        var model = table.Unwrap(
            LogLinear.Create(
                observed.Factors,
                counts,
                margins.Select(Settings.Names),
                impossible,
                equallyLikely: observed.Factors.Select(factor => factor.Name),
                WeightOptions.Kind(arguments, Count)
            )
        );
        if (model.CountsAre == WeightKind.Sampling)
            WeightOptions.NoteSampling(arguments);
        return model;
    }

    private static void RequireEveryCount(Table table, ContingencyTable observed)
    {
        const string Fault = "is missing. Write 0, or pass --structural-zeros if the cell cannot occur.";

        var firstMissing = Array.FindIndex(observed.Counts, row => double.IsNaN(row.Count));
        if (firstMissing >= 0)
            throw table.Refusal(EmError.InvalidData.InRow("The count", firstMissing + 1, Fault));
    }

    private static Settings SettingsOf(Factor[] factors, Column[][] margins)
    {
        var settings = new Settings
        {
            ["columns"] = [.. factors.Select(factor => factor.Name)],
            ["margins"] = [.. margins.Select(margin => Column.ListNames(margin, between: ":"))],
        };
        foreach (var factor in factors)
            settings[Settings.LevelsKey(factor.Name)] = factor.Levels;
        return settings;
    }

    /// <summary>The fitted counts against those that were fully classified.</summary>
    private static Figure[] Pictures(RealVector fitted, ContingencyTable observed, ValueList<string?>[] cells)
    {
        var countsByCell = observed.Counts.Where(row => row.Count > 0).ToLookup(row => row.Levels, row => row.Count);
        var rows = fitted.Select((value, c) => AgreementPlot.Row.Exact(value, countsByCell[cells[c]].Sum()));
        return AgreementPlot.Of("counts", rows);
    }
}
