using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>emfit mixture on a cluster. It fits each size and structure in turn to the same shards in memory.</summary>
internal sealed class ClusterMixture(Arguments arguments, ClusterTable table, Settings settings, SavedFile? start)
    : IFamilyAction
{
    /// <summary>As in a search on one machine, a fit is never given up before this many iterations.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those it is given up if its score trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    private readonly Criterion criterion = SizeOptions.Criterion(arguments);

    public static int Run(Arguments arguments)
    {
        // Mistakes in the options are reported before the shards are read.
        SizeOptions.Range(arguments, MixtureCommand.Components);
        if (SizeOptions.Criterion(arguments) == Criterion.Icl)
            throw new UsageException("--criterion icl needs the rows, which stay on the workers. Use bic or aic.");

        var start = SavedFile.Start(arguments);
        var settings = FamilySettings(arguments, start);
        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        settings["columns"] = table.Columns;

        var command = new ClusterMixture(arguments, table, settings, start);
        return settings.One("family") switch
        {
            "normal" => command.Search(Families.Normals(settings)),
            "categorical" => command.Run(Family.Categorical()),
            _ => Families.Run(settings, command),
        };
    }

    public int Run<T>(Family<T> family) => Search([family]);

    private static Settings FamilySettings(Arguments arguments, SavedFile? start)
    {
        var settings = new Settings { ["family"] = [Families.ChooseFamily(arguments, start)] };
        if (settings.One("family") == "normal")
            Families.ChooseForNormal(arguments, start, settings);

        if (arguments.Integer(Families.Trials, 1, int.MaxValue) is { } trials)
            settings["trials"] = [trials.ToString(CultureInfo.InvariantCulture)];
        else if (start?.Settings.GetValueOrDefault("trials") is { } saved)
            settings["trials"] = saved;
        return settings;
    }

    /// <summary>The sample shows every level that any shard has.</summary>
    private static ValueList<string> LevelsIn(RealVector column) =>
        [.. column.Where(value => !double.IsNaN(value)).Distinct().Order().Select(value => Invariant($"{value}"))];

    private int Search<T>(Family<T>[] families)
    {
        var (least, most) = SizeOptions.Range(arguments, MixtureCommand.Components) ?? DefaultRange<T>();
        Families.CheckSize(settings, most);

        var tried = new List<Candidate<T>>();
        var sizes = Enumerable.Range(least, most - least + 1);
        foreach (var (size, family) in sizes.SelectMany(size => families.Select(family => (size, family))))
        {
            var toBeat = tried.Where(other => other.Flaws == 0).Min(other => other.Score(criterion));
            if (TryFit(family, size, toBeat, isFirst: tried.Count == 0) is not { } candidate)
                continue;

            // A search that was cut off has chosen nothing, and reports the fit that it was making.
            if (candidate.Fit.Status is Status.Unavailable or Status.Cancelled)
                return candidate.Fitting.Finish(candidate.Fit);
            tried.Add(candidate);
        }

        Candidate<T>[] ranked = [.. tried.OrderBy(candidate => (candidate.Flaws, candidate.Score(criterion)))];
        return Report(ranked, isChoice: least < most || families.Length > 1);
    }

    private (int Least, int Most) DefaultRange<T>()
    {
        if (start?.Model != "mixture")
            return (1, MixtureCommand.DefaultMostComponents);

        var saved = start.Parameters<MixtureParameters<T>>().Weights.Count;
        return (saved, saved);
    }

    /// <summary>Null for a later model that the data cannot support.</summary>
    private Candidate<T>? TryFit<T>(Family<T> family, int size, double? toBeat, bool isFirst)
    {
        try
        {
            return Fit(family, size, toBeat);
        }
        catch (EmException fault) when (!isFirst && fault.Error is (EmError.InvalidData or EmError.Degenerate))
        {
            return null;
        }
    }

    private Candidate<T> Fit<T>(Family<T> family, int size, double? toBeat)
    {
        var model = table.Model(ShardRecipe.Mixture(family, size));
        var fitting = new Fitting<MixtureParameters<T>, MixtureStatistics>(arguments, Job(model, family, size), start);
        Candidate<T> Scored(Fit<MixtureParameters<T>> fit) => new(fitting, fit, size, family, model.SampleSize);

        bool IsHopeless(State<MixtureParameters<T>> state) =>
            state.Iteration >= IterationsOfGrace
            && Scored(new[] { state }.ToFit()).Score(criterion) > toBeat + HopelessGap;

        var hopeless = Stop.When(
            (State<MixtureParameters<T>> state) => IsHopeless(state),
            Status.IterationLimit,
            "hopeless"
        );
        return Scored(fitting.Fit(toBeat is null ? null : hopeless).OrThrow());
    }

    private Job<MixtureParameters<T>, MixtureStatistics> Job<T>(
        ShardedModel<MixtureParameters<T>, MixtureStatistics> model,
        Family<T> family,
        int size
    )
    {
        var own = new Settings(settings);
        if (Families.Word(family.Structure) is { } structure)
            own["covariance"] = [structure];
        foreach (var (j, column) in table.Columns.Index().Where(_ => settings.One("family") == "categorical"))
            own[Settings.LevelsKey(column)] = LevelsIn(model.Subsample.Column(j));

        var fitted = arguments.Flag(Options.Prior)
            ? model.WithPrior(Mixture.Create(model.Subsample, family, size).OrThrow().DefaultPrior)
            : model;
        var andNoise = settings.ContainsKey("noise") ? " and noise" : "";
        var title = $"Mixture of {size} {family} components{andNoise} {table.Extent(model.RowCount)}";
        return new(fitted, title, own, model.RowCount);
    }

    private int Report<T>(Candidate<T>[] ranked, bool isChoice)
    {
        var best = ranked[0];
        (string Field, object? Value)[] cells = [.. best.Shape, .. best.Scores];
        var (fields, row) = (cells.Select(cell => cell.Field), cells.Select(cell => cell.Value));
        var criteria = Section.OfOneRow("criteria", "Criteria (smaller is better)", [.. fields], [.. row]);
        if (!isChoice)
            return best.Fitting.Finish(best.Fit, criteria);

        if (best.Score(criterion) is null)
            throw new UsageException("BIC needs more than one row. Use one size.");

        var choice = $"The model of {best.Size} {best.Family} components";
        arguments.Terminal.Note($"{choice} was chosen by {criterion.Acronym()}, among {ranked.Length}.");

        static object?[] Row(Candidate<T> one) => [.. one.Cells.Select(cell => cell.Value)];
        string[] allFields = [.. best.Cells.Select(cell => cell.Field)];
        var candidates = new Section("candidates", "Candidates, best first", allFields, [.. ranked.Select(Row)]);
        return best.Fitting.Finish(best.Fit, criteria, candidates);
    }

    /// <summary>One size and structure, fitted to rows of this total weight.</summary>
    private sealed record Candidate<T>(
        Fitting<MixtureParameters<T>, MixtureStatistics> Fitting,
        Fit<MixtureParameters<T>> Fit,
        int Size,
        Family<T> Family,
        double Rows
    )
    {
        /// <summary>Least for a sound maximum; then come fits that are cut short, spurious and broken.</summary>
        public int Flaws =>
            Fit.Status switch
            {
                not (Status.Converged or Status.IterationLimit) => 3,
                _ when Warns(WarningKind.Spurious) => 2,
                Status.IterationLimit => 1,
                _ => 0,
            };

        /// <summary>The fields of a search on one machine, in the same order.</summary>
        public (string Field, object? Value)[] Cells =>
            [.. Shape, ("status", SizeOptions.StatusWord(Fit)), ("logLikelihood", Fit.LogLikelihood), .. Scores];

        /// <summary>ICL needs the rows, so it cannot be had here.</summary>
        public (string Field, object? Value)[] Scores =>
            [("aic", Score(Criterion.Aic)), ("bic", Score(Criterion.Bic)), ("icl", null)];

        public IEnumerable<(string Field, object? Value)> Shape
        {
            get
            {
                yield return ("components", Size);
                if (Families.Word(Family.Structure) is { } structure)
                    yield return ("covariance", structure);
                yield return ("freeParameters", Fitting.Model.ParameterCount(Fit.Parameters));
            }
        }

        /// <summary>Null without a log-likelihood, and for the BIC of a single row.</summary>
        public double? Score(Criterion by)
        {
            if (Fit.LogLikelihood is null)
                return null;
            if (by == Criterion.Aic)
                return Fitting.Model.Aic(Fit);
            return Rows > 1 ? Fitting.Model.Bic(Fit, Rows) : null;
        }

        private bool Warns(WarningKind kind) => Fit.Warnings.Any(warning => warning.Kind == kind);
    }
}
