namespace EmFunctional;

/// <summary>
/// Near the maximum the EM step is the score g times the inverse complete information. That serves as the initial inverse Hessian of
/// limited-memory BFGS, whose updates then learn the missing information. The score comes with the statistics, at no further pass.
/// </summary>
internal sealed class QuasiNewton<TParams, TStats>(EmSchedule<TParams, TStats> inner)
    : Accelerator<TParams, TStats>("quasinewton", inner)
{
    private const int Depth = 10;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        base.Analyze(model, flow)
            .Fail(model.Has(Piece.Score) ? null : model.Lacks("Quasi-Newton acceleration", Piece.Q));

    protected override Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    )
    {
        var theta = Values(runner, here);
        var point = new Point(
            theta,
            Scores.OfValues(runner.Model, here.Scored!.Value.Statistics, here.Parameters),
            Values(runner, stepped) - theta
        );
        var old = here.Recall<History>(this);
        if (old is null || !point.Score.All(double.IsFinite))
            return stepped.Remember(this, new History(point, [], 1));

        var pair = new Point(theta - old.Last.Theta, old.Last.Score - point.Score, old.Last.Step - point.Step);
        var concave = pair.Theta.Dot(pair.Score) > 0;
        var history = new History(
            point,
            concave ? [.. old.Pairs.TakeLast(Depth - 1), pair] : [],
            concave ? 1 : 2 * old.Stretch
        );
        var direction = history.Stretch * Direction(history);
        var slope = direction.Dot(point.Score);
        for (var (length, tries) = (1.0, 0); slope > 0 && tries < 2 && length > 1e-3; )
        {
            if (!Propose(runner, stepped, theta + length * direction).TryGet(out var proposal, out _))
            {
                length /= 2;
                continue;
            }

            var tried = Try(runner, stepped, proposal);
            var gain = tried.Objective - here.Objective;
            if (gain >= 1e-4 * length * slope - 4 * here.RoundingError)
                return tried.Remember(this, history);
            // The top of the parabola through what is known.
            (stepped, length, tries) = (
                stepped.ChargedWith(tried),
                length * Math.Clamp(0.5 * length * slope / (length * slope - gain), 0.1, 0.5),
                tries + 1
            );
        }
        return stepped.Remember(this, new History(point, [], 1));
    }

    /// <summary>The two-loop recursion. The initial matrix is known only through the EM steps, which is enough because it is linear.</summary>
    private static RealVector Direction(History history)
    {
        var (q, r, pairs) = (history.Last.Score, history.Last.Step, history.Pairs);
        var alpha = new double[pairs.Count];
        for (var i = pairs.Count - 1; i >= 0; i--)
        {
            alpha[i] = pairs[i].Theta.Dot(q) / pairs[i].Theta.Dot(pairs[i].Score);
            (q, r) = (q - alpha[i] * pairs[i].Score, r - alpha[i] * pairs[i].Step);
        }
        for (var i = 0; i < pairs.Count; i++)
            r += (alpha[i] - pairs[i].Score.Dot(r) / pairs[i].Theta.Dot(pairs[i].Score)) * pairs[i].Theta;
        return r;
    }

    /// <summary>Parameters, score and EM step, or the changes in those between two iterations.</summary>
    private sealed record Point(RealVector Theta, RealVector Score, RealVector Step);

    /// <summary>Where the objective is not concave there is no curvature to learn, so the EM step is stretched further each time.</summary>
    private sealed record History(Point Last, ValueList<Point> Pairs, double Stretch);
}
