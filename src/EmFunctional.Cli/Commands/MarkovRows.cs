using System.Numerics.Tensors;
using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>What emfit predict says of the steps of sequences, from a saved hidden Markov model.</summary>
/// <param name="rows">The steps.</param>
/// <param name="states">The number of states.</param>
/// <param name="sequences">The library's answers for each sequence.</param>
/// <param name="meanFields">The names of the means in a forecast.</param>
internal sealed class MarkovRows(SequenceRows rows, int states, MarkovRows.Questions[] sequences, string[] meanFields)
{
    /// <summary>The rows that have a result, in the order of <see cref="OfEachStep"/>.</summary>
    public Table Rows => rows.Ordered;

    private IEnumerable<string> StateFields => ["state", .. Enumerable.Range(1, states).Select(k => $"probability{k}")];

    public static MarkovRows Of<T>(SavedFile saved, Table file, Family<T> family) =>
        MarkovCommand.ComponentsPerState(saved.Settings) is > 1 and var count
            ? OfFamily(saved, file, HiddenMarkov.MixturesOf(family, count))
            : OfFamily(saved, file, family);

    public static MarkovRows OfRegressions(SavedFile saved, Table file)
    {
        var theta = saved.Parameters<MarkovParameters<GlmComponent>>();
        var rows = SequenceRows.Of(file, saved.Settings);
        Questions About(GlmData sequence) =>
            new(
                () => MarkovRegression.Predict(theta, sequence),
                () => MarkovRegression.Filter(theta, sequence),
                ahead => MarkovRegression.Forecast(theta, sequence, ahead),
                () => MarkovRegression.Means(theta, sequence)
            );

        var response = saved.Settings.One("response");
        if (!file.Has(response))
            file.Arguments.Terminal.Note($"There is no column {response}, so it was taken as missing.");

        var sequences = rows.Split(GlmColumns.Data(rows.Ordered, saved.Settings));
        return new(rows, theta.States.Count, [.. sequences.Select(About)], meanFields: []);
    }

    /// <summary>The state and its probabilities in each step, and for a regression the mean that they give.</summary>
    public (string[] Fields, Func<int, object?[]> Row) OfEachStep(bool isFiltered)
    {
        var steps = new List<(Decoded Sequence, int Step)>(Rows.Count);
        foreach (var (table, questions) in Enumerable.Zip(rows.Tables(), sequences))
        {
            var decoded = Decode(table, questions, isFiltered);
            steps.AddRange(Enumerable.Range(0, table.Count).Select(t => (decoded, t)));
        }

        string[] ofMean = sequences[0].Means is null ? [] : ["fitted"];
        return ([.. StateFields, .. ofMean], i => steps[i].Sequence.Row(steps[i].Step));
    }

    /// <summary>A row for each step after the end of each sequence.</summary>
    public Prediction Forecasts(int ahead)
    {
        MarkovForecast[] forecasts =
        [
            .. rows.Tables().Select((table, s) => table.Unwrap(sequences[s].Forecast(ahead))),
        ];

        object?[] Row(int s, int h)
        {
            var probabilities = forecasts[s].Memberships.Row(h);
            return [Likeliest(probabilities) + 1, .. probabilities, .. forecasts[s].Means.Row(h)];
        }

        return rows.Forecasts(ahead, [.. StateFields, .. meanFields], Row);
    }

    private static MarkovRows OfFamily<T>(SavedFile saved, Table file, Family<T> family)
    {
        var theta = saved.Parameters<MarkovParameters<T>>();
        var rows = SequenceRows.Of(file, saved.Settings);
        Questions About(Dataset sequence) =>
            new(
                () => HiddenMarkov.Predict(theta, sequence, family),
                () => HiddenMarkov.Filter(theta, sequence, family),
                ahead => HiddenMarkov.Forecast(theta, sequence, family, ahead),
                Means: null
            );

        var sequences = rows.Split(Families.Data(rows.Ordered, saved.Settings));
        var meanFields = MeanLabels(saved.Settings).Select(label => $"expected[{label}]");
        return new(rows, theta.States.Count, [.. sequences.Select(About)], [.. meanFields]);
    }

    /// <summary>A binomial's second column holds its trials, and has no mean.</summary>
    private static IEnumerable<string> MeanLabels(Settings settings) =>
        settings.One("family") switch
        {
            "binomial" => settings.Many("columns").Take(1),
            "categorical" => settings
                .Many("columns")
                .SelectMany(name => settings.Many(Settings.LevelsKey(name)).Select(level => $"{name}={level}")),
            _ => settings.Many("columns"),
        };

    private static int Likeliest(RealVector probabilities) => TensorPrimitives.IndexOfMax(probabilities.AsSpan());

    /// <summary>A filtered state is the likeliest at its step. Otherwise it lies on the likeliest whole path.</summary>
    private static Decoded Decode(Table table, Questions questions, bool isFiltered)
    {
        var means = questions.Means is null ? null : table.Unwrap(questions.Means());
        if (isFiltered)
        {
            var filtered = table.Unwrap(questions.Filter());
            return new(t => Likeliest(filtered.Row(t)), filtered, means);
        }

        var smoothed = table.Unwrap(questions.Predict());
        return new(t => smoothed.Labels[t], smoothed.Memberships, means);
    }

    /// <summary>What can be asked about one sequence. Only a regression has means of its states at each step.</summary>
    internal sealed record Questions(
        Func<Either<EmError, MarkovPrediction>> Predict,
        Func<Either<EmError, RealMatrix>> Filter,
        Func<int, Either<EmError, MarkovForecast>> Forecast,
        Func<Either<EmError, RealMatrix>>? Means
    );

    private sealed record Decoded(Func<int, int> StateAt, RealMatrix Probabilities, RealMatrix? Means)
    {
        public object?[] Row(int t)
        {
            object?[] ofStates = [StateAt(t) + 1, .. Probabilities.Row(t)];
            if (Means is null)
                return ofStates;

            var fitted = Probabilities.Row(t).Dot(Means.Row(t));
            return [.. ofStates, double.IsNaN(fitted) ? null : fitted];
        }
    }
}
