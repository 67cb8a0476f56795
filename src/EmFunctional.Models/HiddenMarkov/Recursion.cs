namespace EmFunctional.Models;

/// <summary>
/// The forward and backward recursions over one block of steps. With transitions a (k × k), densities f, and cₜ the
/// number that makes αₜ sum to one,
/// <code>
/// αₜ(j)    = Σᵢ αₜ₋₁(i) aᵢⱼ · fⱼ(xₜ) / cₜ        the state's probability, given the steps up to t
/// βₜ₋₁(i)  = Σⱼ aᵢⱼ fⱼ(xₜ) βₜ(j) / cₜ
/// γₜ(j)    = αₜ(j) βₜ(j)                         the state's probability, given the whole sequence
/// ξₜ(i, j) = αₜ₋₁(i) aᵢⱼ fⱼ(xₜ) βₜ(j) / cₜ       the probability of a move from i to j
/// log L    = Σₜ log cₜ
/// </code>
/// <c>densities</c> has a column for each state. <c>alpha</c> has a row of k values for the step before the block, and
/// then one for each of its steps. The initial distribution is already in the densities of a sequence's first step, so
/// that step has no transition.
/// </summary>
internal abstract unsafe class Recursion
{
    /// <summary>
    /// With every transition above this, what scaling drops is below rounding. Otherwise a path that has underflowed
    /// can be the only one left later, so the recursion runs on logarithms.
    /// </summary>
    private const double SmallestScaledTransition = 1e-100;

    /// <summary>β at a sequence's last step: one, or its logarithm.</summary>
    public abstract double FinalBeta { get; }

    /// <summary>The faster recursion that is safe for these transitions.</summary>
    public static Recursion For(StepTransitions transitions, int k) =>
        transitions.Fixed is { } same && same.All(row => row.All(probability => probability > SmallestScaledTransition))
            ? new ScaledRecursion(same)
            : new LogRecursion(transitions, k);

    /// <summary>Hands over any part of Σₜ ξₜ that it has kept to itself.</summary>
    public virtual void AddMovesTo(StepTransitions target) { }

    /// <summary>
    /// Fills <c>alpha</c> from log-densities, which it may rescale in place, and returns the block's log-likelihood.
    /// </summary>
    public abstract double Forward(double* densities, int count, bool isFirstBlock, double* alpha);

    /// <summary>
    /// Follows <see cref="Forward"/> on the same block. It replaces the densities with γ, adds ξ to the expected moves,
    /// and moves <c>beta</c> from the block's last step to the step before the block.
    /// </summary>
    public abstract void Backward(double* densities, int count, bool isFirstBlock, double* alpha, double* beta);
}
