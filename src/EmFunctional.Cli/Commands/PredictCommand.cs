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
            Name: "predict",
            Summary: "Memberships, states or conditional means of a file's rows, from a saved fit.",
            Example: "fit.json new-rows.csv",
            Files: [Fit, Options.File],
            Options: [Out, .. PredictOptions.Choices, Options.Level, Options.Json, .. Options.Reading],
            Run
        );

    private Settings Settings => saved.Settings;

    public int Run<T>(Family<T> family) =>
        saved.Model == "mixture" ? PredictMixture(family) : PredictMarkov(MarkovRows.Of(saved, table, family));

    private static int Run(Arguments arguments)
    {
        var saved = SavedFile.Read(arguments.File(Fit), arguments);
        var isMixture = saved.Model is "mixture" or GlmMixtureCommand.ModelName;
        var isSequence = saved.Model is "hmm" or "statespace" or MarkovRegressionCommand.ModelName;
        if (!isSequence && arguments.Given.Intersect(PredictOptions.Choices).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} is for a model of sequences, not for {saved.Model}.");
        if (saved.Model != "statespace" && arguments.Has(Options.Level))
            throw new UsageException($"--level is for the intervals of statespace, not for {saved.Model}.");
        if (
            !isMixture
            && !isSequence
            && saved.Model is not ("factor" or "normal" or "regression" or "t" or "censored" or "mixed")
        )
        {
            throw new UsageException(
                $"A fit of the model {saved.Model} has nothing to say of new rows. "
                    + "predict takes mixture, hmm, statespace, factor, normal, regression, t, censored and mixed."
            );
        }

        var command = new PredictCommand(saved, Table.Read(arguments));
        OutputFile.Check(arguments, arguments.Text(Out));
        return saved.Model switch
        {
            "mixture" or "hmm" => Families.Run(saved.Settings, command),
            GlmMixtureCommand.ModelName => command.PredictGlmMixture(),
            MarkovRegressionCommand.ModelName => command.PredictMarkovRegression(),
            "statespace" => command.PredictStateSpace(),
            "factor" => command.PredictFactors(),
            "normal" => command.PredictNormal(),
            "regression" => command.PredictRegression(),
            "t" => command.PredictStudent(),
            "censored" => command.PredictCensored(),
            _ => command.PredictMixed(),
        };
    }

    private static IEnumerable<string> ProbabilityFields(int count) =>
        Enumerable.Range(1, count).Select(k => $"probability{k}");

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

    private int PredictMixture<T>(Family<T> family)
    {
        var parameters = saved.Parameters<MixtureParameters<T>>();
        var prediction = table.Unwrap(Mixture.Predict(parameters, Families.Data(table, Settings), family));

        // As in mclust, noise is component 0.
        var count = parameters.Components.Count;
        int Number(int label) => label < count ? label + 1 : 0;

        string[] ofNoise = parameters.Noise is null ? [] : ["probabilityNoise"];
        string[] fields = ["component", .. ProbabilityFields(count), .. ofNoise, "logDensity"];
        object?[] Row(int i) =>
            [Number(prediction.Labels[i]), .. prediction.Memberships.Row(i), prediction.LogDensities[i]];
        return Write(table, fields, Row);
    }

    private int PredictGlmMixture()
    {
        var predicted = new GlmMixtureRows(saved, table);
        return Write(predicted.Rows, predicted.Fields, predicted.Result);
    }

    private int PredictMarkovRegression() => PredictMarkov(MarkovRows.OfRegressions(saved, table));

    private int PredictMarkov(MarkovRows steps)
    {
        if (PredictOptions.StepsAhead(table.Arguments) is { } ahead)
        {
            var forecasts = steps.Forecasts(ahead);
            return Write(forecasts.Fields, forecasts.Rows);
        }

        var (fields, row) = steps.OfEachStep(table.Arguments.Flag(PredictOptions.Filtered));
        return Write(steps.Rows, fields, row);
    }

    private int PredictStateSpace()
    {
        var steps = new StateSpaceRows(saved, table);
        if (PredictOptions.StepsAhead(table.Arguments) is not { } ahead)
            return Write(steps.Rows, steps.Fields, steps.OfEachStep(table.Arguments.Flag(PredictOptions.Filtered)));

        var forecasts = steps.Forecasts(ahead);
        return Write(forecasts.Fields, forecasts.Rows);
    }

    private int PredictFactors()
    {
        var scores = new FactorRows(saved, table);
        return Write(table, scores.Fields, scores.Result);
    }

    private int PredictNormal()
    {
        var parameters = saved.Parameters<NormalParameters>();
        var data = ImputedColumns.InModel(Predictors(table, "columns"), Settings);

        var filled = table.Unwrap(MultivariateNormal.Predict(parameters, data));
        return Write(table, [.. filled.Names], i => [.. filled.Row(i)]);
    }

    private int PredictStudent()
    {
        var parameters = saved.Parameters<StudentParameters>();
        var columns = table.Find(Settings.Many("columns"));
        var rows = table.RowsWithAny(columns);

        var weights = rows.Unwrap(MultivariateStudent.Predict(parameters, rows.Numbers(columns)));
        return Write(rows, ["weight"], i => [weights[i]]);
    }

    private int PredictRegression()
    {
        var rows = RowsWithColumnsOf("predictors");
        var x = Predictors(rows, "predictors");
        var parameters = saved.Parameters<RegressionParameters>();
        var responses = Settings.Many("responses");

        var filled = rows.Unwrap(NormalRegression.Predict(parameters, OptionalColumns(rows, responses), x));
        return Write(rows, responses, i => [.. filled.Row(i)]);
    }

    private int PredictCensored()
    {
        var rows = RowsWithColumnsOf("predictors");
        var x = Predictors(rows, "predictors");
        var parameters = saved.Parameters<CensoredParameters>();
        var bounds = OptionalColumns(rows, Settings.Many("bounds"));

        var expected = rows.Unwrap(CensoredRegression.Predict(parameters, bounds, x));
        object?[] Row(int i) => [LinearPredictor.At(parameters.Coefficients, x, i), expected[i]];
        return Write(rows, ["fitted", "expected"], Row);
    }

    private int PredictMixed()
    {
        var rows = RowsWithColumnsOf("predictors", "random");
        return Write(rows, MixedRows.Fields, new MixedRows(saved, rows).Result);
    }

    /// <summary>The rows that have every column which these settings name.</summary>
    private Table RowsWithColumnsOf(params string[] keys)
    {
        var names = Terms.ColumnsOf(keys.SelectMany(Settings.Many), Settings);
        return table.RowsWithAll(table.Find(names));
    }

    private Dataset Predictors(Table rows, string key) => Terms.Predictors(rows, Settings.Many(key), Settings);

    /// <summary>Writes the results in the order of the file, and returns the exit status.</summary>
    /// <param name="predicted">The rows that have a result.</param>
    /// <param name="fields">The names of a result's values.</param>
    /// <param name="result">An index into <paramref name="predicted"/> → that row's values.</param>
    private int Write(Table predicted, string[] fields, Func<int, object?[]> result)
    {
        var indexOfFileRow = new int?[table.Count];
        for (var i = 0; i < predicted.Count; i++)
            indexOfFileRow[predicted.RowInFile(i)] = i;

        var rows = indexOfFileRow.Select(index => index is { } i ? result(i) : new object?[fields.Length]);
        return Write(fields, rows);
    }

    private int Write(string[] fields, IEnumerable<object?[]> rows)
    {
        if (table.Arguments.Text(Out) is { } path)
            OutputFile.WriteText(path, writer => Print(writer, fields, rows));
        else
            Print(table.Arguments.Terminal.Out, fields, rows);

        return ExitStatus.Success;
    }

    private void Print(TextWriter writer, string[] fields, IEnumerable<object?[]> rows)
    {
        if (table.Arguments.Flag(Options.Json))
        {
            var section = new Section("rows", Title: "", fields, [.. rows]);
            JsonReport.Write(writer, JsonReport.Head(saved.Model), [section]);
            return;
        }

        Csv.WriteRow(writer, fields);
        foreach (var row in rows)
            Csv.WriteRow(writer, row);
    }
}
