namespace EmFunctional.Models;

/// <summary>
/// Lowers Σₖ Σⱼ (nₖ log vₖⱼ + wₖⱼ / vₖⱼ) over variances of a given form that are all at least a floor f. Steps for the
/// volumes and the shapes in turn would stall against the floor, where each needs the other to move. The problem is
/// convex in log v, and each form has a way of its own to the minimum.
/// </summary>
/// <param name="v">The variances of each component along its axes, which are changed in place.</param>
/// <param name="w">The sums of squares along the same axes.</param>
/// <param name="n">The components' weights.</param>
/// <param name="f">The floor.</param>
internal sealed class FlooredVariances(double[][] v, double[][] w, double[] n, double f)
{
    /// <summary>Newton's method on a function that is nearly linear in pieces needs far fewer steps.</summary>
    private const int MostNewtonSteps = 100;

    private readonly int d = v[0].Length;

    private IEnumerable<int> Components => Enumerable.Range(0, n.Length);

    private IEnumerable<int> Axes => Enumerable.Range(0, d);

    public void Update(CovarianceForm form)
    {
        switch (form.Volume, form.Shape)
        {
            case (Sharing.Variable, Sharing.Variable):
                Assign((k, j) => w[k][j] / n[k]);
                break;
            case (Sharing.Equal, Sharing.Equal):
                Assign((_, j) => w.Sum(own => own[j]) / n.Sum());
                break;
            case (Sharing.Variable, Sharing.Equal):
                UpdateProportional();
                break;
            default:
                UpdateWithEqualVolumes();
                break;
        }
    }

    private void Assign(Func<int, int, double> variance)
    {
        for (var k = 0; k < n.Length; k++)
        {
            for (var j = 0; j < d; j++)
                v[k][j] = Math.Max(f, variance(k, j));
        }
    }

    /// <summary>
    /// With vₖⱼ = f λₖ aⱼ, a factor can be moved between λ and a until the floor reads λₖ ≥ 1 and aⱼ ≥ 1. Those bounds
    /// are separate, so steps for a and λ in turn do not stall. The room above the floor is first shared equally.
    /// </summary>
    private void UpdateProportional()
    {
        var thinnest = v.Select(own => own.Min()).ToArray();
        var room = Math.Sqrt(Math.Max(1, thinnest.Min() / f));
        var lambda = Array.ConvertAll(thinnest, own => room * own / thinnest.Min());

        double BestShape(int j) => Components.Sum(k => w[k][j] / lambda[k]) / (f * n.Sum());
        double[] a = [.. Axes.Select(j => Math.Max(1, BestShape(j)))];

        double BestVolume(int k) => Axes.Sum(j => w[k][j] / a[j]) / (f * n[k] * d);
        double[] volumes = [.. Components.Select(k => Math.Max(1, BestVolume(k)))];
        Assign((k, j) => f * volumes[k] * a[j]);
    }

    /// <summary>
    /// At the minimum vₖⱼ = max(f, wₖⱼ / μₖ), where μₖ gives each component the same t = Σⱼ log(vₖⱼ / f), and
    /// Σₖ μₖ = Σₖ nₖ unless t is zero. log Σ μ is convex and falls with t, so Newton's method rises to that t.
    /// </summary>
    private void UpdateWithEqualVolumes()
    {
        var fallingLogs = Array.ConvertAll(w, own => own.Select(x => Math.Log(x / f)).OrderDescending().ToArray());

        var t = 0.0;
        for (var step = 0; step < MostNewtonSteps; step++)
        {
            var multipliers = Array.ConvertAll(fallingLogs, logs => Multiplier(logs, t));
            var total = multipliers.Sum(own => own.Mu);
            var slope = multipliers.Sum(own => own.Mu / own.AxesAboveFloor) / total;

            var next = t + Math.Log(total / n.Sum()) / slope;
            if (!(next > t))
                break;
            t = next;
        }

        // A component with no spread at all is as good in any shape, and becomes a sphere.
        var mu = Array.ConvertAll(fallingLogs, logs => Multiplier(logs, t).Mu);
        Assign((k, j) => mu[k] > 0 ? w[k][j] / mu[k] : f * Math.Exp(t / d));
    }

    /// <summary>log μ is the greatest, over m, of (the sum of the m largest log(w / f), less t) / m.</summary>
    private static (double Mu, int AxesAboveFloor) Multiplier(double[] fallingLogs, double t)
    {
        var best = (LogMu: double.NegativeInfinity, Count: 1);
        var sum = 0.0;
        for (var m = 1; m <= fallingLogs.Length; m++)
        {
            sum += fallingLogs[m - 1];
            if ((sum - t) / m >= best.LogMu)
                best = ((sum - t) / m, m);
        }
        return (Math.Exp(best.LogMu), best.Count);
    }
}
