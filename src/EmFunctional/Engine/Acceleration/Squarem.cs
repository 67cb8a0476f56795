namespace EmFunctional;

/// <summary>θ′ = θ + 2αr + α²v with r = F(θ) − θ, v = F(F(θ)) − 2F(θ) + θ and α = ‖r‖/‖v‖, then one more cycle to steady it.</summary>
internal sealed class Squarem<TParams, TStats>(EmSchedule<TParams, TStats> inner)
    : Accelerator<TParams, TStats>("squarem", inner)
{
    private const double Growth = 16;

    protected override Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    )
    {
        var once = runner.Score(stepped);
        var twice = Map(runner, once);
        if (twice.Failure is not null)
            return stepped.ChargedWith(twice);

        var (theta, weights) = (Values(runner, here), Weights(runner, here, stepped));
        var r = Values(runner, once) - theta;
        var v = Values(runner, twice) - Values(runner, once) - r;
        var (wr, wv) = (Weigh(r, weights), Weigh(v, weights));
        var limit = here.Recall<Limit>(this)?.Alpha ?? Growth;
        for (var alpha = Math.Min(Math.Sqrt(wr.Dot(wr) / wv.Dot(wv)), limit); alpha > 1.01; alpha = (alpha + 1) / 2)
        {
            if (!Propose(runner, twice, theta + 2 * alpha * r + alpha * alpha * v).TryGet(out var proposal, out _))
                continue;
            var steadied = runner.Score(Map(runner, Try(runner, twice, proposal)));
            if (steadied.Objective >= here.Objective - here.RoundingError)
                return steadied.Remember(this, new Limit(alpha == limit ? Growth * limit : limit));
            // The fall may lie in the fast directions, which further cycles mend.
            var again = runner.Score(Map(runner, steadied));
            return again.Objective >= here.Objective - here.RoundingError
                ? again
                : twice.ChargedWith(again).Remember(this, new Limit(Math.Max(Growth, alpha / 2)));
        }
        return twice;
    }

    private sealed record Limit(double Alpha);
}
