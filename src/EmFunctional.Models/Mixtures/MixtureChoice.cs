namespace EmFunctional.Models;

/// <summary>The work of <see cref="Mixture.Choose"/>: fits mixtures one after another, and ranks them.</summary>
/// <param name="data">The rows.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="fit">The user's way to fit a model under a rule, if there is one.</param>
internal sealed class MixtureChoice<T>(
    Dataset data,
    Criterion criterion,
    Func<Mixture<T>, Stop, Either<EmError, Fit<MixtureParameters<T>>>>? fit
)
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    private readonly List<Either<EmError, MixtureCandidate<T>>> tried = [];

    /// <summary>The number of models that were tried, with those that failed.</summary>
    public int Count => tried.Count;

    /// <summary>Fits a model, and keeps the candidate or the reason why there is none.</summary>
    public void Try(Either<EmError, Mixture<T>> model) => tried.Add(model.Bind(FitAndScore));

    /// <summary>The candidates by their flaws and then their scores; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<MixtureCandidate<T>>> Ranked()
    {
        if (tried.All(candidate => candidate.IsLeft))
            return tried.Collect();

        var byFlaws = tried.Rights().OrderBy(candidate => candidate.Flaws);
        return byFlaws.ThenBy(Score).ToValueList();
    }

    private Either<EmError, MixtureCandidate<T>> FitAndScore(Mixture<T> model)
    {
        var rows = data.Informative().TotalWeight;
        var hopeless = StopWhenHopeless(model, rows, BestScore());

        // Parameters on which the E-step fails cannot be scored, so they make no candidate.
        return from fitted in fit?.Invoke(model, hopeless) ?? model.Fit(stop: Stop.Default | hopeless)
            from _ in model.Estep(fitted.Parameters)
            select new MixtureCandidate<T>(model, fitted, rows);
    }

    /// <summary>Up to one row there is no BIC. There is then only one size to rank, and AIC stands in.</summary>
    private double Score(MixtureCandidate<T> candidate) => candidate[candidate.HasBic ? criterion : Criterion.Aic];

    /// <summary>The best score of a flawless candidate so far, or infinity if there is none.</summary>
    private double BestScore()
    {
        var flawless = tried.Rights().Where(candidate => candidate.Flaws == 0);
        return flawless.Select(Score).Append(double.PositiveInfinity).Min();
    }

    private Stop StopWhenHopeless(Mixture<T> model, double rows, double bestScore)
    {
        bool IsHopeless(State<MixtureParameters<T>> state)
        {
            if (state.Iteration < IterationsOfGrace || state.Iteration % IterationsBetweenChecks != 0)
                return false;

            // BIC stands in for ICL, which is never smaller and would take a pass.
            var soFar = new[] { state }.ToFit();
            var score = criterion == Criterion.Aic || rows <= 1 ? model.Aic(soFar) : model.Bic(soFar, rows);
            return score > bestScore + HopelessGap;
        }

        return Stop.When((State<MixtureParameters<T>> state) => IsHopeless(state), Status.IterationLimit, "hopeless");
    }
}
