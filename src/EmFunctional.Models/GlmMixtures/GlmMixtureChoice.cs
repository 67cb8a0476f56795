using GlmModel = EmFunctional.Model<EmFunctional.Models.GlmMixtureParameters, EmFunctional.Models.GlmMixtureStatistics>;

namespace EmFunctional.Models;

/// <summary>The work of <see cref="GlmMixture.Choose"/>: fits one size after another, and ranks them.</summary>
/// <param name="sample">The rows.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="constrain">A mixture → the model to fit, with any prior and holds.</param>
/// <param name="fit">That model and a rule to add → its fit.</param>
internal sealed class GlmMixtureChoice(
    GlmSample sample,
    Criterion criterion,
    Func<GlmMixture, GlmModel> constrain,
    Func<GlmModel, Stop, Either<EmError, Fit<GlmMixtureParameters>>> fit
)
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    private readonly List<Either<EmError, GlmMixtureCandidate>> tried = [];

    /// <summary>The candidates by their flaws and then their scores; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<GlmMixtureCandidate>> Among(IEnumerable<int> components)
    {
        int[] sizes = [.. components];
        ArgumentOutOfRangeException.ThrowIfZero(sizes.Length, nameof(components));
        if (sizes.Length > 1 && criterion != Criterion.Aic && sample.Table.Response.WeightWarnings is [var shares])
            return new EmError.InvalidData($"The number of components cannot be chosen. {shares.Message}");

        foreach (var size in sizes)
        {
            tried.Add(GlmMixture.Create(sample, size).Bind(FitAndScore));
            if (tried[^1].Exists(candidate => candidate.Fit.Status == Status.Cancelled))
                break;
        }

        if (tried.All(candidate => candidate.IsLeft))
            return tried.Collect();

        var byFlaws = tried.Rights().OrderBy(candidate => candidate.Flaws);
        return byFlaws.ThenBy(candidate => Score(candidate, criterion)).ToValueList();
    }

    /// <summary>Where there is no BIC there is only one size to rank, and AIC stands in.</summary>
    private static double Score(GlmMixtureCandidate candidate, Criterion by) =>
        candidate[candidate.HasBic ? by : Criterion.Aic];

    /// <summary>Parameters on which the E-step fails cannot be scored, so they make no candidate.</summary>
    private Either<EmError, GlmMixtureCandidate> FitAndScore(GlmMixture mixture)
    {
        var model = constrain(mixture);
        return from fitted in fit(model, StopWhenHopeless(mixture, model))
            from _ in mixture.Estep(fitted.Parameters)
            select new GlmMixtureCandidate(mixture, model, fitted);
    }

    private Stop StopWhenHopeless(GlmMixture mixture, GlmModel model)
    {
        var flawless = tried.Rights().Where(candidate => candidate.Flaws == 0);
        var best = flawless.Select(candidate => Score(candidate, criterion)).Append(double.PositiveInfinity).Min();

        bool IsHopeless(State<GlmMixtureParameters> state)
        {
            if (state.Iteration < IterationsOfGrace || state.Iteration % IterationsBetweenChecks != 0)
                return false;

            // BIC stands in for ICL, which is never smaller and would take a pass.
            var soFar = new GlmMixtureCandidate(mixture, model, new[] { state }.ToFit());
            return Score(soFar, criterion == Criterion.Icl ? Criterion.Bic : criterion) > best + HopelessGap;
        }

        return Stop.When<GlmMixtureParameters>(IsHopeless, Status.IterationLimit, "hopeless");
    }
}
