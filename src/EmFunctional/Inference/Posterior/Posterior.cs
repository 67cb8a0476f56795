namespace EmFunctional;

/// <summary>Draws from a posterior, and their summaries.</summary>
public sealed class Posterior<TParams>
{
    /// <summary>Above this R-hat, the chains disagree by a tenth of the variance or more.</summary>
    private const double LargestRHat = 1.05;

    /// <summary>With fewer effective draws, a mean is uncertain by a seventh of a standard deviation or more.</summary>
    private const double FewestEffectiveDraws = 50;

    internal Posterior(
        Coordinates<TParams> coordinates,
        ValueList<ValueList<TParams>> chains,
        CancellationToken cancellation
    )
    {
        var values = chains.Select(chain => chain.Select(coordinates.Values).ToArray()).ToArray();
        double[][] ChainsOf(int index) => [.. values.Select(chain => Array.ConvertAll(chain, draw => draw[index]))];

        Marginal Summarise(string name, int index)
        {
            EmResult.ThrowIfCancelled(cancellation);
            return new(name, ChainsOf(index));
        }

        Chains = chains;
        Marginals = [.. coordinates.Names(chains[0][0]).Select(Summarise)];
        Warnings = WarnIfNotMixed(Marginals);
    }

    /// <summary>The draws of each chain.</summary>
    public ValueList<ValueList<TParams>> Chains { get; }

    /// <summary>The summary of each value of the parameters.</summary>
    public ValueList<Marginal> Marginals { get; }

    /// <summary>Signs that the chains have not mixed.</summary>
    public ValueList<Warning> Warnings { get; }

    /// <summary>The summary with a name.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public Marginal this[string name] =>
        Marginals.FirstOrDefault(marginal => marginal.Name == name)
        ?? throw new ArgumentException($"There is no parameter {name}.", nameof(name));

    /// <summary>The summary of any function of the parameters.</summary>
    public Marginal Derive(string name, Func<TParams, double> function) =>
        new(name, [.. Chains.Select(chain => chain.Select(function).ToArray())]);

    /// <summary>A table of the marginals, followed by the warnings.</summary>
    public override string ToString()
    {
        string[] head = ["parameter", "mean", "std. dev.", "2.5%", "50%", "97.5%", "R-hat", "ESS", "tail ESS"];
        return Text.Table([head, .. Marginals.Select(Row)], Warnings);

        static string[] Row(Marginal marginal)
        {
            double[] probabilities = [0.025, 0.5, 0.975];
            double[] summaries =
            [
                marginal.Mean,
                marginal.StandardDeviation,
                .. probabilities.Select(marginal.Quantile),
            ];
            return
            [
                marginal.Name,
                .. summaries.Select(value => Invariant($"{value:G6}")),
                Invariant($"{marginal.RHat:F3}"),
                Invariant($"{marginal.EffectiveSize:F0}"),
                Invariant($"{marginal.TailEffectiveSize:F0}"),
            ];
        }
    }

    private static ValueList<Warning> WarnIfNotMixed(ValueList<Marginal> marginals)
    {
        ValueList<string> unmixed =
        [
            .. from marginal in marginals
            let effectiveDraws = Math.Min(marginal.EffectiveSize, marginal.TailEffectiveSize)
            where marginal.RHat > LargestRHat || effectiveDraws < FewestEffectiveDraws
            select marginal.Name,
        ];
        if (unmixed.Count == 0)
            return [];

        var message =
            Invariant($"The chains have not mixed in {Text.Words(unmixed)}: R-hat is above {LargestRHat}, ")
            + Invariant($"or there are under {FewestEffectiveDraws} effective draws. Draw more.");
        return [new(WarningKind.Other, message) { Parameters = unmixed }];
    }
}
