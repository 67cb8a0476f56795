using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>The recursions with Rabiner's (1989) scaling, and one logarithm for a product of many scales.</summary>
internal sealed unsafe class ScaledRecursion(ValueList<Simplex> transitions) : Recursion
{
    private const int Stride = Scratch.Stride;

    /// <summary>
    /// A product of scales moves into a logarithm once it is below this, so that it cannot underflow.
    /// </summary>
    private const double SmallestProduct = 1e-150;

    /// <summary>The same limit on the side of overflow.</summary>
    private const double LargestProduct = 1e150;

    private readonly int k = transitions.Count;

    /// <summary>The transitions a, row after row.</summary>
    private readonly double[] byRow = [.. transitions.SelectMany(row => row)];

    /// <summary>The same, column after column.</summary>
    private readonly double[] byColumn = [.. transitions.SelectMany((_, j) => transitions.Select(row => row[j]))];

    /// <summary>
    /// Σₜ ξₜ(i, j) / aᵢⱼ. The factor aᵢⱼ is the same at every step, so it is applied once, at the end.
    /// </summary>
    private readonly double[] moveSums = new double[transitions.Count * transitions.Count];

    /// <summary>1 / cₜ for each step of the block.</summary>
    private readonly double[] inverseScales = new double[Scratch.BlockRows];

    /// <summary>Room for a value for each step going forward, and for each state going back.</summary>
    private readonly double[] work = new double[Math.Max(Scratch.BlockRows, transitions.Count)];

    public override double FinalBeta => 1;

    public override void AddMovesTo(StepTransitions target)
    {
        for (var entry = 0; entry < k * k; entry++)
            target.AddMove(t: 0, entry / k, entry % k, byRow[entry] * moveSums[entry]);
    }

    [MethodImpl(Lanes.Hot)]
    public override double Forward(double* densities, int count, bool isFirstBlock, double* alpha)
    {
        nint n = k;
        fixed (double* maxima = work)
        fixed (double* columns = byColumn)
        {
            // Each step's densities are taken relative to its largest, whose logarithm goes into the log-likelihood.
            Kernel.Best.Exponentiate(densities, k, Scratch.Padded(count), maxima);
            var logLikelihood = FixedOrderSum.Sum(work.AsSpan(0, count));
            var productOfScales = 1.0;

            // The pointer alpha moves on a row at each step, so that it is at αₜ₋₁ and αₜ follows. A row is divided by
            // its scale one step late, so that the division overlaps the next step's products.
            var inverseScale = 1.0;
            for (var t = 0; t < count; t++, alpha += n)
            {
                var scale = 0.0;
                for (nint j = 0; j < n; j++)
                {
                    var predicted = 0.0;
                    for (nint i = 0; i < n; i++)
                        predicted += alpha[i] * columns[j * n + i];

                    var joint = (isFirstBlock && t == 0 ? 1 : predicted) * densities[j * Stride + t] * inverseScale;
                    alpha[n + j] = joint;
                    scale += joint;
                }

                for (nint i = 0; i < n; i++)
                    alpha[i] *= inverseScale;

                inverseScale = 1 / scale;
                inverseScales[t] = inverseScale;

                productOfScales *= scale;
                if (productOfScales is < SmallestProduct or > LargestProduct)
                {
                    logLikelihood += Math.Log(productOfScales);
                    productOfScales = 1;
                }
            }

            for (nint i = 0; i < n; i++)
                alpha[i] *= inverseScale;

            return logLikelihood + Math.Log(productOfScales);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(double* densities, int count, bool isFirstBlock, double* alpha, double* beta)
    {
        nint n = k;
        fixed (double* ahead = work)
        fixed (double* a = byRow)
        fixed (double* moves = moveSums)
        {
            for (var t = count - 1; t >= 0; t--)
            {
                // αₜ₋₁, which αₜ follows.
                var previous = alpha + t * n;

                // ahead(j) = fⱼ(xₜ) βₜ(j) / cₜ is the factor that βₜ₋₁ and ξₜ share. Then γₜ takes the density's place.
                for (nint j = 0; j < n; j++)
                {
                    ahead[j] = densities[j * Stride + t] * inverseScales[t] * beta[j];
                    densities[j * Stride + t] = previous[n + j] * beta[j];
                }

                if (isFirstBlock && t == 0)
                    return;

                for (nint i = 0; i < n; i++)
                {
                    var alphaOfI = previous[i];
                    var betaOfI = 0.0;
                    for (nint j = 0; j < n; j++)
                    {
                        betaOfI += a[i * n + j] * ahead[j];
                        moves[i * n + j] += alphaOfI * ahead[j];
                    }
                    beta[i] = betaOfI;
                }
            }
        }
    }
}
