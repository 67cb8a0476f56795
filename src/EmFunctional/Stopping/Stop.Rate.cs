namespace EmFunctional;

// The rules that allow for the rate of convergence.
public sealed partial class Stop
{
    /// <summary>Stands in the needs of a rule that can use a log-likelihood or coordinates.</summary>
    private const Piece EitherPiece = (Piece)(-1);

    private const int LongestWindow = 256;

    /// <summary>
    /// Converged when Aitken's estimate of the gain still to come is below the tolerance (Böhning et al. 1994). With G and G′ the gains
    /// over the last two windows, the estimate is G / (1 − G/G′). A window is an eighth of the run, from 2 to 256 iterations, which lifts a
    /// slow run's gains above rounding. A gain g means a distance of √(2g) standard errors, whatever the units.
    /// </summary>
    /// <param name="tolerance">The gain that may be left. Zero never fires.</param>
    public static Stop RemainingGain(double tolerance) =>
        new($"remaining gain < {Tolerance(tolerance)}", [Piece.LogLikelihood], () =>
            Aitken(
                tolerance,
                Objective,
                (old, now, state) => state.Traits.HasFlag(CycleTraits.Unguarded) ? Math.Abs(now - old) : now - old,
                state => state.RoundingError
            )
        )
        {
            AllowedGain = tolerance,
        };

    /// <summary>
    /// The rule that suits the run: <see cref="RemainingGain"/>; without a log-likelihood, the same estimate of the remaining relative
    /// change in any parameter; and under Monte Carlo steps, <see cref="Settled"/>.
    /// </summary>
    /// <param name="tolerance">What may be left. Zero never fires.</param>
    public static Stop Converged(double tolerance = 1e-10) =>
        new($"converged to {Tolerance(tolerance)}", [EitherPiece], () =>
        {
            var (gain, noisy) = (RemainingGain(tolerance).Begin(), Settled().Begin());
            var distance = Aitken(
                tolerance,
                Scaled(),
                (old, now, _) =>
                    now
                        .Values.Select((v, i) => v == old.Values[i] ? 0 : Math.Abs(v - old.Values[i]) / now.Scales[i])
                        .Max(),
                _ => 8 * Rounding.Epsilon
            );
            return state =>
                tolerance == 0 ? null
                : state.Traits.HasFlag(CycleTraits.Noisy) ? noisy(state)
                : state.Objective is null ? distance(state)
                : gain(state);
        }) { AllowedGain = tolerance };

    /// <summary>Each value's scale is the largest that the run has seen, so that a value can converge to zero.</summary>
    private static Func<IState, (RealVector Values, double[] Scales)> Scaled()
    {
        double[]? largest = null;
        return state =>
        {
            var blocks = state.Blocks;
            largest = [.. blocks.Magnitudes().Select((size, i) => Math.Max(size, 0.999 * (largest?[i] ?? 0)))];
            return (blocks.Values(), largest);
        };
    }

    private static Func<IState, Status?> Aitken<T>(
        double tolerance,
        Func<IState, T> read,
        Func<T, T, IState, double> progress,
        Func<IState, double> noise
    )
    {
        var history = new List<T>();
        var seen = 0;
        return state =>
        {
            if (tolerance == 0 || state.Traits.HasFlag(CycleTraits.Provisional))
                return null;
            if (history.Count > 4 * LongestWindow)
                history.RemoveRange(0, 2 * LongestWindow);
            history.Add(read(state));
            var window = Math.Clamp(seen++ / 8, 2, LongestWindow);
            if (history.Count <= window)
                return null;
            var recent = progress(history[^(window + 1)], history[^1], state);
            if (recent <= noise(state))
                return Status.Converged;
            if (recent >= tolerance || history.Count <= 2 * window)
                return null;
            var earlier = progress(history[^(2 * window + 1)], history[^(window + 1)], state);
            return recent < earlier && recent / (1 - recent / earlier) < tolerance ? Status.Converged : null;
        };
    }
}
