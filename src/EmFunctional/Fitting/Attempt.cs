namespace EmFunctional;

/// <summary>One start, and how far it has come.</summary>
/// <param name="Start">The parameters from which it first set out.</param>
/// <param name="Fit">The end of its latest run, which counts the steps of its earlier runs too.</param>
/// <param name="LatePoint">An iterate of that run from which on the objective hardly rose.</param>
internal sealed record Attempt<TParams>(TParams Start, Fit<TParams> Fit, TParams LatePoint)
{
    public Attempt<TParams> ChargedWith(int eSteps) => this with { Fit = Fit.ChargedWith(eSteps) };
}
