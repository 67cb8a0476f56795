namespace EmFunctional.Models;

/// <summary>
/// The estimation of one set of <see cref="Odds"/>. Without covariates its statistics are the expected counts n, and
/// πₖ = nₖ / Σ n. With them it is a <see cref="WeightedLogit"/>.
/// </summary>
/// <param name="Name">The name of the probabilities among the parameters.</param>
/// <param name="Covariates">The rows' covariates, if there are any.</param>
/// <param name="Threads">The most threads to use.</param>
internal sealed record OddsModel(string Name, PackedRows? Covariates = null, int Threads = 1)
{
    private const string LogOddsBlock = "logOdds";

    /// <summary>For a row of transitions, the number of the state that is left.</summary>
    public int? From { get; init; }

    /// <summary>The name of its blocks without their indices.</summary>
    public string BlockName => Covariates is null ? Name : LogOddsBlock;

    /// <summary>Ends the step that is running, unless the odds suit the covariates.</summary>
    public void Require(Odds odds)
    {
        Formulas.RequireCount(
            odds.LogOdds is null ? 0 : 1,
            Covariates is null ? 0 : 1,
            "sets of weights that depend on covariates"
        );
        foreach (var alpha in odds.LogOdds ?? [])
            Formulas.RequireCount(alpha.Count, Covariates!.Design.Width, "coefficients of log-odds");
    }

    /// <summary>Opens one thread's pass over the covariates; or null if there are none.</summary>
    public OddsPass? Open(Odds odds)
    {
        Require(odds);
        return Covariates is null ? null : new(Covariates, odds.LogOdds!);
    }

    public RealVector CountsIn(PartStatistics statistics) =>
        Covariates is null ? statistics.As<RealVector>() : statistics.As<RowShares>().Counts;

    /// <summary>The statistics in which (row, alternative) → the weight, in some of the rows.</summary>
    public PartStatistics StatisticsOf(PackedRows? rows, int rowCount, int k, Func<int, int, double> weight) =>
        Covariates is null
            ? PartStatistics.Of(
                RealVector.Generate(k, choice => Enumerable.Range(0, rowCount).Sum(row => weight(row, choice)))
            )
            : PartStatistics.Of(RowShares.Generate(rows!, k, weight));

    /// <summary>
    /// The M-step. Odds that are never used, as those of a state that is never left, stay as they are.
    /// </summary>
    public Either<EmError, Odds> Update(PartStatistics statistics, Odds old, ConjugatePrior prior)
    {
        var counts = CountsIn(statistics);
        if (Covariates is not null)
            return counts.Sum() == 0 || counts.Count == 1 ? old : Odds.Of(Logit(statistics).Maximize(old.LogOdds!));

        var estimate = prior.Mode(Name, counts);
        if (estimate.TryGet(out var probabilities, out var error))
            return new Odds(probabilities);
        return counts.Sum() == 0 ? old : error;
    }

    /// <summary>Σ nₖ log πₖ.</summary>
    public double Q(PartStatistics statistics, Odds odds) =>
        Covariates is null
            ? odds.Probabilities.LogLikelihood(CountsIn(statistics))
            : Logit(statistics).Q(odds.LogOdds!);

    public RealVector Gradient(PartStatistics statistics, Odds odds)
    {
        if (Covariates is not null)
            return [.. Logit(statistics).Score(odds.LogOdds!)];

        var counts = CountsIn(statistics);
        return RealVector.Generate(counts.Count, k => Formulas.SlopeOfXLogY(counts[k], odds.Probabilities[k]));
    }

    /// <summary>The odds that give these probabilities in every row.</summary>
    public Odds Everywhere(Simplex probabilities)
    {
        RealVector Alpha(double probability) =>
            [Math.Log(probability / probabilities[0]), .. new double[Covariates!.Design.Width - 1]];
        return Covariates is null ? new(probabilities) : Odds.Of([.. probabilities.Skip(1).Select(Alpha)]);
    }

    /// <summary>The probabilities at the covariates' means.</summary>
    public Simplex Typical(Odds odds) => odds.At(Covariates?.Table.Summary().Means ?? []);

    /// <summary>One block of probabilities, or one of log-odds for each alternative from the second on.</summary>
    public ValueList<Block> Blocks(Odds odds)
    {
        Block OfLogOdds(RealVector alpha, int k) =>
            (
                Covariates?.Design.Block(LogOddsBlock, alpha, Covariates.Labels) ?? Block.Of(LogOddsBlock, alpha)
            ).WithIndex(k + 2);

        var blocks = odds.LogOdds?.Map(OfLogOdds) ?? [Block.Of(Name, odds.Probabilities)];
        return From is { } state ? blocks.Map(block => block.WithIndex(state)) : blocks;
    }

    /// <summary>The reverse, which takes its blocks one after another.</summary>
    public static Odds FromBlocks(Odds like, Func<Block> next) =>
        like.LogOdds is null ? new(next().As<Simplex>()) : Odds.Of(like.LogOdds.Map(_ => next().Values));

    /// <summary>The covariates may divide the rows with certainty, as a change point does.</summary>
    public IEnumerable<Warning> Warnings(Func<PartStatistics> statistics, Odds odds, ComponentNoun noun)
    {
        if (Covariates is null)
            return [];

        var cause = From is null
            ? "A component's weight is zero or one in some rows"
            : $"A move from state {From} is certain or impossible in some steps";
        string Name(int k, string label) => $"{LogOddsBlock}[{(From is null ? "" : $"{From},")}{k + 2},{label}]";
        return InfiniteCoefficients.Warnings(
            cause,
            Logit(statistics()).Expand(odds.LogOdds!),
            Covariates,
            Name,
            noun.UseFewer
        );
    }

    private WeightedLogit Logit(PartStatistics statistics) => new(statistics.As<RowShares>(), Threads);
}
