namespace EmFunctional.Cli;

/// <summary>A mixture of so many components that has been fitted, and is ready to be reported.</summary>
internal sealed record FittedSize<TParams, TStats>(
    int Components,
    Fitting<TParams, TStats> Fitting,
    Fit<TParams> Fit,
    Section Criteria
);

/// <summary>Builds a <see cref="FittedSize{TParams, TStats}"/> without type arguments.</summary>
internal static class FittedSize
{
    public static FittedSize<TParams, TStats> Of<TParams, TStats>(
        int components,
        Fitting<TParams, TStats> fitting,
        Fit<TParams> fit,
        Section criteria
    ) => new(components, fitting, fit, criteria);
}
