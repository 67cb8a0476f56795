namespace EmFunctional.Models;

/// <summary>
/// Q and the steps that maximise it (Shumway and Stoffer 1982). Each equation is a normal regression.
/// </summary>
internal sealed class StateSpaceUpdates(StateSpaceForm form)
{
    /// <summary>A first state whose distribution is given adds only a constant.</summary>
    public double Q(StateSpaceStatistics s, StateSpaceParameters p)
    {
        var ofEquations = Equations.Both.Sum(equation => Q(s[equation].Moments, p, equation));
        if (!p.StartsStationary)
            return ofEquations;
        return ofEquations + FirstState.Stationary(p.Transition, p.StateCovariance)?.Density(s.Starts).Q
            ?? double.NegativeInfinity;
    }

    /// <summary>One equation's part of Q.</summary>
    private double Q(ResidualMoments moments, StateSpaceParameters p, Equation equation)
    {
        var scatter = moments.About(p.Coefficients(equation)).Squares;
        return form
            .Variances.Where(block => block.Equation == equation)
            .Sum(block => block.LogDensity(moments.Count, block.Read(scatter), block.Read(p.CovarianceOf(equation))));
    }

    /// <summary>
    /// Γ⁻¹ Σ e zᵀ in the coefficients, and ½ Γ⁻¹ (Σ e eᵀ − nΓ) Γ⁻¹ in the covariance Γ. A stationary start adds to
    /// both.
    /// </summary>
    public RealVector GradientOfQ(StateSpaceStatistics s, StateSpaceParameters p)
    {
        ResidualMoments Residuals(Equation equation) => s[equation].Moments.About(p.Coefficients(equation));

        RealMatrix InCovariance(Equation equation)
        {
            var residuals = Residuals(equation);
            var precision = Precision(p, equation);
            return precision * (residuals.Squares - residuals.Count * p.CovarianceOf(equation)) * precision / 2;
        }

        RealMatrix InCoefficients(Equation equation) => Precision(p, equation) * Residuals(equation).Cross;
        var ofEquations = form.Pack(p, InCoefficients, InCovariance);
        if (!p.StartsStationary)
            return ofEquations;

        var first = FirstState.Of(p)!;
        var lambda = first.Density(s.Starts).Slope;
        var inTransition = Equations.Beside(lambda * p.Transition * first.Covariance, new double[p.States]);
        return ofEquations
            + form.Pack(
                p,
                equation => equation == Equation.State ? inTransition : 0 * p.Coefficients(equation),
                equation => equation == Equation.State ? lambda / 2 : 0 * p.NoiseCovariance
            );
    }

    /// <summary>The gradient of the log-likelihood, which keeps its digits as a variance goes to zero.</summary>
    public RealVector Score(StateSpaceStatistics s, StateSpaceParameters p) =>
        form.Pack(p, equation => s[equation].InCoefficients, equation => s[equation].InCovariance);

    /// <summary>M: both regressions, each with its covariance.</summary>
    public StateSpaceParameters Mstep(StateSpaceStatistics s, StateSpaceParameters p) =>
        Maximize(s.Observations.Moments, MaximizeStates(s.Transitions.Moments, s.Starts, p), Equation.Observation);

    /// <summary>M1: the coefficients, given the covariances.</summary>
    public StateSpaceParameters Coefficients(StateSpaceStatistics s, StateSpaceParameters p)
    {
        var next = p.StartsStationary
            ? StationaryRegression.Maximize(
                s.Transitions.Moments,
                s.Starts,
                p,
                form.StateVariance,
                movesCovariance: false
            )
            : Regress(s.Transitions.Moments, p, Equation.State, pinned: 0);
        return Regress(s.Observations.Moments, next, Equation.Observation, form.PinnedRows(Equation.Observation));
    }

    /// <summary>M2: the covariances, given the coefficients.</summary>
    public StateSpaceParameters Variances(StateSpaceStatistics s, StateSpaceParameters p)
    {
        var next = p.StartsStationary
            ? StationaryRegression.Maximize(
                s.Transitions.Moments,
                s.Starts,
                p,
                form.StateVariance,
                movesTransition: false
            )
            : WithResidualCovariance(s.Transitions.Moments, p, Equation.State);
        return WithResidualCovariance(s.Observations.Moments, next, Equation.Observation);
    }

    /// <summary>
    /// The maximum over the state's equation. With more states than shocks, A can move only along the impulses. That
    /// changes its pinned rows, which a new basis must then restore, and under a given start none can.
    /// </summary>
    public StateSpaceParameters MaximizeStates(
        ResidualMoments transitions,
        ResidualMoments starts,
        StateSpaceParameters p
    )
    {
        if (p.StartsStationary)
            return StationaryRegression.Maximize(transitions, starts, p, form.StateVariance);
        return form.IsReduced
            ? WithResidualCovariance(transitions, p, Equation.State)
            : Maximize(transitions, p, Equation.State);
    }

    /// <summary>
    /// The joint maximum over one equation. With rows pinned it is found under the covariance of the regression with
    /// none pinned, as in the growth-curve model (Khatri 1966).
    /// </summary>
    public StateSpaceParameters Maximize(ResidualMoments moments, StateSpaceParameters p, Equation equation)
    {
        if (!form.HasCoefficients)
            return WithResidualCovariance(moments, p, equation);

        var unpinned = Unpinned(moments, p, equation);
        if (form.PinnedRows(equation) == 0)
            return unpinned;

        var weighted = p.WithCovariance(equation, unpinned.CovarianceOf(equation));
        var pinned = Regress(moments, weighted, equation, form.PinnedRows(equation));
        return WithResidualCovariance(moments, pinned, equation);
    }

    /// <summary>The maximum over one equation as if no row were pinned.</summary>
    public StateSpaceParameters Unpinned(ResidualMoments moments, StateSpaceParameters p, Equation equation) =>
        WithResidualCovariance(moments, Regress(moments, p, equation, pinned: 0), equation);

    /// <summary>Γ = Σ e eᵀ / n.</summary>
    public StateSpaceParameters WithResidualCovariance(
        ResidualMoments moments,
        StateSpaceParameters p,
        Equation equation
    )
    {
        var estimate = moments.About(p.Coefficients(equation)).Squares / moments.Count;
        return p.WithCovariance(equation, form.Assemble(equation, block => block.Admissible(block.Read(estimate))));
    }

    /// <summary>Γ⁻¹, with zero for a variance of zero.</summary>
    public RealMatrix Precision(StateSpaceParameters p, Equation equation) =>
        form.Assemble(equation, block => block.Inverse(block.Read(p.CovarianceOf(equation))));

    /// <summary>
    /// Least squares changes the coefficients by Δ = (Σ e zᵀ) W, where W = (Σ z zᵀ)⁻¹. With the slopes on x of the
    /// first m rows pinned, the change is Δ − Γ·ₘ Γₘₘ⁻¹ Δₘₓ Wₓₓ⁻¹ Wₓ·.
    /// </summary>
    public StateSpaceParameters Regress(ResidualMoments moments, StateSpaceParameters p, Equation equation, int pinned)
    {
        var k = form.States;
        var current = p.Coefficients(equation);

        // The state's equation has no constant.
        var inputs = equation == Equation.State ? k : k + 1;
        var w = moments.Inputs[..inputs, ..inputs].Inverse();
        var change = moments.About(current).Cross[.., ..inputs] * w;
        if (pinned > 0)
            change -= SlopesOnFirstRows(p, equation, pinned) * change[..pinned, ..k] * w[..k, ..k].Solve(w[..k, ..]);

        bool IsFree(int i, int j) => j < inputs && (i >= pinned || j == k);
        double Next(int i, int j) => IsFree(i, j) ? current[i, j] + change[i, j] : current[i, j];
        return p.WithCoefficients(equation, RealMatrix.Generate(current.RowCount, k + 1, Next));
    }

    /// <summary>Γ·ₘ Γₘₘ⁻¹: the slopes of every disturbance on the first m.</summary>
    private RealMatrix SlopesOnFirstRows(StateSpaceParameters p, Equation equation, int m)
    {
        var covariance = p.CovarianceOf(equation);
        if (form.Variances.Single(block => block.Equation == equation).IsDiagonal)
            return RealMatrix.Identity(covariance.RowCount)[.., ..m];
        return covariance[..m, ..m].Solve(covariance[..m, ..]).Transpose();
    }
}
