using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>The warnings and tables that an analysis gathers, while a line of progress says what it is at.</summary>
internal sealed class Findings(Arguments arguments, string modelName)
{
    public List<string> Warnings { get; } = [];

    public List<Section> Sections { get; } = [];

    public void Warn(string message) => Warnings.Add(message);

    public void Warn(IEnumerable<Warning> warnings)
    {
        foreach (var warning in warnings)
            Warn(warning.Describe(arguments.Wording));
    }

    /// <summary>The result of a computation. If that fails, null, with a warning that says why.</summary>
    /// <param name="what">What is computed, in the plural: "standard errors".</param>
    /// <param name="compute">The computation.</param>
    public T? Attempt<T>(string what, Func<Either<EmError, T>> compute)
        where T : class
    {
        arguments.Terminal.Progress.Show(modelName, what);
        var isInterrupted = arguments.Terminal.Cancellation.IsCancellationRequested;
        var outcome = isInterrupted ? new EmError.Cancelled() : EmResult.Try(compute);
        if (outcome.TryGet(out var result, out var error))
            return result;

        Warn($"There are no {what}. {error.Describe(arguments.Wording)}");
        return null;
    }
}
