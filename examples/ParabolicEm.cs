namespace EmFunctional.Examples;

/// <summary>
/// Parabolic EM. The last three iterates P0, P1 and P2 control the curve (1 − t)² P0 + 2t(1 − t) P1 + t² P2, which
/// passes P2 at t = 1. It is followed beyond that for as long as the objective rises.
/// </summary>
public static class ParabolicEm
{
    /// <summary>The first point tried is this far beyond t = 1: near enough to succeed on a sharp bend.</summary>
    private const double FirstReach = 0.1;

    /// <summary>The reach grows geometrically, so that a long way costs few passes.</summary>
    private const double Growth = 1.5;

    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(EmSchedule<TParams, TStats> inner) =>
        inner.Accelerate<Earlier?>("parabolic", memory: null, Propose);

    public static void Run()
    {
        var model = Samples.DeathNotices;
        var start = model.Start().OrThrow();
        var plain = model.Fit(start, model.Schedule).OrThrow();
        var parabolic = model.Fit(start, Around(model.Schedule)).OrThrow();

        SlowMixture.Report(model.Schedule, plain);
        SlowMixture.Report(Around(model.Schedule), parabolic);
        Claim.That(parabolic.ESteps < plain.ESteps / 2, "parabolic EM saves half of the passes");
    }

    private static (RealVector Next, Earlier? Memory) Propose(FixedPointMap run, RealVector p2, Earlier? earlier)
    {
        if (earlier is not var (p0, p1))
            return BeginCurve(run, p2);

        RealVector Curve(double t) => (1 - t) * (1 - t) * p0 + 2 * t * (1 - t) * p1 + t * t * p2;

        // A point out of bounds has the objective −∞, which ends the search.
        var best = p2;
        for (var reach = FirstReach; run.Objective(Curve(1 + reach)) > run.Objective(best); reach *= Growth)
            best = Curve(1 + reach);

        if (best == p2)
            return BeginCurve(run, p2);

        // Two plain cycles damp the error that extrapolation makes in the fast directions.
        return (run.Map(run.Map(best)), new Earlier(p1, p2));
    }

    private static (RealVector Next, Earlier? Memory) BeginCurve(FixedPointMap run, RealVector p0)
    {
        var p1 = run.Map(p0);
        return (run.Map(p1), new Earlier(p0, p1));
    }

    /// <summary>The two iterates before the current one.</summary>
    private sealed record Earlier(RealVector P0, RealVector P1);
}
