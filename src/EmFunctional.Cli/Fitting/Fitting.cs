using System.Diagnostics;
using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>
/// Runs a job as the common options ask. They are checked on construction, so that a mistake does not wait for the fit.
/// </summary>
internal sealed class Fitting<TParams, TStats>
{
    private readonly Arguments arguments;
    private readonly int? starts;
    private readonly SavedFile? savedStart;
    private readonly Stop stop;
    private readonly EmSchedule<TParams, TStats>[] schedulesToCompare;
    private readonly Analysis<TParams, TStats> analysis;
    private readonly History<TParams> history = new();
    private readonly string? savePath;
    private readonly string? tracePath;
    private readonly string? reportPath;

    /// <param name="arguments">The options.</param>
    /// <param name="job">The model and its description.</param>
    /// <param name="start">The fit of --start, if the command has read it already.</param>
    /// <param name="outputs">The command's own output files.</param>
    public Fitting(Arguments arguments, Job<TParams, TStats> job, SavedFile? start = null, params string?[] outputs)
    {
        this.arguments = arguments;
        Job = job;

        starts = arguments.Integer(Options.Starts, 1, Limits.Starts);
        savedStart = start ?? SavedFile.Start(arguments);
        if (savedStart is not null && starts is not null)
            throw new UsageException("Pass --start or --starts, not both.");

        Model = AlgorithmOptions.WithHolds(arguments, job.Model);
        if (arguments.Imputation is { FollowsFirst: true })
            Model = Model.LabelledLike(ParametersOf(savedStart!));
        stop = AlgorithmOptions.StoppingRule(arguments, job.FixedIterations);
        schedulesToCompare = AlgorithmOptions.SchedulesToCompare(arguments, Model);
        Schedule = AlgorithmOptions.Schedule(arguments, job, Model);
        analysis = new(arguments, job, Model);

        savePath = arguments.Text(Options.Save);
        tracePath = arguments.Text(Options.Trace);
        reportPath = arguments.Text(Options.Report);
        OutputFile.Check(arguments, [savePath, tracePath, reportPath, .. outputs]);
        OutputFile.RequireKind(savePath, "a saved fit", "\"formatVersion\"", ".json");
        OutputFile.RequireKind(tracePath, "a trace", "iteration,logLikelihood");
        OutputFile.RequireKind(reportPath, "a report", "<!DOCTYPE html>", ".html");
    }

    public Job<TParams, TStats> Job { get; }

    /// <summary>The job's model, with the parameters of --hold held.</summary>
    public Model<TParams, TStats> Model { get; }

    public EmSchedule<TParams, TStats> Schedule { get; }

    private Terminal Terminal => arguments.Terminal;

    private bool KeepsHistory => tracePath is not null || reportPath is not null;

    private Model<TParams, TStats> Watched =>
        Model.WithProgress((task, share) => Terminal.Progress.Show(Model.Name, task, share));

    /// <param name="sooner">A rule that may end the fit before that of the options does.</param>
    public Either<EmError, Fit<TParams>> Fit(Stop? sooner = null)
    {
        var rule = sooner is null ? stop : stop | sooner;
        var model = Job.FixedIterations is null ? Watched : Model;
        Action<State<TParams>>? observe = KeepsHistory || Job.FixedIterations is not null ? Record : null;

        if (savedStart is null)
            return model.Fit(Schedule, rule, starts, arguments.Seed, observe, Terminal.Cancellation);

        var start = ParametersOf(savedStart);
        return model.Fit(start, Schedule, rule, arguments.Seed, observe, Terminal.Cancellation);
    }

    /// <summary>
    /// Saves first, then analyses, prints and writes, so that a later fault loses nothing. A file that cannot be
    /// written is reported only after everything else is done.
    /// </summary>
    /// <param name="fit">The result of <see cref="Fit"/>.</param>
    /// <param name="leadingSections">The command's own results, which come before those of the analysis.</param>
    /// <returns>The exit status.</returns>
    public int Finish(Fit<TParams> fit, params Section[] leadingSections) => Finish(fit, leadingSections, () => []);

    /// <summary>The same, with pictures that follow the model's own. They are drawn only if there is one.</summary>
    public int Finish(Fit<TParams> fit, Section[] leadingSections, Func<Figure[]> moreFigures)
    {
        // A fit that converged before Ctrl-C was one of several, and the choice among them was not finished.
        var states = history.LeadingTo(fit);
        if (fit.Converged && Terminal.Cancellation.IsCancellationRequested)
            fit = fit.AsCancelled();

        Settings ToSave() => (Job.SavedSettings?.Invoke(fit.Parameters) ?? Job.Settings).WithReading(arguments);
        string Saved() => SavedFit.Of(Model, fit, ToSave()).ToJson();
        var saveFault = TryWrite(savePath, writer => writer.Write(Saved()));

        var outcome = analysis.Of(fit, Schedule.ToString());
        if (arguments.Imputation is FittedImputation imputation)
        {
            imputation.Outcome = outcome;
            imputation.Saved = Saved();
            return StatusOf(fit);
        }

        var comparison = CompareSchedules();
        Section[] closingSections = comparison is null ? [] : [ComparisonReport.Table(comparison, arguments)];
        outcome = outcome with { Sections = [.. leadingSections, .. outcome.Sections, .. closingSections] };
        outcome.Print(arguments);

        var traceFault = TryWrite(tracePath, writer => Csv.Write(writer, TraceFile.Rows(states, Model.Coordinates)));
        var reportFault = TryWrite(reportPath, writer =>
            WriteReport(writer, outcome, fit, states, comparison, moreFigures())
        );
        Terminal.Out.Flush();

        var firstFault = saveFault ?? traceFault ?? reportFault;
        if (firstFault is not null)
            throw firstFault;

        return StatusOf(fit);
    }

    private int StatusOf(Fit<TParams> fit)
    {
        var endedAsAsked = fit.Converged || Job.RanItsFixedIterations(fit);
        var interrupted = Terminal.Cancellation.IsCancellationRequested;
        return endedAsAsked && !interrupted ? ExitStatus.Success : ExitStatus.Unfinished;
    }

    /// <summary>Writes the file if it was asked for. Returns why that failed, or null.</summary>
    private static UsageException? TryWrite(string? path, Action<TextWriter> write)
    {
        if (path is null)
            return null;

        try
        {
            OutputFile.WriteText(path, write);
            return null;
        }
        catch (UsageException fault)
        {
            return fault;
        }
    }

    /// <summary>Null unless --schedule is repeated. JSON is the same on every run, so it is not timed.</summary>
    private ScheduleComparison<TParams>? CompareSchedules()
    {
        if (schedulesToCompare.Length == 0)
            return null;
        if (arguments.Text(Options.Accelerate)?.ToUpperInvariant() is not (null or "NONE"))
            Terminal.Note("--accelerate applies to the fit alone. To compare an accelerator, write it: squarem(E-M).");

        var watch = Stopwatch.StartNew();
        Func<TimeSpan>? clock = arguments.Flag(Options.Json) ? null : () => watch.Elapsed;
        if (savedStart is null)
            return Watched.Compare(schedulesToCompare, starts, stop, arguments.Seed, clock, Terminal.Cancellation);

        var start = ParametersOf(savedStart);
        return Watched.Compare(schedulesToCompare, [start], stop, arguments.Seed, clock, Terminal.Cancellation);
    }

    private void Record(State<TParams> state)
    {
        if (Job.FixedIterations is { } usual)
            Terminal.Progress.Show(
                Model.Name,
                "iterations",
                state.Iteration / (double)(arguments.Integer(Options.MostIterations, 0, Limits.Iterations) ?? usual)
            );
        if (KeepsHistory)
            history.Add(state);
    }

    /// <summary>The parameters of a saved fit, which must be of the same model with the same settings.</summary>
    private TParams ParametersOf(SavedFile file)
    {
        if (file.Model != Model.Name)
            throw new UsageException($"{file.Name} is a fit of the model {file.Model}, not {Model.Name}.");

        foreach (var (key, ours) in Job.Settings)
        {
            // How the rows fall into sequences has no bearing on what the parameters mean.
            if (key is "sequence" or "calendar" || !file.Settings.TryGetValue(key, out var theirs))
                continue;

            if (!theirs.SequenceEqual(ours, StringComparer.OrdinalIgnoreCase))
                throw new UsageException($"{file.Name} was fitted with {key} {theirs}, not {ours}.");
        }
        return Job.AsStart(file.Parameters<TParams>());
    }

    private void WriteReport(
        TextWriter page,
        Outcome outcome,
        Fit<TParams> fit,
        IReadOnlyList<State<TParams>> states,
        ScheduleComparison<TParams>? comparison,
        Figure[] moreFigures
    )
    {
        var objectives = states
            .Where(state => state.Objective is not null)
            .Select(state => (state.Iteration, state.Objective!.Value));
        var runPlots = RunPlots.Of([.. objectives], hasPrior: fit.LogPosterior is not null);

        Figure[] curves = comparison is null ? [] : [ComparisonReport.Curves(comparison)];
        HtmlReport.Write(
            page,
            outcome,
            arguments,
            [.. Job.Figures(fit.Parameters), .. moreFigures],
            [.. curves, .. runPlots]
        );
    }
}

/// <summary>The whole of fitting, for a command that has nothing to do between the fit and its report.</summary>
internal static class Fitting
{
    /// <summary>Fits and reports the job, and returns the exit status.</summary>
    public static int Run<TParams, TStats>(Arguments arguments, Job<TParams, TStats> job, SavedFile? start = null)
    {
        var fitting = new Fitting<TParams, TStats>(arguments, job, start);
        var fit = fitting.Fit().OrThrow();
        return fitting.Finish(fit);
    }
}
