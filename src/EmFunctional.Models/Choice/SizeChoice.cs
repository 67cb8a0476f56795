namespace EmFunctional.Models;

/// <summary>What a model tells a <see cref="SizeChoice{TModel, TParams, TStats}"/>.</summary>
internal interface ISized<in TParams>
{
    /// <summary>The number of observations, which is BIC's n.</summary>
    double Observations { get; }

    /// <summary>What ICL adds to BIC: −2 Σ log of each row's largest membership.</summary>
    double IclPenalty(TParams parameters);
}

/// <summary>Fits a model at one size after another, and ranks the fits.</summary>
/// <param name="create">A size → the model, or why the data cannot support it.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="constrain">That model → the one to fit, with any prior and holds. Null leaves it as it is.</param>
/// <param name="fit">The latter and a rule to add → its fit. Null fits it in the default way.</param>
internal sealed class SizeChoice<TModel, TParams, TStats>(
    Func<int, Either<EmError, TModel>> create,
    Criterion criterion,
    Func<TModel, Model<TParams, TStats>>? constrain,
    Func<Model<TParams, TStats>, Stop, Either<EmError, Fit<TParams>>>? fit
)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    private readonly List<Either<EmError, SizeCandidate<TModel, TParams>>> tried = [];

    /// <summary>The search ends when so many sizes in a row have done worse than the best. Null tries all.</summary>
    public int? Patience { get; init; }

    /// <summary>The candidates by their flaws and then their scores; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<SizeCandidate<TModel, TParams>>> Among(IEnumerable<int> sizes, string argument)
    {
        foreach (var size in sizes)
        {
            tried.Add(create(size).Bind(model => FitAndScore(model, size)));
            if (tried[^1].Exists(candidate => candidate.Fit.Status == Status.Cancelled))
                return Ranked()
                    .Select((own, rank) => rank == 0 && own.Fit.Converged ? own.CutShort() : own)
                    .ToValueList();
            if (Ranked() is [var best, ..] && size - best.Size >= Patience)
                break;
        }

        ArgumentOutOfRangeException.ThrowIfZero(tried.Count, argument);
        if (tried.All(candidate => candidate.IsLeft))
            return tried.Collect();
        return Ranked();
    }

    private ValueList<SizeCandidate<TModel, TParams>> Ranked()
    {
        var byFlaws = tried.Rights().OrderBy(candidate => candidate.Fit.Flaws());
        return byFlaws.ThenBy(candidate => candidate.ScoreBy(criterion)).ToValueList();
    }

    /// <summary>Parameters on which the E-step fails cannot be scored, so they make no candidate.</summary>
    private Either<EmError, SizeCandidate<TModel, TParams>> FitAndScore(TModel model, int size)
    {
        var constrained = constrain?.Invoke(model) ?? model;
        var flawless = tried.Rights().Where(candidate => candidate.Fit.Flaws() == 0);
        var best = flawless.Select(candidate => candidate.ScoreBy(criterion)).Append(double.PositiveInfinity).Min();
        var hopeless = Standing.StopWhenHopeless(constrained, criterion, model.Observations, best);

        SizeCandidate<TModel, TParams> Scored(Fit<TParams> fitted)
        {
            var count = constrained.ParameterCount(fitted.Parameters);
            return new(model, size, fitted, count, model.Observations, () => model.IclPenalty(fitted.Parameters));
        }

        return from fitted in fit is null ? constrained.Fit(stop: Stop.Default | hopeless) : fit(constrained, hopeless)
            from _ in model.Estep(fitted.Parameters)
            select Scored(fitted);
    }
}
