namespace EmFunctional;

/// <summary>
/// Near the maximum the EM step is the score g times the inverse complete information. That serves as the initial
/// inverse Hessian of limited-memory BFGS, whose updates then learn the missing information (QN2 of Jamshidian and
/// Jennrich 1997). The score comes with the statistics, at no further pass.
/// </summary>
internal static class QuasiNewtonMethod
{
    /// <summary>The secant pairs that are kept, as is usual for limited-memory BFGS.</summary>
    private const int Depth = 10;

    /// <summary>
    /// Each trial of the line search costs a pass, and after this many the plain cycle is the better buy.
    /// </summary>
    private const int MostTrials = 2;

    /// <summary>A shorter step along the direction is not worth a pass.</summary>
    private const double ShortestStep = 1e-3;

    /// <summary>Armijo's condition: a step must gain this share of what its slope promises.</summary>
    private const double SufficientGain = 1e-4;

    /// <summary>Backtracking keeps at least this share of a step, since the parabola is only a guess.</summary>
    private const double LeastKept = 0.1;

    /// <summary>It keeps at most this share, so that the next trial is really another.</summary>
    private const double MostKept = 0.5;

    /// <summary>A gain may fall short by this many rounding errors of the objective.</summary>
    private const double RoundingMargin = 4;

    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(EmSchedule<TParams, TStats> inner) =>
        inner.Accelerate<History?>("quasinewton", memory: null, Propose, needsScore: true);

    private static (RealVector Next, History? Memory) Propose(FixedPointMap run, RealVector theta, History? earlier)
    {
        var plain = run.Map(theta);
        var point = new Point(theta, run.Score(theta), EmStep: plain - theta);
        if (earlier is null || !point.Score.All(double.IsFinite))
            return (plain, History.StartingAt(point));

        var history = earlier.With(point);
        var direction = history.Stretch * Direction(history);
        var found = LineSearch(run, theta, direction, slope: direction.Dot(point.Score));
        return found is null ? (plain, History.StartingAt(point)) : (found, history);
    }

    /// <summary>A point along the direction that gains enough; null if a few trials find none.</summary>
    private static RealVector? LineSearch(FixedPointMap run, RealVector theta, RealVector direction, double slope)
    {
        var length = 1.0;
        var trials = 0;
        while (slope > 0 && trials < MostTrials && length > ShortestStep)
        {
            var proposal = theta + length * direction;
            if (!run.Admits(proposal))
            {
                length /= 2;
                continue;
            }

            var gain = run.Objective(proposal) - run.Objective(theta);
            if (gain >= SufficientGain * length * slope - RoundingMargin * run.Slack)
                return proposal;

            // Go back to the top of the parabola that has this slope at zero and this gain at the length.
            var shareToTop = 0.5 * length * slope / (length * slope - gain);
            length *= Math.Clamp(shareToTop, LeastKept, MostKept);
            trials++;
        }
        return null;
    }

    /// <summary>
    /// The two-loop recursion for H g. The initial matrix H₀ is known only through the EM steps, which are H₀ times the
    /// scores. That is enough, because r = H₀ q can be updated alongside q.
    /// </summary>
    private static RealVector Direction(History history)
    {
        var pairs = history.Pairs;
        var alpha = new double[pairs.Count];
        var q = history.Last.Score;
        var r = history.Last.EmStep;

        for (var i = pairs.Count - 1; i >= 0; i--)
        {
            var (s, y, h0y) = pairs[i];
            alpha[i] = s.Dot(q) / s.Dot(y);
            q = q.Plus(-alpha[i], y);
            r = r.Plus(-alpha[i], h0y);
        }

        for (var i = 0; i < pairs.Count; i++)
        {
            var (s, y, _) = pairs[i];
            var beta = y.Dot(r) / s.Dot(y);
            r = r.Plus(alpha[i] - beta, s);
        }
        return r;
    }

    /// <summary>θ, with the score and F(θ) − θ there.</summary>
    private sealed record Point(RealVector Theta, RealVector Score, RealVector EmStep);

    /// <summary>Between two iterations: the step s, the fall y in the score, and the fall H₀y in the EM step.</summary>
    private sealed record SecantPair(RealVector Step, RealVector ScoreFall, RealVector EmStepFall);

    /// <summary>The memory: the latest point, the pairs from old to new, and a factor on the direction.</summary>
    private sealed record History(Point Last, ValueList<SecantPair> Pairs, double Stretch)
    {
        public static History StartingAt(Point point) => new(point, Pairs: [], Stretch: 1);

        public History With(Point point)
        {
            var pair = new SecantPair(point.Theta - Last.Theta, Last.Score - point.Score, Last.EmStep - point.EmStep);
            var isConcave = pair.Step.Dot(pair.ScoreFall) > 0;
            if (isConcave)
                return new(point, Pairs.LastAnd(Depth - 1, pair), Stretch: 1);

            // There is no curvature to learn, so the EM step is stretched further each time.
            return new(point, Pairs: [], 2 * Stretch);
        }
    }
}
