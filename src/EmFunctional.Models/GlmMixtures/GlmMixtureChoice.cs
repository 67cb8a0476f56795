namespace EmFunctional.Models;

/// <summary>The work of <see cref="GlmMixture.Choose"/>: fits one size after another, and ranks them.</summary>
/// <param name="sample">The rows.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="fit">The user's way to fit a model under a rule, if there is one.</param>
internal sealed class GlmMixtureChoice(
    GlmSample sample,
    Criterion criterion,
    Func<GlmMixture, Stop, Either<EmError, Fit<GlmMixtureParameters>>>? fit
)
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    /// <summary>The best score of a flawless candidate so far.</summary>
    private double bestScore = double.PositiveInfinity;

    /// <summary>Shares give no BIC. There is then only one size to rank, and AIC stands in.</summary>
    private Criterion Ranking => Shares.Count > 0 || sample.Table.Response.TotalWeight <= 1 ? Criterion.Aic : criterion;

    private ValueList<Warning> Shares => sample.Table.Response.WeightWarnings;

    /// <summary>The candidates by their flaws and then their scores; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<GlmMixtureCandidate>> Among(IEnumerable<int> components)
    {
        if (criterion != Criterion.Aic && Shares is [var shares])
        {
            components = [.. components];
            if (components.Count() > 1)
                return new EmError.InvalidData($"The number of components cannot be chosen. {shares.Message}");
        }

        var tried = components.Select(Try).ToArray();
        ArgumentOutOfRangeException.ThrowIfZero(tried.Length, nameof(components));
        if (tried.All(candidate => candidate.IsLeft))
            return tried.Collect();

        var byFlaws = tried.Rights().OrderBy(candidate => candidate.Flaws);
        return byFlaws.ThenBy(candidate => candidate[Ranking]).ToValueList();
    }

    /// <summary>Parameters on which the E-step fails cannot be scored, so they make no candidate.</summary>
    private Either<EmError, GlmMixtureCandidate> Try(int components)
    {
        var outcome =
            from model in GlmMixture.Create(sample, components)
            let hopeless = StopWhenHopeless(model, bestScore)
            from fitted in fit?.Invoke(model, hopeless) ?? model.Fit(stop: Stop.Default | hopeless)
            from _ in model.Estep(fitted.Parameters)
            select new GlmMixtureCandidate(model, fitted);

        if (outcome.TryGet(out var candidate, out _) && candidate.Flaws == 0)
            bestScore = Math.Min(bestScore, candidate[Ranking]);
        return outcome;
    }

    private Stop StopWhenHopeless(GlmMixture model, double scoreToBeat)
    {
        bool IsHopeless(State<GlmMixtureParameters> state)
        {
            if (state.Iteration < IterationsOfGrace || state.Iteration % IterationsBetweenChecks != 0)
                return false;

            // BIC stands in for ICL, which is never smaller, and may yet fall a long way.
            var bound = Ranking == Criterion.Icl ? Criterion.Bic : Ranking;
            return model.Score(new[] { state }.ToFit(), bound) > scoreToBeat + HopelessGap;
        }

        return Stop.When<GlmMixtureParameters>(IsHopeless, Status.IterationLimit, "hopeless");
    }
}
