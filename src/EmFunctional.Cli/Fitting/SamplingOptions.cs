namespace EmFunctional.Cli;

/// <summary>What --sample, --chains, --burn-in and --thin ask for.</summary>
/// <param name="Draws">The draws kept from each chain.</param>
/// <param name="Chains">The number of chains.</param>
/// <param name="BurnIn">The iterations dropped from the start of each chain.</param>
/// <param name="Thin">One iteration in this many is kept.</param>
internal sealed record SamplingOptions(int Draws, int Chains, int BurnIn, int Thin)
{
    /// <summary>R-hat splits a chain in halves, and the variance of a half needs two draws.</summary>
    private const int FewestDraws = 4;

    /// <summary>Several, so that R-hat can compare them.</summary>
    private const int DefaultChains = 4;

    /// <summary>Short, because the chains start next to the mode.</summary>
    private const int DefaultBurnIn = 500;

    /// <summary>The options, or null without --sample. The other three are checked either way.</summary>
    public static SamplingOptions? Read(Arguments arguments)
    {
        var draws = arguments.Integer(Options.Sample, FewestDraws, Limits.ChainLength);
        var chains = arguments.Integer(Options.Chains, 1, Limits.Chains) ?? DefaultChains;
        var burnIn = arguments.Integer(Options.BurnIn, 0, Limits.ChainLength) ?? DefaultBurnIn;
        var thin = arguments.Integer(Options.Thin, 1, Limits.Thinning) ?? 1;
        if (draws is null)
            return null;

        if (arguments.Repeated(Options.Hold).Length > 0)
            throw new UsageException("--sample draws every parameter, so it cannot go with --hold.");

        return new(draws.Value, chains, burnIn, thin);
    }
}
