using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit predict: a row of results for each row of the file, empty where a needed value is missing.</summary>
internal sealed class PredictCommand(SavedFile saved, Table table) : IFamilyAction
{
    private static readonly Argument<string> Fit = new("FIT.json") { Description = "A fit written by --save." };
    private static readonly Option<string> Out = Options.Value(
        "--out",
        "FILE.csv",
        "Where to write the rows. Default: standard output."
    );

    public static CommandDefinition Spec =>
        new(
            "predict",
            "Memberships, states or conditional means of a file's rows, from a saved fit.",
            "fit.json new-rows.csv",
            [Fit, Options.File],
            [Out, Options.Json, .. Options.Reading],
            arguments =>
            {
                var saved = SavedFile.Read(arguments.File(Fit), arguments);
                if (saved.Model is not ("mixture" or "hmm" or "normal" or "regression" or "t" or "censored" or "mixed"))
                    throw new UsageException(
                        $"A fit of the model {saved.Model} has nothing to say of new rows. predict takes mixture, hmm, normal, regression, t, censored and mixed."
                    );
                var command = new PredictCommand(saved, Table.Read(arguments));
                OutputFile.Check(arguments, arguments.Text(Out));
                return saved.Model switch
                {
                    "mixture" or "hmm" => Families.With(saved.Settings, command),
                    "normal" => command.Normal(),
                    "regression" => command.Regression(),
                    "t" => command.Student(),
                    "censored" => command.Censored(),
                    _ => command.Mixed(),
                };
            }
        );

    public int Run<T>(Family<T> family)
    {
        IEnumerable<string> Numbered(int count) => Enumerable.Range(1, count).Select(k => $"probability{k}");
        if (saved.Model == "mixture")
        {
            var rows = table.Unwrap(
                Mixture.Predict(saved.Parameters<MixtureParameters<T>>(), Families.Data(table, saved.Settings), family)
            );
            return Write(table, ["component", .. Numbered(rows.Memberships.ColumnCount), "logDensity"], i =>
                [rows.Labels[i] + 1, .. rows.Memberships.Row(i), rows.LogDensities[i]]
            );
        }

        var (p, (ordered, sequences), first) = (
            saved.Parameters<MarkovParameters<T>>(),
            MarkovCommand.Split(table, saved.Settings),
            0
        );
        var steps = sequences
            .SelectMany(sequence =>
            {
                var own =
                    sequences.Length == 1
                        ? ordered
                        : ordered.Take(
                            Enumerable.Range((first += sequence.RowCount) - sequence.RowCount, sequence.RowCount)
                        );
                var decoded = own.Unwrap(HiddenMarkov.Predict(p, sequence, family));
                return Enumerable.Range(0, sequence.RowCount).Select(t => (decoded, t));
            })
            .ToArray();
        return Write(ordered, ["state", .. Numbered(p.States.Count)], i =>
            [steps[i].decoded.Labels[steps[i].t] + 1, .. steps[i].decoded.Memberships.Row(steps[i].t)]
        );
    }

    private int Normal()
    {
        var filled = table.Unwrap(
            MultivariateNormal.Predict(
                saved.Parameters<NormalParameters>(),
                table.Numbers(table.Find(saved.Settings.Many("columns")))
            )
        );
        return Write(table, saved.Settings.Many("columns"), i => [.. filled.Row(i)]);
    }

    private int Student()
    {
        var (p, columns) = (saved.Parameters<StudentParameters>(), table.Find(saved.Settings.Many("columns")));
        var rows = table.Complete(columns);
        var weights = rows.Unwrap(MultivariateStudent.Predict(p, rows.Numbers(columns)));
        return Write(rows, ["weight"], i => [weights[i]]);
    }

    private int Regression()
    {
        var (rows, x) = WithPredictors("predictors");
        var filled = rows.Unwrap(
            NormalRegression.Predict(
                saved.Parameters<RegressionParameters>(),
                Optional(rows, saved.Settings.Many("responses")),
                x
            )
        );
        return Write(rows, saved.Settings.Many("responses"), i => [.. filled.Row(i)]);
    }

    private int Censored()
    {
        var ((rows, x), p) = (WithPredictors("predictors"), saved.Parameters<CensoredParameters>());
        var expected = rows.Unwrap(CensoredRegression.Predict(p, Optional(rows, saved.Settings.Many("bounds")), x));
        return Write(rows, ["fitted", "expected"], i => [p.Coefficients.Dot([1, .. x.Row(i)]), expected[i]]);
    }

    /// <summary>A group's effects come from those of its rows in this file that have a response.</summary>
    private int Mixed()
    {
        var ((rows, x), p) = (WithPredictors("predictors", "random"), saved.Parameters<MixedParameters>());
        var (z, groups, y) = (
            Terms.Predictors(rows, saved.Settings.Many("random"), saved.Settings),
            rows.Labels(rows.Find(saved.Settings.One("group"))),
            Optional(rows, saved.Settings.Many("response"))
        );
        if (p.Coefficients.Count != x.ColumnCount + 1 || p.Random.Dimension != z.ColumnCount + 1)
            throw new UsageException($"{saved.Name}: the parameters do not match the predictors in its settings.");
        var seen = rows.Take(
            Enumerable.Range(0, rows.Count).Where(i => !double.IsNaN(y[i, 0]) && groups[i] is not null)
        );
        var effects =
            seen.Count > 0 && MixedCommand.Data(seen, saved.Settings) is var (response, fixedPart, randomPart, labels)
                ? seen.Unwrap(LinearMixed.Predict(p, response, fixedPart, randomPart, labels))
                : [];
        var (population, own) = (
            MixedCommand.Fitted(p, x, z, groups, []),
            MixedCommand.Fitted(p, x, z, groups, effects)
        );
        return Write(rows, ["fitted", "withEffects"], i => [population[i], own[i]]);
    }

    private (Table Rows, Dataset Predictors) WithPredictors(params string[] keys)
    {
        var rows = table.Complete(table.Find([.. keys.SelectMany(saved.Settings.Many).Distinct()]));
        return (rows, Terms.Predictors(rows, saved.Settings.Many(keys[0]), saved.Settings));
    }

    /// <summary>Responses, which are all missing where the file lacks their column.</summary>
    private static Dataset Optional(Table rows, string[] names) =>
        Dataset.FromColumns(
            names.Select(name =>
            {
                if (rows.Has(name))
                    return rows.Values(rows.Numeric(rows.Find(name)));
                rows.Arguments.Terminal.Note($"There is no column {name}, so it was taken as missing.");
                return Enumerable.Repeat(double.NaN, rows.Count);
            })
        )
            is var data
        && names.Distinct().Count() == names.Length
            ? data.WithNames(names)
            : data;

    private int Write(Table rows, string[] fields, Func<int, object?[]> result)
    {
        var (arguments, place) = (table.Arguments, Enumerable.Repeat(-1, table.Count).ToArray());
        for (var i = 0; i < rows.Count; i++)
            place[rows.Kept?[i] ?? i] = i;
        var all = place.Select(i => i < 0 ? new object?[fields.Length] : result(i));
        void Print(TextWriter writer)
        {
            if (arguments.Flag(Options.Json))
                JsonReport.Write(
                    writer,
                    new System.Text.Json.Nodes.JsonObject { ["formatVersion"] = 1, ["model"] = saved.Model },
                    [new("rows", "", fields, [.. all])]
                );
            else
                foreach (var row in all.Prepend([.. fields]))
                    Csv.WriteRow(writer, row);
        }

        if (arguments.Text(Out) is { } path)
            OutputFile.WriteText(path, Print);
        else
            Print(arguments.Terminal.Out);
        return 0;
    }
}
