namespace EmFunctional;

/// <summary>
/// A prior whose log-density is Q of some imaginary data. Its posterior mode is the M-step on the statistics of the
/// real and the imaginary data together, so a model can give that to <c>WithConjugate</c>.
/// </summary>
/// <param name="Name">What it prints as.</param>
/// <param name="Statistics">The statistics of the imaginary data.</param>
/// <param name="Q">The model's Q.</param>
public sealed record ImaginaryDataPrior<TParams, TStats>(
    string Name,
    TStats Statistics,
    Func<TStats, TParams, double> Q
) : Prior
{
    internal override ValueList<string> Parameters => [];

    internal override bool OnBlocks => false;

    internal override bool MayHaveKinks => Statistics is Unit;

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
        Q(Statistics, (TParams)parameters);

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks) => null;

    internal override bool Suits(Type parameters) => parameters.IsAssignableTo(typeof(TParams));
}
