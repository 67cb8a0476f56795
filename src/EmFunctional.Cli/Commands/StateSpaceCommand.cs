using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit statespace.</summary>
internal static class StateSpaceCommand
{
    /// <summary>A step's gains cost the cube of this, and each of a million steps may have its own.</summary>
    private const int MostStates = 200;

    private static readonly Option<string> Structure = Options.Value(
        "--structure",
        "level|trend|general|free",
        "What is estimated. free is general with no basis fixed. Default: level, or general with --dimensions."
    );

    private static readonly Option<string> Dimensions = Options.Value(
        "--dimensions",
        "K|1-3",
        "The number of states of the general structure, or a range to choose from by BIC. Default: 1."
    );

    private static readonly Option<string> Season = Options.Value(
        "--season",
        "N",
        "For a level or a trend, add a seasonal term of this many steps, such as 12 for months."
    );

    private static readonly Option<string> Noise = Options.Value(
        "--covariance",
        "full|diagonal",
        "The covariance of the columns' noise. Default: full."
    );

    private static readonly Option<string> Initial = Options.Value(
        "--initial",
        "stationary|fixed",
        "The first state of the general and free structures. Default: stationary, wherever it can be."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "statespace",
            Summary: "A linear Gaussian state-space model, with a row for each step. Values may be missing.",
            Example: "nile.csv --structure level",
            Files: [Options.File],
            Options:
            [
                Structure,
                Dimensions,
                Season,
                Options.Predictors,
                Options.Factors,
                Noise,
                Initial,
                .. SequenceRows.Choices,
                Options.Columns,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var table = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var predictors = Formula.Read(table, Options.Predictors);
        var rows = SequenceRows.ToFit(table, [.. Settings.Names(predictors.Columns)]);
        var columns = Array.ConvertAll(
            table.ChosenColumns(withText: false, [.. rows.Timeline.Columns, .. predictors.Columns]),
            table.Numeric
        );
        Fault.IfAbove(columns.Length, MostStates / 2, "columns in the series");

        // Looking the columns up together refuses one that has two parts.
        table.Find([.. Settings.Names([.. columns, .. predictors.Columns])]);

        var sizes = Sizes(arguments, start);
        var structure = ChooseStructure(arguments, sizes, columns.Length);
        var season = arguments.Integer(Season, 2, int.MaxValue);
        if (season is not null && structure is not (StateSpaceStructure.Level or StateSpaceStructure.Trend))
            throw new UsageException(
                "--season goes with --structure level or trend. Otherwise give the season as a column in --predictors."
            );
        if (season < rows.Timeline.Sequences.Max(steps => steps.Length))
            Fault.IfAbove((double)season.Value * columns.Length, MostStates, "seasonal states");

        var settings = new Settings
        {
            ["columns"] = Settings.Names(columns),
            ["structure"] = [structure.ToString().ToLowerInvariant()],
            ["covariance"] = [arguments.Choice(Noise, "full", "diagonal") ?? "full"],
        };
        if (season is not null)
            settings["season"] = [$"{season}"];
        if (predictors.Terms.Length > 0)
            settings["predictors"] = predictors.Names;
        Terms.LearnFormulas(table, settings, predictors);
        rows.AddTo(settings);

        var data = StateSpaceRows.Steps(rows.Ordered, settings);
        var series = rows.Split(data);
        var stationary = IsStationary(arguments, structure);
        var isDiagonal = settings.One("covariance") == "diagonal";
        string[] coded = [.. data.Names.Skip(columns.Length)];
        LanguageExt.Either<EmError, StateSpace> Create(int? states) =>
            StateSpace.FromSeries(series, structure, states, isDiagonal, arguments.Threads, stationary, season, coded);

        Job<StateSpaceParameters, StateSpaceStatistics> JobOf(StateSpace model)
        {
            var title = $"State-space model of {settings.One("structure")} structure on {rows.Size}";
            var innovations = new InnovationReport(series, settings);
            return new(model, title, settings)
            {
                Figures = parameters => StateSpacePlot.Of(parameters, series[0]),
                Tests = (fit, _) => innovations.Sections(fit.Parameters),
                Warnings = innovations.Warnings,
                Schedule = ScheduleUnderHolds(arguments, structure, model),
                AsStart = saved => structure == StateSpaceStructure.General ? StateSpace.Identified(saved) : saved,
            };
        }

        void NoteFixedStart(Fit<StateSpaceParameters> fit)
        {
            if (fit.Parameters.Initial is null || stationary is not null || start is not null)
                return;
            arguments.Terminal.Note(
                "The first state is fixed and not stationary, because a column grows or decays geometrically, "
                    + "or the held transition has no stationary distribution."
            );
        }

        if (sizes is var (least, most) && least < most)
        {
            var search = new SizeSearch<StateSpace, StateSpaceParameters, StateSpaceStatistics>(
                arguments,
                start,
                "dimensions",
                JobOf
            )
            {
                HasIcl = false,
            };
            var ranked = rows.Ordered.Unwrap(
                search.Rank(own => own.Among(sizes.Value.Each().Select(states => Create(states))))
            );
            NoteFixedStart(ranked[0].Fit);
            return search.Finish(ranked, isChoice: true);
        }

        var only = rows.Ordered.Unwrap(Create(sizes?.Least));
        var fitting = new Fitting<StateSpaceParameters, StateSpaceStatistics>(arguments, JobOf(only), start);
        var found = fitting.Fit().OrThrow();
        NoteFixedStart(found);
        return fitting.Finish(found, AnalysisSections.Criteria(fitting.Model, found, only.SampleSize));
    }

    /// <summary>The numbers of states of --dimensions, or else that of a general fit to start from; or null.</summary>
    private static (int Least, int Most)? Sizes(Arguments arguments, SavedFile? start)
    {
        if (SizeOptions.Range(arguments, Dimensions, MostStates) is { } range)
            return range.Least == range.Most || start is null
                ? range
                : throw new UsageException("--start goes with one number of --dimensions, not with a range.");
        if (
            start?.Settings.GetValueOrDefault("structure") is not ["general" or "free"]
            || arguments.Text(Structure) is "level" or "trend"
        )
            return null;

        var states = start.Parameters<StateSpaceParameters>().Transition.RowCount;
        return (states, states);
    }

    /// <summary>
    /// A hold on the whole of a matrix with pinned rows says what the states are, in place of the general basis.
    /// </summary>
    private static StateSpaceStructure ChooseStructure(Arguments arguments, (int Least, int Most)? sizes, int columns)
    {
        var byDefault = sizes is not null ? "general" : "level";
        var word = arguments.Choice(Structure, "level", "trend", "general", "free") ?? byDefault;
        if (word is "level" or "trend" && arguments.Has(Dimensions))
            throw new UsageException($"--dimensions goes with --structure general. A {word} has its own states.");

        var hasPinnedTransition = sizes?.Most > columns;
        var holds = arguments.Repeated(Options.Hold).Select(hold => hold.Split('=')[0].Trim());
        var holdsWholeMatrix = holds.Any(held =>
            held == "observation" || (held == "transition" && hasPinnedTransition)
        );
        if (word == "general" && holdsWholeMatrix)
            return StateSpaceStructure.Free;
        return Enum.Parse<StateSpaceStructure>(word, ignoreCase: true);
    }

    /// <summary>What --initial asks for, if it is given.</summary>
    private static bool? IsStationary(Arguments arguments, StateSpaceStructure structure)
    {
        if (arguments.Choice(Initial, "stationary", "fixed") is not { } choice)
            return null;
        if (structure is StateSpaceStructure.Level or StateSpaceStructure.Trend)
            throw new UsageException(
                "--initial goes with --structure general or free. A level or a trend starts diffuse."
            );
        return choice == "stationary";
    }

    /// <summary>
    /// Parameter expansion is not valid under a hold, and M then saves most of a numerical step. L2 is left out where
    /// a hold on a coefficient would make it Newton's method.
    /// </summary>
    private static EmSchedule<StateSpaceParameters, StateSpaceStatistics>? ScheduleUnderHolds(
        Arguments arguments,
        StateSpaceStructure structure,
        StateSpace model
    )
    {
        var holds = arguments.Repeated(Options.Hold);
        if (
            structure is StateSpaceStructure.Level or StateSpaceStructure.Trend
            || holds.Length == 0
            || !model.Has(Piece.Q)
        )
            return null;

        var cycle = model.Steps.E >> model.Steps.M >> model.Steps.Likelihood;
        var holdsOnlyVariances = holds.All(hold =>
            hold.Split('[', '=')[0].Trim().EndsWith("Variance", StringComparison.Ordinal)
        );
        return holdsOnlyVariances ? cycle >> model.Steps["L2"] : cycle;
    }
}
