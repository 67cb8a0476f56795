using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The forward and backward recursions over one block. <c>alpha</c> has a row for the step before the block and then one for each of
/// its steps. The initial distribution is already in the first step's densities, so that step has no transition.
/// </summary>
internal abstract unsafe class Recursion(int k)
{
    /// <summary>Expected transitions, in whatever form the recursion sums them.</summary>
    protected double[] Moves { get; } = new double[k * k];

    /// <summary>
    /// With every transition above 1e-100, what scaling drops is below rounding. Otherwise a path that has underflowed can be the only one
    /// left later, so the recursion runs on logarithms.
    /// </summary>
    public static Recursion For(ValueList<Simplex> transitions) =>
        transitions.All(row => row.All(p => p > 1e-100))
            ? new ScaledRecursion(transitions)
            : new LogRecursion(transitions);

    /// <summary>β after the last step.</summary>
    public abstract double Neutral { get; }

    public abstract RealMatrix Transitions();

    /// <summary>Fills <c>alpha</c> from log-densities, which it may rescale in place, and returns the block's log-likelihood.</summary>
    public abstract double Forward(double* densities, int count, bool first, double* alpha);

    /// <summary>Replaces the densities with the states' probabilities, adds the transitions, and moves <c>beta</c> to the step before the block.</summary>
    public abstract void Backward(double* densities, int count, bool first, double* alpha, double* beta);
}

/// <summary>Rabiner's (1989) scaling, with one logarithm for a product of many scales.</summary>
internal sealed unsafe class ScaledRecursion(ValueList<Simplex> transitions) : Recursion(transitions.Count)
{
    private const int Stride = Scratch.Stride;
    private readonly double[] a = [.. transitions.SelectMany(row => row)];
    private readonly double[] into = [.. transitions.SelectMany((_, j) => transitions.Select(row => row[j]))];
    private readonly double[] scales = new double[Scratch.Block];
    private readonly double[] work = new double[Math.Max(Scratch.Block, transitions.Count)];
    private readonly int k = transitions.Count;

    public override double Neutral => 1;

    public override RealMatrix Transitions() => RealMatrix.Generate(k, k, (i, j) => a[i * k + j] * Moves[i * k + j]);

    [MethodImpl(Lanes.Hot)]
    public override double Forward(double* densities, int count, bool first, double* alpha)
    {
        nint n = k;
        fixed (
            double* top = work,
                columns = into
        )
        {
            Kernel.Best.Exponentiate(densities, k, Scratch.Padded(count), top);
            var (log, product, inverse) = (FixedOrderSum.Sum(work.AsSpan(0, count)), 1.0, 1.0);
            // Each row is scaled by the sum of the one before, so that the division overlaps the next product.
            for (var t = 0; t < count; t++, alpha += n)
            {
                var sum = 0.0;
                for (nint j = 0; j < n; j++)
                {
                    var predicted = 0.0;
                    for (nint i = 0; i < n; i++)
                        predicted += alpha[i] * columns[j * n + i];
                    sum += alpha[n + j] = (first && t == 0 ? 1 : predicted) * densities[j * Stride + t] * inverse;
                }
                for (nint i = 0; i < n; i++)
                    alpha[i] *= inverse;
                scales[t] = inverse = 1 / sum;
                if ((product *= sum) is < 1e-150 or > 1e150)
                    (log, product) = (log + Math.Log(product), 1);
            }
            for (nint i = 0; i < n; i++)
                alpha[i] *= inverse;
            return log + Math.Log(product);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(double* densities, int count, bool first, double* alpha, double* beta)
    {
        nint n = k;
        fixed (
            double* ahead = work,
                rows = a,
                moves = Moves
        )
        {
            for (var t = count - 1; t >= 0; t--)
            {
                var before = alpha + t * n;
                for (nint j = 0; j < n; j++)
                {
                    ahead[j] = densities[j * Stride + t] * scales[t] * beta[j];
                    densities[j * Stride + t] = before[n + j] * beta[j];
                }
                for (nint i = 0; i < n && !(first && t == 0); i++)
                {
                    var (sum, weight) = (0.0, before[i]);
                    for (nint j = 0; j < n; j++)
                    {
                        sum += rows[i * n + j] * ahead[j];
                        moves[i * n + j] += weight * ahead[j];
                    }
                    beta[i] = sum;
                }
            }
        }
    }
}

/// <summary>The same on logarithms, which nothing can underflow.</summary>
internal sealed unsafe class LogRecursion(ValueList<Simplex> transitions) : Recursion(transitions.Count)
{
    private const int Stride = Scratch.Stride;
    private readonly double[] logA = [.. transitions.SelectMany(row => row.Select(BlockPass.Log))];
    private readonly double[] scales = new double[Scratch.Block];
    private readonly double[] terms = new double[transitions.Count],
        ahead = new double[transitions.Count];
    private readonly int k = transitions.Count;

    public override double Neutral => 0;

    public override RealMatrix Transitions() => RealMatrix.Of(k, k, Moves);

    public override double Forward(double* densities, int count, bool first, double* alpha)
    {
        for (var t = 0; t < count; t++, alpha += k)
        {
            for (var j = 0; j < k; j++)
            {
                for (var i = 0; i < k; i++)
                    terms[i] = alpha[i] + logA[i * k + j];
                alpha[k + j] = (first && t == 0 ? 0 : LogSumExp(terms)) + densities[j * Stride + t];
            }
            scales[t] = LogSumExp(new(alpha + k, k));
            for (var j = 0; j < k; j++)
                alpha[k + j] = Math.Max(alpha[k + j] - scales[t], BlockPass.Impossible);
        }
        return FixedOrderSum.Sum(scales.AsSpan(0, count));
    }

    public override void Backward(double* densities, int count, bool first, double* alpha, double* beta)
    {
        for (var t = count - 1; t >= 0; t--)
        {
            for (var j = 0; j < k; j++)
            {
                ahead[j] = densities[j * Stride + t] - scales[t] + beta[j];
                densities[j * Stride + t] = Math.Exp(alpha[(t + 1) * k + j] + beta[j]);
            }
            for (var i = 0; i < k && !(first && t == 0); i++)
            {
                for (var j = 0; j < k; j++)
                    Moves[i * k + j] += Math.Exp(alpha[t * k + i] + (terms[j] = logA[i * k + j] + ahead[j]));
                beta[i] = Math.Max(LogSumExp(terms), BlockPass.Impossible);
            }
        }
    }

    private static double LogSumExp(ReadOnlySpan<double> values)
    {
        var (top, sum) = (double.NegativeInfinity, 0.0);
        foreach (var value in values)
            top = Math.Max(top, value);
        foreach (var value in values)
            sum += value - top < -40 ? 0 : Math.Exp(value - top);
        return top + Math.Log(sum);
    }
}
