using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>Runs a job as the common options ask. They are all checked first, so that a mistake does not wait for the fit.</summary>
internal sealed class Fitting<TParams, TStats>
{
    private readonly Arguments arguments;
    private readonly Stop stop;
    private readonly int? starts;
    private readonly Analysis<TParams, TStats> analysis;
    private readonly History<TParams> history = new();
    private readonly string? save,
        trace,
        report;
    private readonly SavedFile? saved;

    /// <param name="arguments">The options.</param>
    /// <param name="job">The model and its description.</param>
    /// <param name="saved">The fit of --start, if the command has read it already.</param>
    /// <param name="outputs">The command's own output files.</param>
    public Fitting(Arguments arguments, Job<TParams, TStats> job, SavedFile? saved = null, params string?[] outputs)
    {
        (this.arguments, Job, starts) = (arguments, job, arguments.Integer(Options.Starts, 1, 100_000));
        this.saved = saved ?? SavedFile.Start(arguments);
        if (this.saved is not null && starts is not null)
            throw new UsageException("Pass --start or --starts, not both.");
        Model = arguments.Repeated(Options.Hold).Aggregate(job.Model, Hold);
        stop =
            Stop.Converged(
                arguments.Number(Options.Tolerance, x => x >= 0, "a number, zero or more")
                    ?? (job.FixedIterations is null ? 1e-10 : 0)
            )
            | Stop.After(
                arguments.Integer(Options.MostIterations, 0, int.MaxValue - 1) ?? job.FixedIterations ?? 10_000
            );
        var text = arguments.Text(Options.Schedule);
        var cycle = text is null ? job.Schedule ?? Model.Schedule : Model.Steps.Parse(text).OrThrow();
        Schedule = (
            arguments.Choice(Options.Accelerate, "auto", "none", "squarem", "anderson", "quasi-newton")
            ?? (job.FixedIterations is null ? "auto" : "none")
        ) switch
        {
            "auto" => cycle.Accelerate(),
            "squarem" => cycle.Squarem(),
            "anderson" => cycle.Anderson(),
            "quasi-newton" => cycle.QuasiNewton(),
            _ => cycle,
        };
        analysis = new(arguments, job, Model);
        (save, trace, report) = (
            arguments.Text(Options.Save),
            arguments.Text(Options.Trace),
            arguments.Text(Options.Report)
        );
        OutputFile.Check(arguments, [save, trace, report, .. outputs]);
    }

    public Job<TParams, TStats> Job { get; }

    public Model<TParams, TStats> Model { get; }

    public EmSchedule<TParams, TStats> Schedule { get; }

    public Either<EmError, Fit<TParams>> Fit(Stop? sooner = null)
    {
        var rule = sooner is null ? stop : stop | sooner;
        using var progress = new Progress(arguments.Terminal);
        void Observe(State<TParams> state)
        {
            progress.Show(() =>
                Invariant($"{Model.Name}: iteration {state.Iteration}, log-likelihood {state.LogLikelihood:F4}")
            );
            if ((trace ?? report) is not null)
                history.Add(state);
        }

        return saved is null
            ? Model.Fit(Schedule, rule, starts, arguments.Seed, Observe, arguments.Terminal.Cancellation)
            : Model.Fit(Start(saved), Schedule, rule, arguments.Seed, Observe, arguments.Terminal.Cancellation);
    }

    /// <summary>Saves first, then analyses, prints and writes, so that a later fault loses nothing. Returns the exit status.</summary>
    public int Finish(Fit<TParams> fit, params Section[] more)
    {
        var pending = new List<Exception>();
        void Write(string? path, Action<TextWriter> write)
        {
            try
            {
                if (path is not null)
                    OutputFile.WriteText(path, write);
            }
            catch (UsageException fault)
            {
                pending.Add(fault);
            }
        }

        Write(save, writer => writer.Write(SavedFit.Of(Model, fit, Job.Settings).ToJson()));
        var outcome = analysis.Of(fit, Schedule.ToString());
        outcome = outcome with { Sections = [.. more, .. outcome.Sections] };
        foreach (var warning in outcome.Warnings)
            arguments.Terminal.Say("warning", warning);
        if (arguments.Flag(Options.Json))
            JsonReport.Write(arguments.Terminal.Out, outcome, arguments.Terminal.Notes);
        else
            TextReport.Write(arguments.Terminal.Out, outcome, Job.FixedIterations is null);

        var states = history.LeadingTo(fit);
        Write(trace, writer => History<TParams>.Write(writer, states, Model.Coordinates));
        Write(report, writer =>
            HtmlReport.Write(
                writer,
                outcome,
                arguments.Terminal.Notes,
                [
                    .. Job.Figures(fit.Parameters),
                    .. RunPlots.Of(
                        [
                            .. states
                                .Where(state => state.Objective is not null)
                                .Select(state => (state.Iteration, state.Objective!.Value)),
                        ],
                        fit.LogPosterior is not null
                    ),
                ]
            )
        );
        arguments.Terminal.Out.Flush();
        if (pending.Count > 0)
            throw pending[0];
        return
            !arguments.Terminal.Cancellation.IsCancellationRequested
            && (fit.Converged || (fit.Status == Status.IterationLimit && Job.FixedIterations is not null))
            ? 0
            : 1;
    }

    private static Model<TParams, TStats> Hold(Model<TParams, TStats> model, string text)
    {
        // The name of an indicator has an equals sign of its own, but inside brackets.
        var at = text.IndexOf('=', text.LastIndexOf(']') + 1);
        return at < 0
            ? model.Holding(text.Trim())
            : model.Holding(
                text[..at].Trim(),
                [
                    .. text[(at + 1)..]
                        .Split(',')
                        .Select(value =>
                            Arguments.Parse(value)
                            ?? throw new UsageException($"--hold takes name or name=value, not \"{text}\".")
                        ),
                ]
            );
    }

    private TParams Start(SavedFile file)
    {
        if (file.Model != Model.Name)
            throw new UsageException($"{file.Name} is a fit of the model {file.Model}, not {Model.Name}.");
        foreach (var (key, values) in Job.Settings)
        {
            if (
                file.Settings.TryGetValue(key, out var theirs)
                && key != "sequence"
                && !theirs.SequenceEqual(values, StringComparer.OrdinalIgnoreCase)
            )
                throw new UsageException($"{file.Name} was fitted with {key} {theirs}, not {values}.");
        }
        return file.Parameters<TParams>();
    }
}

internal static class Fitting
{
    public static int Run<TParams, TStats>(Arguments arguments, Job<TParams, TStats> job, SavedFile? saved = null)
    {
        var fitting = new Fitting<TParams, TStats>(arguments, job, saved);
        return fitting.Finish(fitting.Fit().OrThrow());
    }
}
