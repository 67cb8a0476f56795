using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit predict: a row of results for each row of the file, empty where a needed value is missing.</summary>
internal sealed class PredictCommand(SavedFile saved, Table table)
{
    private static readonly Argument<string> Fit = new("FIT.json") { Description = "A fit written by --save." };

    private static readonly Option<string> Out = Options.Value(
        "--out",
        "FILE.csv",
        "Where to write the rows. Default: standard output."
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

    private static int Run(Arguments arguments)
    {
        var saved = SavedFile.Read(arguments.File(Fit), arguments);
        var isLatent = saved.Model is "mixture" or "regression-mixture" or "hmm" or "hmm-regression";
        var isSequence = saved.Model is "hmm" or "hmm-regression" or "statespace";
        if (!isSequence && arguments.Given.Intersect(PredictOptions.Choices).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} is for a model of sequences, not for {saved.Model}.");
        if (saved.Model != "statespace" && arguments.Has(Options.Level))
            throw new UsageException($"--level is for the intervals of statespace, not for {saved.Model}.");
        if (
            !isLatent
            && !isSequence
            && saved.Model is not ("factor" or "normal" or "regression" or "t" or "censored" or "mixed")
        )
        {
            throw new UsageException(
                $"A fit of the model {saved.Model} has nothing to say of new rows. "
                    + "predict takes mixture, hmm, statespace, factor, normal, regression, t, censored and mixed."
            );
        }

        var table = Table.Read(arguments, saved);
        var command = new PredictCommand(saved, table);
        OutputFile.Check(arguments, arguments.Text(Out));
        if (arguments.Has(Prediction.Keep) && arguments.Has(PredictOptions.Ahead))
            throw new UsageException("--keep does not go with --ahead, whose rows are not in the file.");
        return isLatent ? new LatentPrediction(saved, table, command.Write).Run() : command.Write(command.Predict);
    }

    /// <summary>Responses, which are all missing where the file lacks their column.</summary>
    private static Dataset OptionalColumns(Table rows, string[] names)
    {
        IEnumerable<double> ValuesOrMissing(string name)
        {
            if (rows.Has(name))
                return rows.Values(name);

            rows.Arguments.Terminal.Note($"There is no column {name}, so it was taken as missing.");
            return Enumerable.Repeat(double.NaN, rows.Count);
        }

        // One column may be both bounds of a censored response, but the names in a dataset must differ.
        var data = Dataset.FromColumns(names.Select(ValuesOrMissing));
        var namesDiffer = names.Distinct().Count() == names.Length;
        return namesDiffer ? data.WithNames(names) : data;
    }

    private Prediction Predict() =>
        saved.Model switch
        {
            "statespace" => PredictStateSpace(),
            "factor" => PredictFactors(),
            "normal" => PredictNormal(),
            "regression" => PredictRegression(),
            "t" => PredictStudent(),
            "censored" => PredictCensored(),
            _ => PredictMixed(),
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
        var scores = new FactorRows(saved, table);
        return OfEachRow(table, scores.Fields, scores.Result);
    }

    private Prediction PredictNormal()
    {
        var parameters = saved.Parameters<NormalParameters>();
        var data = ImputedColumns.InModel(Predictors(table, "columns"), Settings);

        var filled = table.Unwrap(MultivariateNormal.Predict(parameters, data));
        return OfEachRow(table, [.. filled.Names], i => [.. filled.Row(i)]);
    }

    private Prediction PredictStudent()
    {
        var parameters = saved.Parameters<StudentParameters>();
        var columns = table.Find(Settings.Many("columns"));
        var rows = table.RowsWithAny(columns);

        var weights = rows.Unwrap(MultivariateStudent.Predict(parameters, rows.Numbers(columns)));
        return OfEachRow(rows, ["weight"], i => [weights[i]]);
    }

    private Prediction PredictRegression()
    {
        var rows = RowsWithColumnsOf("predictors");
        var x = Predictors(rows, "predictors");
        var parameters = saved.Parameters<RegressionParameters>();
        var responses = Settings.Many("responses");

        var filled = rows.Unwrap(NormalRegression.Predict(parameters, OptionalColumns(rows, responses), x));
        return OfEachRow(rows, responses, i => [.. filled.Row(i)]);
    }

    private Prediction PredictCensored()
    {
        var rows = RowsWithColumnsOf("predictors");
        var x = Predictors(rows, "predictors");
        var parameters = saved.Parameters<CensoredParameters>();
        var bounds = OptionalColumns(rows, Settings.Many("bounds"));

        var expected = rows.Unwrap(CensoredRegression.Predict(parameters, bounds, x));
        object?[] Row(int i) => [LinearPredictor.At(parameters.Coefficients, x, i), expected[i]];
        return OfEachRow(rows, ["fitted", "expected"], Row);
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

    private Dataset Predictors(Table rows, string key) => Terms.Predictors(rows, Settings.Many(key), Settings);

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
