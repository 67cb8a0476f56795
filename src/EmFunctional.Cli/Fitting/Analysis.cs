using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>What follows a fit: standard errors, diagnostics and posterior draws. A failure here is a warning, and the fit is still reported.</summary>
internal sealed class Analysis<TParams, TStats>
{
    private static readonly ErrorMethod[] Methods =
    [
        ErrorMethod.Sem,
        ErrorMethod.Louis,
        ErrorMethod.Oakes,
        ErrorMethod.Score,
        ErrorMethod.Hessian,
        ErrorMethod.Empirical,
        ErrorMethod.Expected,
    ];

    private readonly Arguments arguments;
    private readonly Job<TParams, TStats> job;
    private readonly Model<TParams, TStats> model;
    private readonly string? method;
    private readonly double level;
    private readonly int replicates;
    private readonly (int? Draws, int Chains, int BurnIn, int Thin) sampling;

    public Analysis(Arguments arguments, Job<TParams, TStats> job, Model<TParams, TStats> model)
    {
        (this.arguments, this.job, this.model) = (arguments, job, model);
        method = arguments.Choice(Options.Errors, ["auto", "none", .. Methods.Select(Word), "bootstrap"]);
        level = arguments.Number(Options.Level, x => x is > 0 and < 1, "a number between 0 and 1") ?? 0.95;
        replicates = arguments.Integer(Options.Replicates, 2, 1_000_000) ?? 500;
        sampling = (
            arguments.Integer(Options.Sample, 4, 10_000_000),
            arguments.Integer(Options.Chains, 1, 256) ?? 4,
            arguments.Integer(Options.BurnIn, 0, 10_000_000) ?? 500,
            arguments.Integer(Options.Thin, 1, 100_000) ?? 1
        );
        if (sampling.Draws is not null && arguments.Repeated(Options.Hold).Length > 0)
            throw new UsageException("--sample draws every parameter, so it cannot go with --hold.");
        if (
            method != "bootstrap"
            && (arguments.Flag(Options.Parametric) || arguments.Text(Options.Replicates) is not null)
        )
            throw new UsageException("--parametric and --replicates go with --se bootstrap.");
        var lacking = method switch
        {
            "louis" when !model.Has(Piece.Completions) => "its rows are not independent",
            "empirical" when !model.Has(Piece.Rows) => "it needs several independent rows or sequences",
            "expected" when !model.Has(Piece.ExpectedInformation) => "its expected information has no closed form",
            "bootstrap" when arguments.Flag(Options.Parametric) && !model.Has(Piece.Simulation) =>
                "the data do not say how to simulate more, so leave out --parametric",
            _ => null,
        };
        if (lacking is not null)
            throw new UsageException(
                $"--se {method} does not apply to the {model.Name} model: {lacking}. Use --se auto."
            );
    }

    public Outcome Of(Fit<TParams> fit, string schedule)
    {
        using var progress = new Progress(arguments.Terminal);
        List<string> warnings = fit.Failure is { } failure ? [Hint(failure.Message)] : [];
        if (fit.Status == Status.IterationLimit && job.FixedIterations is null)
            warnings.Add(
                "The fit reached the iteration limit without converging, so there are no standard errors. Raise --max-iter."
            );
        T? Attempt<T>(string what, Func<Either<EmError, T>> compute)
            where T : class
        {
            progress.Announce($"{model.Name}: {what}");
            if (!compute().TryGet(out var result, out var error))
                warnings.Add($"There are no {what}. {error}");
            return result;
        }

        var free = model.ParameterCount(fit.Parameters);
        var wanted =
            fit.Converged && method != "none" && (method is not null || (free <= 150 && job.Rows * free * free <= 4e9));
        if (fit.Converged && method is null && !wanted)
            warnings.Add(
                $"Standard errors for {free} parameters would take long, so there are none. Pass --se auto to get them."
            );
        if (method is not (null or "none") && fit.Status == Status.IterationLimit && job.FixedIterations is not null)
            warnings.Add("There are no standard errors, because the run did not converge. Pass --tol.");
        if (wanted && method != "bootstrap" && free > 2000)
            warnings.Add(
                $"There are no standard errors: an information matrix takes at most 2,000 parameters, not {free}. Try --se bootstrap."
            );
        var inference =
            wanted && (method == "bootstrap" || free <= 2000)
                ? Attempt("standard errors", () => Errors(fit))?.WithLevel(level)
                : null;
        var estimates = Estimates(fit.Parameters, inference);
        if (job.Reported is null)
            warnings.AddRange(inference?.Warnings.Select(warning => warning.Message) ?? []);
        else if (
            inference is not null
            && estimates.Count(estimate => estimate.StandardError is null) is > 0 and var count
        )
            warnings.Add($"{count} of the fitted values are zero or not determined, and have no standard error.");

        List<Section> sections = [.. job.Sections(fit.Parameters)];
        if (arguments.Flag(Options.Diagnostics) && Attempt("diagnostics", () => model.Diagnose(fit)) is { } diagnostics)
        {
            sections.Add(
                new(
                    "convergence",
                    "Plain EM",
                    ["rate"],
                    [
                        [diagnostics.Rate],
                    ]
                )
                {
                    Single = true,
                }
            );
            sections.Add(
                new(
                    "missingInformation",
                    "Fraction of missing information",
                    ["name", "fraction"],
                    [.. diagnostics.Names.Select((name, i) => new object?[] { name, diagnostics.FractionMissing[i] })]
                )
            );
        }
        if (sampling.Draws is { } draws && Attempt("posterior draws", () => Posterior(fit, draws)) is { } posterior)
        {
            warnings.AddRange(posterior.Warnings.Select(warning => warning.Message));
            sections.Add(
                new(
                    "posterior",
                    $"Posterior, from {sampling.Chains} chains of {draws} draws",
                    ["name", "mean", "standardDeviation", "lower", "median", "upper", "rHat", "effectiveSize"],
                    [
                        .. posterior.Marginals.Select(m =>
                            new object?[]
                            {
                                m.Name,
                                m.Mean,
                                m.StandardDeviation,
                                m.Quantile((1 - level) / 2),
                                m.Quantile(0.5),
                                m.Quantile((1 + level) / 2),
                                m.RHat,
                                m.EffectiveSize,
                            }
                        ),
                    ]
                )
            );
        }

        return new(
            model.Name,
            job.Title,
            schedule,
            fit.Status,
            fit.Iterations,
            fit.ESteps,
            fit.LogLikelihood,
            fit.LogPosterior
        )
        {
            Estimates = estimates,
            ErrorMethod = inference is null ? null : Word(inference.Method),
            Level = level,
            // The standard errors may have found more of a boundary than the fit did, and then say all of it.
            Warnings =
            [
                .. fit
                    .Warnings.Where(own =>
                        job.Reported is not null
                        || inference?.Warnings.Any(later =>
                            later.Kind == own.Kind
                            && own.Parameters.Count > 0
                            && !own.Parameters.Except(later.Parameters).Any()
                        ) != true
                    )
                    .Select(warning => Hint(warning.Message))
                    .Concat(warnings)
                    .Distinct(),
            ],
            Sections = sections,
        };
    }

    private static string Hint(string message) =>
        message
            .Replace(" Laws.Check can say which.", "")
            .Replace("Use a prior", "Use a prior (--prior)")
            .Replace("use a prior", "use a prior (--prior)");

    private ValueList<Estimate> Estimates(TParams parameters, Inference<TParams>? inference)
    {
        if (inference is not null)
            return job.Reported is var (labels, function)
                ? inference.Derive(labels, function, Constraint.Positive)
                : inference.Estimates;
        var (names, values) = job.Reported ?? (model.Coordinates.Names(parameters), model.Coordinates.Values);
        return [.. values(parameters).Select((value, i) => new Estimate(names[i], value))];
    }

    private Either<EmError, Inference<TParams>> Errors(Fit<TParams> fit) =>
        model.StandardErrors(
            fit,
            method == "bootstrap"
                ? ErrorMethod.Bootstrap(
                    replicates,
                    arguments.Flag(Options.Parametric) || !model.Has(Piece.Resampling),
                    arguments.Seed,
                    arguments.Threads
                )
                : Methods.FirstOrDefault(known => Word(known) == method),
            arguments.Terminal.Cancellation
        );

    private static string Word(ErrorMethod method) => method.ToString().Split(' ')[0].ToLowerInvariant();

    /// <summary>The chains start one step on from the estimate, because a prior may rule out the boundary on which that lies.</summary>
    private Either<EmError, Posterior<TParams>> Posterior(Fit<TParams> fit, int draws)
    {
        var sampler = model.Prior is null && job.SamplingPrior is { } prior ? model.WithPrior(prior()) : model;
        return sampler
            .Estep(fit.Parameters)
            .Bind(expectation => sampler.Mstep(expectation.Statistics, fit.Parameters))
            .Bind(start =>
                sampler.SamplePosterior(
                    [.. Enumerable.Repeat(start, sampling.Chains)],
                    draws,
                    sampling.BurnIn,
                    sampling.Thin,
                    null,
                    arguments.Seed,
                    arguments.Threads,
                    arguments.Terminal.Cancellation
                )
            );
    }
}
