using LanguageExt;

namespace EmFunctional.Benchmarks;

/// <summary>What the library says by default about one data set.</summary>
internal sealed record Answer
{
    /// <summary>Null if the data or the start was refused.</summary>
    public Status? Status { get; init; }

    /// <summary>Why there is no converged fit, or no standard errors.</summary>
    public string? Failure { get; init; }

    public int Iterations { get; init; }

    public int Passes { get; init; }

    public double LogLikelihood { get; init; } = double.NaN;

    public IReadOnlyList<Estimate> Estimates { get; init; } = [];

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public ErrorMethod? Method { get; init; }

    public double[] Values => [.. Estimates.Select(estimate => estimate.Value)];

    public static Answer Of<TModel, TParams, TStats>(
        Either<EmError, TModel> created,
        Func<TModel, Model<TParams, TStats>> asModel
    )
    {
        if (!created.TryGet(out var model, out var refusal))
            return new Answer { Failure = refusal.ToString() };
        return Of(asModel(model), asModel(model).Fit());
    }

    public static Answer Of<TParams, TStats>(Model<TParams, TStats> model, Either<EmError, Fit<TParams>> result)
    {
        if (!result.TryGet(out var fit, out var refusal))
            return new Answer { Failure = refusal.ToString() };

        var names = model.Coordinates.Names(fit.Parameters);
        var values = model.Coordinates.Values(fit.Parameters);
        var answer = new Answer
        {
            Status = fit.Status,
            Failure = fit.Failure?.ToString(),
            Iterations = fit.Iterations,
            Passes = fit.ESteps,
            LogLikelihood = fit.LogLikelihood ?? double.NaN,
            Estimates = [.. names.Zip(values, (name, value) => new Estimate(name, value))],
            Warnings = fit.Warnings,
        };
        if (!fit.Converged)
            return answer;

        if (!model.StandardErrors(fit, ErrorMethod.Observed).TryGet(out var inference, out var failure))
            return answer with { Failure = failure.ToString() };

        return answer with
        {
            Estimates = inference.Estimates,
            Warnings = [.. fit.Warnings.Union(inference.Warnings)],
            Method = inference.Method,
        };
    }

    public bool Mentions(string text) => Warnings.Any(warning => warning.Message.Contains(text));

    public bool Warns(params WarningKind[] kinds) => Warnings.Any(warning => kinds.Contains(warning.Kind));
}
