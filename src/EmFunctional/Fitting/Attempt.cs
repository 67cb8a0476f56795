namespace EmFunctional;

/// <summary>One start, and how far it has come.</summary>
/// <param name="Fit">The end of its latest run, which counts the steps of its earlier runs too.</param>
/// <param name="Trail">What was kept of that run.</param>
internal sealed record Attempt<TParams>(Fit<TParams> Fit, Trail<TParams> Trail);
