namespace EmFunctional.Examples;

/// <summary>
/// Variational EM for a stochastic block model of two blocks. Two nodes are linked with one probability within a block
/// and another between blocks. The approximation puts node i in the first block with probability τ[i], independently.
/// </summary>
public static class BlockModel
{
    /// <summary>The bound's maximum over the parameters and all of τ at once, by BFGS in SciPy.</summary>
    private const double HighestBound = -72.34268910;

    private static readonly Parameters ByDirectMaximisation = new(Share: 0.562721, Within: 0.683790, Between: 0.143109);

    /// <summary>The adjacency matrix, simulated with blocks of 9 and 7 nodes and probabilities 0.75 and 0.12.</summary>
    private static readonly string[] Links =
    [
        "0101111110000000",
        "1011110010001100",
        "0101110100000000",
        "1110001010000001",
        "1110011000000000",
        "1110101011000100",
        "1001110100100010",
        "1010001010000000",
        "1101010100001100",
        "0000010000111111",
        "0000001001011101",
        "0000000001100101",
        "0100000011100110",
        "0100010011111000",
        "0000001001001001",
        "0001000001110010",
    ];

    public sealed record Parameters(
        [Probability] double Share,
        [Probability] double Within,
        [Probability] double Between
    );

    /// <summary>The expected nodes of the first block, and the expected pairs and links within blocks.</summary>
    public sealed record Counts(double First, double PairsWithin, double LinksWithin);

    private static int Nodes => Links.Length;

    private static IEnumerable<(int I, int J)> Pairs =>
        from i in Enumerable.Range(0, Nodes)
        from j in Enumerable.Range(0, i)
        select (i, j);

    public static void Run()
    {
        // snippet: variational-fit
        // A first guess: the first node's neighbours are in its block.
        static RealVector Begin(Parameters p, Seed seed) => RealVector.Generate(Nodes, i => 0.1 + 0.8 * Link(0, i));

        var model = Model.FromLowerBound<Parameters, Counts, RealVector>(Begin, Improve, Mstep);
        var fit = model.Fit(new Parameters(Share: 0.5, Within: 0.6, Between: 0.3)).OrThrow();
        var blocks = fit.EstepState<RealVector>().Select(tau => tau > 0.5 ? 'A' : 'B');
        // end

        var (share, within, between) = fit.Parameters;
        Console.WriteLine($"lower bound {fit.LowerBound:F6}   blocks {string.Concat(blocks)}");
        Console.WriteLine($"share {share:F4}   within {within:F4}   between {between:F4}");

        var error = model.Coordinates.Values(fit.Parameters) - model.Coordinates.Values(ByDirectMaximisation);
        Claim.That(fit.Converged && error.Max(Abs) < 1e-5, "the estimate agrees with direct maximisation");
        Claim.That(Abs(fit.LowerBound.GetValueOrDefault() - HighestBound) < 1e-6, "the bound is at its maximum");
        Claim.That(fit.LogLikelihood is null, "the bound is not called a log-likelihood");
    }

    // snippet: variational-steps
    // Each τ[i] in turn maximises the bound, given the others.
    private static (Counts Statistics, double Bound, RealVector Tau) Improve(Parameters p, RealVector old)
    {
        double LogWithin(int i, int j) => Bernoulli.PMFLn(p.Within, Link(i, j));
        double LogBetween(int i, int j) => Bernoulli.PMFLn(p.Between, Link(i, j));

        var tau = old.ToArray();
        for (var i = 0; i < Nodes; i++)
        {
            var others = Enumerable.Range(0, Nodes).Except([i]);
            var evidence = others.Sum(j => (2 * tau[j] - 1) * (LogWithin(i, j) - LogBetween(i, j)));
            tau[i] = p.Share / (p.Share + (1 - p.Share) * Exp(-evidence));
        }

        double Together(int i, int j) => tau[i] * tau[j] + (1 - tau[i]) * (1 - tau[j]);
        double OfPair(int i, int j) => Together(i, j) * LogWithin(i, j) + (1 - Together(i, j)) * LogBetween(i, j);
        double OfNode(double t) => t * Log(p.Share) + (1 - t) * Log(1 - p.Share) + Entropy(t);

        var counts = new Counts(tau.Sum(), SumOverPairs(Together), SumOverPairs((i, j) => Together(i, j) * Link(i, j)));
        return (counts, SumOverPairs(OfPair) + tau.Sum(OfNode), tau);
    }

    private static Parameters Mstep(Counts s, Parameters current)
    {
        var linksBetween = SumOverPairs((i, j) => Link(i, j)) - s.LinksWithin;
        var pairsBetween = Pairs.Count() - s.PairsWithin;
        return new Parameters(s.First / Nodes, s.LinksWithin / s.PairsWithin, linksBetween / pairsBetween);
    }

    // end

    private static int Link(int i, int j) => Links[i][j] == '1' ? 1 : 0;

    private static double SumOverPairs(Func<int, int, double> term) => Pairs.Sum(pair => term(pair.I, pair.J));

    private static double Entropy(double t) => t is 0 or 1 ? 0 : -t * Log(t) - (1 - t) * Log(1 - t);
}
