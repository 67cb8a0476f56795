namespace EmFunctional.Models;

/// <summary>The work of <see cref="Mixture.Search"/>: fits mixtures one after another, and ranks them.</summary>
/// <param name="data">The rows.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="constrain">A mixture → the model to fit, with any prior and holds.</param>
/// <param name="fit">The mixture, that model and a rule to add → its fit.</param>
internal sealed class MixtureChoice<T>(
    Dataset data,
    Criterion criterion,
    Func<Mixture<T>, Model<MixtureParameters<T>, MixtureStatistics>> constrain,
    Func<
        Mixture<T>,
        Model<MixtureParameters<T>, MixtureStatistics>,
        Stop,
        Either<EmError, Fit<MixtureParameters<T>>>
    > fit
)
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    private readonly List<Either<EmError, MixtureCandidate<T>>> tried = [];

    /// <summary>The candidates, best first; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<MixtureCandidate<T>>> Search(
        Family<T>[] families,
        IEnumerable<int> components,
        int threads
    )
    {
        var choices =
            from k in components
            from family in families.DistinctBy(family => family.ModelKey(k, data.ColumnCount))
            select (Family: family, Size: k);

        if (criterion != Criterion.Aic && data.Valid().IsRight && data.Informative().WeightWarnings is [var shares])
        {
            choices = [.. choices];
            var what = families.Length == 1 ? "number of components" : "model";
            if (choices.Count() > 1)
                return new EmError.InvalidData($"The {what} cannot be chosen. {shares.Message}");
        }

        foreach (var (family, size) in choices)
        {
            tried.Add(Mixture.Create(data, family, size, threads).Bind(FitAndScore));
            if (tried[^1].Exists(candidate => candidate.Fit.Status == Status.Cancelled))
                break;
        }

        ArgumentOutOfRangeException.ThrowIfZero(tried.Count, nameof(components));
        return Ranked();
    }

    private Either<EmError, ValueList<MixtureCandidate<T>>> Ranked()
    {
        if (tried.All(candidate => candidate.IsLeft))
            return tried.Collect();

        var byFlaws = tried.Rights().OrderBy(candidate => candidate.Flaws);
        return byFlaws.ThenBy(Score).ToValueList();
    }

    private Either<EmError, MixtureCandidate<T>> FitAndScore(Mixture<T> mixture)
    {
        var model = constrain(mixture);
        var rows = data.Informative().TotalWeight;
        var hopeless = StopWhenHopeless(model, rows, BestScore());

        // Parameters on which the E-step fails cannot be scored, so they make no candidate.
        return from fitted in fit(mixture, model, hopeless)
            from _ in mixture.Estep(fitted.Parameters)
            select new MixtureCandidate<T>(mixture, model, fitted, rows);
    }

    /// <summary>Where there is no BIC there is only one model to rank, and AIC stands in.</summary>
    private double Score(MixtureCandidate<T> candidate) => candidate[candidate.HasBic ? criterion : Criterion.Aic];

    /// <summary>The best score of a flawless candidate so far, or infinity if there is none.</summary>
    private double BestScore()
    {
        var flawless = tried.Rights().Where(candidate => candidate.Flaws == 0);
        return flawless.Select(Score).Append(double.PositiveInfinity).Min();
    }

    private Stop StopWhenHopeless(Model<MixtureParameters<T>, MixtureStatistics> model, double rows, double bestScore)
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
