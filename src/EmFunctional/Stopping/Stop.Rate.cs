namespace EmFunctional;

// The rules that allow for the rate of convergence.
public sealed partial class Stop
{
    /// <summary>A scale shrinks by at most this factor an iteration, so that a value can converge to zero.</summary>
    private const double ScaleDecay = 0.999;

    /// <summary>A smaller relative change in a parameter is the rounding of its M-step.</summary>
    private const double ParameterRounding = 8 * Rounding.Epsilon;

    /// <summary>
    /// Converged when Aitken's estimate of the gain still to come is below the tolerance (Böhning et al. 1994). With G
    /// and G′ the gains over the last two windows, the estimate is G / (1 − G/G′). A window is an eighth of the run,
    /// from 2 to 256 iterations, which lifts a slow run's gains above rounding. A gain g means a distance of √(2g)
    /// standard errors, whatever the units.
    /// </summary>
    /// <param name="tolerance">The gain that may be left. Zero never fires.</param>
    public static Stop RemainingGain(double tolerance)
    {
        var text = $"remaining gain < {ToleranceText(tolerance)}";
        return new(text, [Need.LogLikelihood], () => JudgeRemainingGain(tolerance)) { AllowedGain = tolerance };
    }

    /// <summary>
    /// The rule that suits the run: <see cref="RemainingGain"/>; without a log-likelihood, the same estimate of the
    /// remaining relative change in any parameter; and under Monte Carlo steps, <see cref="Settled"/>.
    /// </summary>
    /// <param name="tolerance">What may be left. Zero never fires.</param>
    public static Stop Converged(double tolerance = 1e-10)
    {
        var text = $"converged to {ToleranceText(tolerance)}";
        return new(text, [Need.LogLikelihoodOrCoordinates], BeginAllThree) { AllowedGain = tolerance };

        Judge BeginAllThree()
        {
            var byGain = JudgeRemainingGain(tolerance);
            var byDistance = JudgeRemainingDistance(tolerance);
            var byDrift = Settled().Begin();
            return state =>
            {
                if (tolerance == 0)
                    return null;
                if (state.Traits.HasFlag(CycleTraits.Noisy))
                    return byDrift(state);
                return state.Objective is null ? byDistance(state) : byGain(state);
            };
        }
    }

    private static Judge JudgeRemainingGain(double tolerance)
    {
        // Under a schedule that may descend, a fall is progress towards its limit too.
        static double Gain(double before, double after, IState state) =>
            state.Traits.HasFlag(CycleTraits.Unguarded) ? Math.Abs(after - before) : after - before;

        return new AitkenEstimate<double>(tolerance, ObjectiveOf, Gain, state => state.RoundingError).Judge;
    }

    private static Judge JudgeRemainingDistance(double tolerance)
    {
        double[]? scales = null;
        return new AitkenEstimate<ScaledValues>(tolerance, Read, LargestChange, _ => ParameterRounding).Judge;

        ScaledValues Read(IState state)
        {
            var blocks = state.Blocks;
            scales = [.. blocks.Magnitudes().Select((size, i) => Math.Max(size, ScaleDecay * (scales?[i] ?? 0)))];
            return new(blocks.Values(), scales);
        }

        static double LargestChange(ScaledValues before, ScaledValues after, IState _)
        {
            var changes = after.Values - before.Values;
            return changes.Select((change, i) => change == 0 ? 0 : Math.Abs(change) / after.Scales[i]).Max();
        }
    }

    private sealed record ScaledValues(RealVector Values, double[] Scales);
}
