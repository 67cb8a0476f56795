using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit predict: a row of results for each row of the file, empty where a needed value is missing.</summary>
internal sealed class PredictCommand(SavedFile saved, Table table)
{
    public static readonly Argument<string> Fit = new("FIT.json") { Description = "A fit written by --save." };

    public static readonly Option<string> Out = Options.Value(
        "--out",
        "FILE.csv",
        "Where to write the rows. Default: standard output. With --cluster, a new folder for the parts."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "predict",
            Summary: "Memberships, states or conditional means of a file's rows, from a saved fit.",
            Example: "fit.json new-rows.csv",
            Files: [Fit, Options.File],
            Options: [Out, Prediction.Keep, .. PredictOptions.Choices, Options.Level, Options.Json, .. Options.Reading],
            Run
        );

    private Settings Settings => saved.Settings;

    /// <summary>The saved fit, if it can predict as the options ask.</summary>
    public static SavedFile FitOf(Arguments arguments)
    {
        var saved = SavedFile.Read(arguments.File(Fit), arguments);
        var isSequence = saved.Model is "hmm" or "hmm-regression" or "statespace";
        if (!isSequence && arguments.Given.Intersect(PredictOptions.Choices).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} is for a model of sequences, not for {saved.Model}.");
        if (saved.Model != "statespace" && arguments.Has(Options.Level))
            throw new UsageException($"--level is for the intervals of statespace, not for {saved.Model}.");
        if (
            !IsLatent(saved)
            && !isSequence
            && saved.Model is not ("factor" or "normal" or "regression" or "t" or "censored" or "mixed")
        )
        {
            throw new UsageException(
                $"A fit of the model {saved.Model} has nothing to say of new rows. "
                    + "predict takes mixture, hmm, statespace, factor, normal, regression, t, censored and mixed."
            );
        }

        return saved;
    }

    /// <summary>Writes the prediction of some rows, and returns the exit status.</summary>
    public static int Run(SavedFile saved, Table table)
    {
        var command = new PredictCommand(saved, table);
        return IsLatent(saved)
            ? new LatentPrediction(saved, table, command.Write).Run()
            : command.Write(command.Predict);
    }

    private static bool IsLatent(SavedFile saved) =>
        saved.Model is "mixture" or "regression-mixture" or "hmm" or "hmm-regression";

    private static int Run(Arguments arguments)
    {
        var saved = FitOf(arguments);
        var table = Table.Read(arguments, saved);
        OutputFile.Check(arguments, arguments.Text(Out));
        if (arguments.Has(Prediction.Keep) && arguments.Has(PredictOptions.Ahead))
            throw new UsageException("--keep does not go with --ahead, whose rows are not in the file.");
        return Run(saved, table);
    }

    private Prediction Predict() =>
        saved.Model switch
        {
            "statespace" => PredictStateSpace(),
            "mixed" => PredictMixed(),
            "factor" => PredictFactors(),
            "normal" => By(
                MultivariateNormal.Of(),
                table,
                ImputedColumns.InModel(Terms.Predictors(table, Settings.Many("columns"), Settings), Settings)
            ),
            "t" => PredictStudent(),
            "regression" => OfRegression("responses", NormalRegression.Of),
            _ => OfRegression("bounds", (bounds, x) =>
                bounds is [var lower, var upper]
                    ? CensoredRegression.Of(lower, upper, x)
                    : throw Settings.Damaged("bounds")
            ),
        };

    private Prediction PredictStateSpace()
    {
        var steps = new StateSpaceRows(saved, table);
        if (PredictOptions.StepsAhead(table.Arguments) is not { } ahead)
            return OfEachRow(steps.Rows, steps.Fields, steps.OfEachStep(table.Arguments.Flag(PredictOptions.Filtered)));

        return steps.Forecasts(ahead);
    }

    private Prediction PredictFactors()
    {
        if (Settings.ContainsKey("input"))
            throw new UsageException($"{saved.Name} was fitted to a matrix, so it lacks the means that scores need.");

        var parameters = saved.Parameters<FactorParameters>();
        var rotation = Settings.ContainsKey("rotation") ? Settings.One("rotation") : null;
        var rotated = rotation == "varimax" ? FactorModel.Varimax(parameters) : parameters;
        return By(
            FactorModel.Of(rotated.Loadings.ColumnCount, rotation: FactorCommand.Oblique(rotation)),
            table,
            table.Numbers(table.Find(Settings.Many("columns"))),
            rotated
        );
    }

    private Prediction PredictStudent()
    {
        var columns = table.Find(Settings.Many("columns"));
        var rows = table.RowsWithAny(columns);
        return By(MultivariateStudent.Of(), rows, rows.Numbers(columns));
    }

    /// <summary>A model of the responses that a setting names, and of the predictors.</summary>
    private Prediction OfRegression<TModel, TParams>(
        string key,
        Func<ValueList<string>, ValueList<string>, Spec<TModel, TParams, Moments>> specOf
    )
        where TModel : Model<TParams, Moments>
        where TParams : class
    {
        var rows = RowsWithColumnsOf("predictors");
        var x = Terms.Coded(rows, Settings.Many("predictors"), Settings);
        var y = Settings.Many(key).Distinct().Select(name => (name, rows.ValuesOrMissing(name)));
        return By(
            specOf(Settings[key], [.. x.Select(column => column.Name)]),
            rows,
            rows.Dataset([.. x.Concat(y).DistinctBy(column => column.Item1)])
        );
    }

    private Prediction By<TModel, TParams, TStats>(
        Spec<TModel, TParams, TStats> spec,
        Table rows,
        Dataset data,
        TParams? parameters = null
    )
        where TModel : Model<TParams, TStats>
        where TParams : class
    {
        var results = rows.Unwrap(spec.Predict(parameters ?? saved.Parameters<TParams>(), data));
        return OfEachRow(rows, [.. results.Names], i => [.. results.Row(i)]);
    }

    private Prediction PredictMixed()
    {
        var rows = RowsWithColumnsOf("predictors", "random");
        return OfEachRow(rows, MixedRows.Fields, new MixedRows(saved, rows).Result);
    }

    /// <summary>The rows that have every column which these settings name.</summary>
    private Table RowsWithColumnsOf(params string[] keys)
    {
        var names = Terms.ColumnsOf(keys.SelectMany(Settings.Many), Settings);
        return table.RowsWithAll(table.Find(names));
    }

    private Prediction OfEachRow(Table predicted, string[] fields, Func<int, object?[]> result) =>
        Prediction.OfEachRow(predicted, Settings, fields, result);

    /// <summary>Makes the prediction, writes it, and returns the exit status.</summary>
    private int Write(Func<Prediction> predict)
    {
        var arguments = table.Arguments;
        var prediction = arguments.Terminal.UnlessCancelled(predict);
        if (arguments.Text(Out) is { } path)
            OutputFile.WriteText(path, writer => prediction.Write(writer, saved.Model, arguments));
        else
            prediction.Write(arguments.Terminal.Out, saved.Model, arguments);
        return ExitStatus.Success;
    }
}
