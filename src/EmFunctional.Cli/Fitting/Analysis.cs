using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>
/// What follows a fit: standard errors, diagnostics and posterior draws. A failure here is a warning, and the fit is
/// still reported.
/// </summary>
internal sealed class Analysis<TParams, TStats>
{
    private readonly Arguments arguments;
    private readonly Job<TParams, TStats> job;
    private readonly Model<TParams, TStats> model;
    private readonly StandardErrorOptions errorOptions;
    private readonly SamplingOptions? samplingOptions;

    /// <summary>Reads and checks the options, which is done before the fit.</summary>
    public Analysis(Arguments arguments, Job<TParams, TStats> job, Model<TParams, TStats> model)
    {
        this.arguments = arguments;
        this.job = job;
        this.model = model;

        errorOptions = new(arguments);
        samplingOptions = SamplingOptions.Read(arguments);
        errorOptions.Check(model);
    }

    private CancellationToken Cancellation => arguments.Terminal.Cancellation;

    public Outcome Of(Fit<TParams> fit, string schedule)
    {
        var findings = new Findings(arguments, model.Name);
        WarnOfEnding(fit, findings);

        var inference = StandardErrors(fit, findings);
        var estimates = Estimates(fit.Parameters, inference);
        if (inference is not null)
            WarnOfStandardErrors(inference, estimates, findings);

        findings.Sections.AddRange(job.Sections(fit.Parameters));
        if (fit.Converged)
        {
            findings.Sections.AddRange(job.Tests(fit, model.Held(fit.Parameters).Count(isHeld => isHeld)));
            findings.Warnings.AddRange(job.Warnings(fit.Parameters));
        }
        if (arguments.Flag(Options.Diagnostics))
            AddDiagnostics(fit, findings);
        if (samplingOptions is not null)
            AddPosterior(fit, samplingOptions, findings);

        var warnings = fit.Warnings.Select(warning => warning.Describe(arguments.Wording)).Concat(findings.Warnings);
        return new()
        {
            Model = model.Name,
            Title = job.Title,
            Schedule = schedule,
            Status = fit.Status,
            Iterations = fit.Iterations,
            ESteps = fit.ESteps,
            Starts = fit is { Failure: null, StartsAtBest: { } atBest } ? (fit.Starts.Count, atBest) : null,
            LogLikelihood = fit.LogLikelihood,
            LogPosterior = fit.LogPosterior,
            Estimates = [.. estimates.Where(estimate => job.Shows(estimate.Name))],
            ErrorMethod = inference is null ? null : StandardErrorOptions.Word(inference.Method),
            ListsEstimates = job.FixedIterations is null,
            Implied = ImpliedValues(fit.Parameters, inference),
            Level = errorOptions.Level,
            Warnings = [.. warnings.Distinct()],
            Boundary = fit.Boundary,
            Unidentified = fit.Unidentified,
            Sections = findings.Sections,
        };
    }

    private Model<TParams, TStats> Watched(Model<TParams, TStats> plain, string subject) =>
        plain.WithProgress((task, share) => arguments.Terminal.Progress.Show(subject, task, share));

    private void WarnOfEnding(Fit<TParams> fit, Findings findings)
    {
        if (fit.Failure is { } failure)
            findings.Warn(failure.Describe(arguments.Wording));

        if (fit.Status == Status.IterationLimit && job.FixedIterations is null)
        {
            findings.Warn(
                "The fit reached the iteration limit without converging, so there are no standard errors. "
                    + "Raise --max-iter."
            );
        }
    }

    /// <summary>Null if they are not wanted or cannot be had, with a warning unless the cause is plain.</summary>
    private Inference<TParams>? StandardErrors(Fit<TParams> fit, Findings findings)
    {
        var parameterCount = model.ParameterCount(fit.Parameters);
        if (errorOptions.IsNone || (!errorOptions.IsGiven && !job.NeedsErrors))
            return null;

        if (!fit.Converged)
        {
            if (errorOptions.IsGiven && job.RanItsFixedIterations(fit))
                findings.Warn("There are no standard errors, because the run did not converge. Pass --tol.");
            return null;
        }

        if (!errorOptions.IsBootstrap && parameterCount > Limits.InformationMatrixParameters)
        {
            var limit = Invariant($"{Limits.InformationMatrixParameters:N0}");
            findings.Warn(
                $"There are no standard errors: an information matrix takes at most {limit} parameters, "
                    + $"not {parameterCount}. Try --se bootstrap."
            );
            return null;
        }

        var method = errorOptions.MethodFor(model);
        var inference = findings.Attempt("standard errors", () =>
            Watched(model, "standard errors").StandardErrors(fit, method, Cancellation)
        );
        return inference?.WithLevel(errorOptions.Level);
    }

    /// <summary>The coordinates, or what the job reports in their place, with standard errors if any.</summary>
    private ValueList<Estimate> Estimates(TParams parameters, Inference<TParams>? inference)
    {
        var reported = job.Reported;
        if (inference is null)
        {
            var names = reported?.Names ?? model.Coordinates.Names(parameters);
            var values = reported?.Values(parameters) ?? model.Coordinates.Values(parameters);
            return [.. values.Select((value, i) => new Estimate(names[i], value))];
        }

        if (reported is null)
            return inference.Estimates;

        return inference.Derive(reported.Names, reported.Values, Constraint.Positive);
    }

    /// <summary>The values that follow from the coordinates, with standard errors by the delta method if any.</summary>
    private ValueList<Estimate> ImpliedValues(TParams parameters, Inference<TParams>? inference)
    {
        RealVector Values(TParams at) => [.. model.Coordinates.Implied(at).SelectMany(block => block.Values)];

        string[] names = [.. model.Coordinates.Implied(parameters).SelectMany(block => block.Names)];
        if (inference is not null && names.Length > 0)
            return inference.Derive(names, Values);
        return [.. Values(parameters).Select((value, i) => new Estimate(names[i], value))];
    }

    /// <summary>The library's warnings name coordinates, so they are passed on only where those are shown.</summary>
    private void WarnOfStandardErrors(Inference<TParams> inference, ValueList<Estimate> estimates, Findings findings)
    {
        if (job.Reported is null)
        {
            findings.Warn(inference.Warnings);
            return;
        }

        var withoutError = estimates.Count(estimate => estimate.StandardError is null);
        if (withoutError > 0)
            findings.Warn(
                $"{withoutError} of the fitted values are zero or not determined, and have no standard error."
            );
    }

    private void AddDiagnostics(Fit<TParams> fit, Findings findings)
    {
        var diagnostics = findings.Attempt("diagnostics", () => model.Diagnose(fit, Cancellation));
        if (diagnostics is null)
            return;

        findings.Sections.Add(AnalysisSections.ConvergenceRate(diagnostics));
        findings.Sections.Add(AnalysisSections.MissingInformation(diagnostics));
    }

    private void AddPosterior(Fit<TParams> fit, SamplingOptions sampling, Findings findings)
    {
        var posterior = findings.Attempt("posterior draws", () => SamplePosterior(fit, sampling));
        if (posterior is null)
            return;

        findings.Warn(posterior.Warnings);
        findings.Sections.Add(AnalysisSections.Posterior(posterior.Marginals, sampling, errorOptions.Level));
    }

    /// <summary>
    /// The chains start one EM step on from the estimate, because a prior may rule out the boundary on which that lies.
    /// </summary>
    private Either<EmError, Posterior<TParams>> SamplePosterior(Fit<TParams> fit, SamplingOptions sampling)
    {
        var sampler = model.Prior is null && job.SamplingPrior is { } prior ? model.WithPrior(prior()) : model;

        Either<EmError, Posterior<TParams>> RunChainsFrom(TParams start) =>
            Watched(sampler, "posterior")
                .SamplePosterior(
                    starts: [.. Enumerable.Repeat(start, sampling.Chains)],
                    sampling.Draws,
                    sampling.BurnIn,
                    sampling.Thin,
                    schedule: null,
                    arguments.Seed,
                    arguments.Threads,
                    Cancellation
                );

        return sampler
            .Estep(fit.Parameters)
            .Bind(expectation => sampler.Mstep(expectation.Statistics, fit.Parameters))
            .Bind(RunChainsFrom);
    }
}
