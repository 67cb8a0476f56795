namespace EmFunctional.Models;

/// <summary>
/// The M-step of the state's equation under a stationary start, which depends on A and Q too and so leaves no closed
/// form. The disturbances are w = B e, with the shocks e ~ N(0, Σ). The step maximises over A + B D and Σ, in the
/// coordinates U and V in which the regression alone has the curvature one:
/// <code>
/// D = L U W           for the present Σ = L Lᵀ, and W (Σ x xᵀ) Wᵀ = I
/// Σ = L T Tᵀ Lᵀ       with T = I + V/√(2n)
/// </code>
/// </summary>
internal sealed class StationaryRegression
{
    /// <summary>The rounding of Q, in units of ε for each shock at each step.</summary>
    private const double RoundingAllowance = 16;

    private readonly StateSpaceParameters p;
    private readonly ResidualMoments starts;
    private readonly int m;
    private readonly double n;
    private readonly RealMatrix w;

    /// <summary>B L, which takes standardised shocks to the states.</summary>
    private readonly RealMatrix root;

    /// <summary>The standardised shocks' products with the whitened states, and with themselves.</summary>
    private readonly RealMatrix cross;
    private readonly RealMatrix squares;

    /// <exception cref="EmException">Some shock or state has no variance.</exception>
    private StationaryRegression(
        ResidualMoments transitions,
        ResidualMoments starts,
        StateSpaceParameters p,
        int shocks
    )
    {
        this.p = p;
        this.starts = starts;
        m = shocks;
        n = transitions.Count;

        var k = p.States;
        var moments = transitions.About(p.Coefficients(Equation.State));
        var sigma = Covariance.FromMatrix(p.StateCovariance[..m, ..m]).OrThrow();
        w = Covariance.FromMatrix(Semidefinite.Symmetric(moments.Inputs[..k, ..k])).OrThrow().Whitener;
        root = Impulses.Of(p.StateCovariance, m) * sigma.Cholesky;
        cross = sigma.Whitener * moments.Cross[..m, ..k] * w.Transpose();
        squares = sigma.Whitener * moments.Squares[..m, ..m] * sigma.Whitener.Transpose();
    }

    /// <summary>The parameters with a better A, a better Q, or both. Where a variance has vanished they stay.</summary>
    public static StateSpaceParameters Maximize(
        ResidualMoments transitions,
        ResidualMoments starts,
        StateSpaceParameters p,
        VarianceBlock block,
        bool movesTransition = true,
        bool movesCovariance = true
    ) =>
        EmResult
            .Try<StateSpaceParameters>(() =>
                new StationaryRegression(transitions, starts, p, block.Rank).Maximize(
                    block,
                    movesTransition,
                    movesCovariance
                )
            )
            .IfLeft(p);

    private StateSpaceParameters Maximize(VarianceBlock block, bool movesTransition, bool movesCovariance)
    {
        (double, RealVector)? Restricted(RealVector x) =>
            At(x) is var (value, inU, inV)
                ? (
                    value,
                    [.. ((movesTransition ? 1 : 0) * inU).AsSpan(), .. ((movesCovariance ? 1 : 0) * inV).AsSpan()]
                )
                : null;

        var best = Bfgs.Maximize(Restricted, m * (p.States + m), RoundingAllowance * Formulas.Epsilon * n * m);
        var (u, t) = Unpack(best);
        return p with
        {
            Transition = Transition(u),
            StateCovariance = movesCovariance ? block.Admissible(Disturbances(t)) : p.StateCovariance,
        };
    }

    /// <summary>Q up to a constant, and its slopes in U and V. Null where the series would not be stationary.</summary>
    private (double Value, RealMatrix InU, RealMatrix InV)? At(RealVector x)
    {
        var (u, t) = Unpack(x);
        var a = Transition(u);
        if (FirstState.Stationary(a, Disturbances(t)) is not { } first)
            return null;
        if (!Covariance.FromMatrix(t * t).TryGet(out var sigma, out _))
            return null;

        var residuals = squares - u * cross.Transpose() - (cross - u) * u.Transpose();
        var (ofStarts, lambda) = first.Density(starts);
        var value = ofStarts - 0.5 * (n * sigma.LogDeterminant + sigma.Precision.Dot(residuals));

        var inU = sigma.Precision * (cross - u) + root.Transpose() * lambda * a * first.Covariance * w.Transpose();
        var inSigma =
            sigma.Precision * (residuals - n * sigma.Matrix) * sigma.Precision + root.Transpose() * lambda * root;
        return (value, inU, Semidefinite.Symmetric(inSigma * t) / Math.Sqrt(2 * n));
    }

    private (RealMatrix U, RealMatrix T) Unpack(RealVector x)
    {
        var v = RealMatrix.Of(m, m, x.AsSpan()[(m * p.States)..]);
        return (
            RealMatrix.Of(m, p.States, x.AsSpan()[..(m * p.States)]),
            RealMatrix.Identity(m) + v / Math.Sqrt(2 * n)
        );
    }

    private RealMatrix Transition(RealMatrix u) => p.Transition + root * u * w;

    private RealMatrix Disturbances(RealMatrix t) => root * t * (root * t).Transpose();
}
