using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit statespace.</summary>
internal static class StateSpaceCommand
{
    /// <summary>The cost of a step in rows of a mixture, for each state.</summary>
    private const double CostOfState = 2;

    /// <summary>A step's gains cost the cube of this, and each of a million steps may have its own.</summary>
    private const int MostStates = 200;

    private static readonly Option<string> Structure = Options.Value(
        "--structure",
        "level|trend|general|free",
        "What is estimated. free is general with no basis fixed. Default: level, or general with --dimensions."
    );

    private static readonly Option<string> Dimensions = Options.Value(
        "--dimensions",
        "K",
        "The number of states of the general structure. Default: 1."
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
        var rows = SequenceRows.ToFit(table);
        var columns = Array.ConvertAll(table.ChosenColumns(withText: false, rows.Timeline.Columns), table.Numeric);

        var structure = ChooseStructure(arguments, columns.Length);
        var noise = arguments.Choice(Noise, "full", "diagonal") ?? "full";
        var settings = new Settings
        {
            ["columns"] = Settings.Names(columns),
            ["structure"] = [structure.ToString().ToLowerInvariant()],
            ["covariance"] = [noise],
        };
        rows.AddTo(settings);

        var dimensions = arguments.Integer(Dimensions, 1, MostStates);
        Fault.IfAbove(columns.Length, MostStates / 2, "columns in the series");

        var series = rows.Split(rows.Ordered.Numbers(columns));

        var stationary = IsStationary(arguments, structure);
        var created = StateSpace.FromSeries(
            series,
            structure,
            dimensions,
            noise == "diagonal",
            arguments.Threads,
            stationary
        );
        var model = rows.Ordered.Unwrap(created);

        var title = $"State-space model of {settings.One("structure")} structure on {rows.Size}";
        var cost = CostOfState * (dimensions ?? columns.Length) * rows.Ordered.Count;
        var job = new Job<StateSpaceParameters, StateSpaceStatistics>(model, title, settings, cost)
        {
            Figures = parameters => StateSpacePlot.Of(parameters, series[0]),
            Schedule = ScheduleUnderHolds(arguments, structure, model),
            AsStart = saved => structure == StateSpaceStructure.General ? StateSpace.Identified(saved) : saved,
        };

        var fitting = new Fitting<StateSpaceParameters, StateSpaceStatistics>(arguments, job, start);
        var fit = fitting.Fit().OrThrow();
        if (fit.Parameters.Initial is not null && stationary is null && start is null)
        {
            arguments.Terminal.Note(
                "The first state is fixed and not stationary, because a column grows or decays geometrically, "
                    + "or the held transition has no stationary distribution."
            );
        }
        return fitting.Finish(fit, AnalysisSections.Criteria(fitting.Model, fit, model.SampleSize));
    }

    /// <summary>
    /// A hold on the whole of a matrix with pinned rows says what the states are, in place of the general basis.
    /// </summary>
    private static StateSpaceStructure ChooseStructure(Arguments arguments, int columns)
    {
        var byDefault = arguments.Has(Dimensions) ? "general" : "level";
        var word = arguments.Choice(Structure, "level", "trend", "general", "free") ?? byDefault;
        if (word is "level" or "trend" && arguments.Has(Dimensions))
            throw new UsageException($"--dimensions goes with --structure general. A {word} has its own states.");

        var hasPinnedTransition = arguments.Integer(Dimensions, 1, MostStates) > columns;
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
