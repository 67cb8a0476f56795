using Coded = (string Name, System.Collections.Immutable.ImmutableArray<double> Values);

namespace EmFunctional.Cli;

/// <summary>Some rows as the numbers that a mixture or a chain takes, and the library's spec of its settings.</summary>
internal sealed class LatentTable
{
    // No column of a file has the name of an option.
    private const string SameTrials = "--trials";
    private const string SequenceNumbers = "--sequence";

    /// <summary>A note lists this many outliers. emfit predict marks them all.</summary>
    private const int MostNamed = 10;

    private readonly bool hasSequences;
    private readonly string? labels;

    /// <param name="rows">The rows. Without a column for a regression's response, that is missing in each.</param>
    /// <param name="settings">The settings, which may be a saved fit's.</param>
    /// <param name="steps">For a chain, the sequences of those rows.</param>
    /// <param name="withLabels">
    /// Whether any labels are read. A prediction is made without them, so that they can judge it.
    /// </param>
    public LatentTable(Table rows, Settings settings, SequenceRows? steps, bool withLabels)
    {
        Rows = rows;
        Settings = settings;
        hasSequences = steps?.Timeline.Sequences.Length > 1;
        labels = withLabels && settings.ContainsKey("labels") ? settings.One("labels") : null;

        var predictors = Terms.Coded(rows, settings.GetValueOrDefault("predictors", []), settings);
        var covariates = Terms.Coded(rows, settings.GetValueOrDefault("concomitants", []), settings);
        Predictors = [.. predictors.Select(column => column.Name)];
        Covariates = [.. covariates.Select(column => column.Name)];

        Coded[] own = Response is null ? [.. settings.Many("columns").Select(Read)] : [.. OfRegression(Response)];
        Coded[] ofLabels = labels is null ? [] : [Read(labels)];
        Coded[] ofSequences = hasSequences ? [(SequenceNumbers, [.. steps!.Numbers])] : [];
        Data = rows.Dataset([
            .. own.Concat([.. predictors, .. covariates, .. ofLabels, .. ofSequences])
                .DistinctBy(column => column.Name),
        ]);
    }

    public Table Rows { get; }

    public Settings Settings { get; }

    /// <summary>Every column that the model takes, with the family's first.</summary>
    public Dataset Data { get; }

    /// <summary>The columns of a regression's terms.</summary>
    public string[] Predictors { get; }

    /// <summary>Those on which the weights or the transitions depend.</summary>
    public string[] Covariates { get; }

    /// <summary>Null unless the components are regressions.</summary>
    public string? Response => Settings.ContainsKey("response") ? Settings.One("response") : null;

    public string? Offset => Settings.GetValueOrDefault("offset") is [var name] ? name : null;

    public string? Trials =>
        Response is null ? null
        : Settings.Many("trials column") is [var name] ? name
        : Settings.Many("trials") is [] ? null
        : SameTrials;

    public AnyFamily Family => Families.Of(Settings, Response is null ? null : AnyFamily.Of(Regression(Response)));

    /// <summary>"2 poisson regressions and noise".</summary>
    public string Describe<T>(int size, Family<T> family, string plural) =>
        (Response is null ? $"{size} {family} {plural}" : $"{size} {Settings.One("family")} regressions")
        + (family.HasNoise ? " and noise" : "");

    /// <summary>Names the rows of noise that a search added by itself.</summary>
    public void NoteOutliers<T>(Family<T> chosen, Func<LanguageExt.Either<EmError, Dataset>> predict)
    {
        if (!chosen.HasNoise || Settings.ContainsKey("noise") || !predict().TryGet(out var prediction, out _))
            return;

        var ofNoise = prediction.Select("probabilityNoise").Column(0);
        int[] outliers = [.. Enumerable.Range(0, Rows.Count).Where(row => ofNoise[row] > 0.5)];
        var places =
            string.Join(", ", outliers.Take(MostNamed).Select(Rows.LineOf))
            + (outliers.Length > MostNamed ? " and others" : "");
        var which =
            outliers is [] ? "Some rows may be outliers, and are partly"
            : outliers is [_] ? $"The outlier on {places} was"
            : $"{outliers.Length} outliers, on {places}, were";
        Rows.Arguments.Terminal.Note($"{which} set apart as noise.");
    }

    public MixtureSpec<T> MixtureOf<T>(Family<T> family, int components)
    {
        var spec = Mixture.Of(family, components).WithWeightsFrom(Covariates);
        return labels is null ? spec : spec.WithLabels(labels);
    }

    public MarkovSpec<T> ChainOf<T>(Family<T> family, int states)
    {
        var spec = HiddenMarkov.Of(family, states).WithTransitionsFrom(Covariates);
        if (hasSequences)
            spec = spec.WithSequences(SequenceNumbers);
        if (Settings.Integer("lags", Limits.FittedColumns) is { } lags)
            spec = spec.WithLags(
                Response is null || Settings.ContainsKey("components") ? throw Settings.Damaged("lags") : lags
            );
        return labels is null ? spec : spec.WithLabels(labels);
    }

    private Family<GlmComponent> Regression(string response)
    {
        var family = Settings.One("family") switch
        {
            "normal" => GlmFamily.Normal,
            "poisson" => GlmFamily.Poisson,
            "binomial" => GlmFamily.Binomial,
            _ => throw Settings.Damaged("family"),
        };
        return Models.Family.Regression(family, response, Predictors, Trials, Offset);
    }

    private IEnumerable<Coded> OfRegression(string response)
    {
        var hasResponse = Rows.Has(response);
        yield return hasResponse ? Read(response) : (response, Rows.ValuesOrMissing(response));

        if (Offset is { } offset)
            yield return (offset, Rows.Values(offset));
        if (Trials is { } trials)
            yield return trials != SameTrials && (hasResponse || Rows.Has(trials))
                ? (trials, Rows.Values(trials))
                : (trials, [.. Enumerable.Repeat<double>(Settings.Integer("trials", int.MaxValue) ?? 1, Rows.Count)]);
    }

    /// <summary>A category is the place of its level, from 0.</summary>
    private Coded Read(string name)
    {
        if (Settings.ContainsKey(Settings.LevelsKey(name)))
            return (name, Terms.Codes(Rows, name, Settings));
        if (Settings.One("family") != Families.Censored)
            return (name, Rows.Values(name));

        // An infinite bound is an open end.
        var open = name == Settings.Many("columns")[0] ? double.NegativeInfinity : double.PositiveInfinity;
        return (name, [.. Rows.Values(name).Select(bound => bound == open ? double.NaN : bound)]);
    }
}
