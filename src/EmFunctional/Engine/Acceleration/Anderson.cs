using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Finds the combination of recent residuals f = F(θ) − θ that is shortest, and takes the same combination of the F(θ).
/// A ridge damps it towards plain EM: it shrinks with each success and grows with each failure, and failing twice restarts.
/// </summary>
internal sealed class Anderson<TParams, TStats>(EmSchedule<TParams, TStats> inner)
    : Accelerator<TParams, TStats>("anderson", inner)
{
    private const int Depth = 10;
    private const double FirstRidge = 1e-2;

    protected override Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    )
    {
        var mapped = Values(runner, stepped);
        var old = here.Recall<History>(this) ?? new([], FirstRidge, 0);
        var history = old with
        {
            Points =
            [
                .. old.Points.TakeLast(Math.Min(Depth, mapped.Count)),
                new(mapped, mapped - Values(runner, here)),
            ],
        };
        if (history.Points.Count < 2)
            return stepped.Remember(this, history);

        var (weights, residual) = (Weights(runner, here, stepped), history.Points[^1].Residual);
        var correction = Correction(history, weights);
        // A saddle is a fixed point too, and lies against the EM step. Going as far the other way leaves it quickly.
        if (Weigh(correction + residual, weights).Dot(Weigh(residual, weights)) < 0)
            correction = -1 * correction - residual;
        for (var share = 1.0; share > 0.1; share /= 2)
        {
            if (!Propose(runner, stepped, mapped + share * correction).TryGet(out var proposal, out _))
                continue;
            var tried = Try(runner, stepped, proposal);
            if (tried.Objective >= here.Objective - here.RoundingError)
                return tried.Remember(this, history with { Ridge = Math.Max(history.Ridge / 8, 1e-14), Failures = 0 });
            stepped = stepped.ChargedWith(tried);
            break;
        }
        return stepped.Remember(
            this,
            new History(
                history.Failures > 0 ? [history.Points[^1]] : history.Points,
                Math.Min(history.Ridge * 16, 1),
                history.Failures > 0 ? 0 : 1
            )
        );
    }

    private static RealVector Correction(History history, double[] weights)
    {
        var (points, m) = (history.Points, history.Points.Count - 1);
        var changes = Enumerable
            .Range(0, m)
            .Select(j => Weigh(points[j + 1].Residual - points[j].Residual, weights))
            .ToArray();
        var lengths = changes.Select(change => Math.Max(Math.Sqrt(change.Dot(change)), 1e-150)).ToArray();
        var residual = Weigh(points[^1].Residual, weights);
        var below = Matrix<double>.Build.Dense(m, m, (i, j) =>
            j < i ? changes[i].Dot(changes[j]) / (lengths[i] * lengths[j]) : 0
        );
        var gram =
            below
            + below.Transpose()
            + Matrix<double>.Build.DenseDiagonal(m, m, j => (lengths[j] > 1e-150 ? 1 : 0) + history.Ridge);
        var gamma = gram.Solve(Vector<double>.Build.Dense(m, j => changes[j].Dot(residual) / lengths[j]));
        return Enumerable
            .Range(0, m)
            .Select(j => gamma[j] / lengths[j] * (points[j].Mapped - points[j + 1].Mapped))
            .Aggregate((a, b) => a + b);
    }

    private sealed record Point(RealVector Mapped, RealVector Residual);

    private sealed record History(ValueList<Point> Points, double Ridge, int Failures);
}
