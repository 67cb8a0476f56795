namespace EmFunctional.Models;

/// <summary>
/// PX: parameter expansion (Liu, Rubin and Wu 1998) for the general structure. The states get an origin and a basis of
/// their own, which are then folded back into the parameters. Plain EM can move neither once the noise is small.
/// </summary>
internal sealed class StateExpansion(StateSpaceForm form, StateSpaceUpdates updates)
{
    public StateSpaceParameters Step(StateSpaceStatistics s, StateSpaceParameters p)
    {
        var origin = EmResult.Try<RealVector>(() => Origin(s, p)).IfLeft(new double[form.States]);
        var transitions = Less(s.Transitions.Moments.WithInputsLess(origin), origin);
        var observations = s.Observations.Moments.WithInputsLess(origin);
        var next = updates.MaximizeStates(transitions, Less(s.Starts, origin), p);

        // A given start belongs to the pinned basis, while a stationary one is the same in any.
        return p.StartsStationary
            ? InPinnedBasis(updates.Unpinned(observations, next, Equation.Observation))
            : updates.Maximize(observations, next, Equation.Observation);
    }

    /// <summary>The parameters of the states T x, where T is the first k rows of C, CA, CA² and so on.</summary>
    public StateSpaceParameters InPinnedBasis(StateSpaceParameters p)
    {
        var k = form.States;
        var columns = form.Columns;

        var rows = new List<RealVector>();
        for (var power = p.Observation; rows.Count < k; power *= p.Transition)
            rows.AddRange(Enumerable.Range(0, columns).Select(power.Row));
        var basis = RealMatrix.Generate(k, k, (i, j) => rows[i][j]);
        var inverse = basis.Inverse();

        // The pinned rows are set exactly, where the products would leave rounding.
        var transition = basis * p.Transition * inverse;
        var observation = p.Observation * inverse;
        static double Unit(int i, int j) => i == j ? 1 : 0;
        return p with
        {
            Transition = RealMatrix.Generate(k, k, (i, j) => i + columns < k ? Unit(i + columns, j) : transition[i, j]),
            Observation = RealMatrix.Generate(columns, k, (i, j) => i < k ? Unit(i, j) : observation[i, j]),
            StateCovariance = form.StateVariance.Admissible(basis * p.StateCovariance * basis.Transpose()),
        };
    }

    /// <summary>
    /// The same residuals, with the origin taken from the regression's left side and so from its constant.
    /// </summary>
    private static ResidualMoments Less(ResidualMoments moments, RealVector origin)
    {
        var b = moments.Coefficients;
        return moments with { Coefficients = Equations.Beside(b[.., ..^1], b.Column(b.ColumnCount - 1) - origin) };
    }

    /// <summary>
    /// With the states about an origin μ, each disturbance is w − (I − A)μ and each first state is less μ. This is the
    /// μ of generalised least squares on both. With more states than shocks, (I − A)μ must be one of the impulses.
    /// </summary>
    /// <exception cref="EmException">Some shock has no variance, so that nothing can move its state.</exception>
    private RealVector Origin(StateSpaceStatistics s, StateSpaceParameters p)
    {
        var k = form.States;
        var m = form.StateVariance.Rank;
        var first = FirstState.Of(p)!;
        var transitions = s.Transitions.Moments.About(p.Coefficients(Equation.State));
        var starts = s.Starts.About(RealMatrix.Of(k, 1, first.Mean.AsSpan()));

        var drift = RealMatrix.Identity(k) - p.Transition;
        var directions = form.IsReduced ? drift.Solve(Impulses.Of(p.StateCovariance, m)) : RealMatrix.Identity(k);
        var onShocks = drift[..m, ..] * directions;

        var ofShocks = onShocks.Transpose() * Covariance.FromMatrix(p.StateCovariance[..m, ..m]).OrThrow().Precision;
        var ofStarts = directions.Transpose() * Covariance.FromMatrix(first.Covariance).OrThrow().Precision;
        var information = transitions.Count * (ofShocks * onShocks) + starts.Count * (ofStarts * directions);
        var score = ofShocks * transitions.Cross.Column(k)[..m] + ofStarts * starts.Cross.Column(0);
        return directions * information.Solve(score);
    }
}
