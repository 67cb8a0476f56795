using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Draws from a posterior, and their summaries.</summary>
public sealed class Posterior<TParams>
{
    internal Posterior(Coordinates<TParams> coordinates, ValueList<ValueList<TParams>> chains)
    {
        Chains = chains;
        var values = chains.Select(chain => chain.Select(coordinates.Values).ToArray()).ToArray();
        Marginals =
        [
            .. coordinates
                .Names(chains[0][0])
                .Select(
                    (name, i) =>
                        new Marginal(name, [.. values.Select(chain => Array.ConvertAll(chain, draw => draw[i]))])
                ),
        ];
        ValueList<string> unmixed =
        [
            .. Marginals
                .Where(marginal => marginal.RHat > 1.05 || marginal.EffectiveSize < 50)
                .Select(marginal => marginal.Name),
        ];
        Warnings =
            unmixed.Count == 0
                ? []
                :
                [
                    new(
                        WarningKind.Other,
                        $"The chains have not mixed in {Text.Words(unmixed)}: R-hat is above 1.05, or there are under 50 effective draws. Draw more."
                    )
                    {
                        Parameters = unmixed,
                    },
                ];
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
    public override string ToString() =>
        string.Join(
            '\n',
            Warnings
                .Select(warning => $"warning: {warning}")
                .Prepend(
                    Text.Table([
                        ["parameter", "mean", "std. dev.", "2.5%", "50%", "97.5%", "R-hat", "ESS"],
                        .. Marginals.Select(m =>
                            (string[])
                                [
                                    m.Name,
                                    .. new[]
                                    {
                                        m.Mean,
                                        m.StandardDeviation,
                                        m.Quantile(0.025),
                                        m.Quantile(0.5),
                                        m.Quantile(0.975),
                                    }.Select(v => Invariant($"{v:G6}")),
                                    Invariant($"{m.RHat:F3}"),
                                    Invariant($"{m.EffectiveSize:F0}"),
                                ]
                        ),
                    ])
                )
        );
}
