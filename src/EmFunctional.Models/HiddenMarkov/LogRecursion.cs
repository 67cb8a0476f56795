namespace EmFunctional.Models;

/// <summary>The recursions on the logarithms of α and β, which cannot underflow.</summary>
internal sealed unsafe class LogRecursion(StepTransitions transitions, int k) : Recursion
{
    private const int Stride = Scratch.Stride;

    /// <summary>exp(−40) is about 4e-18, so a term this far below the largest is less than an ulp of the sum.</summary>
    private const double NegligibleLogRatio = -40;

    /// <summary>log cₜ for each step of the block.</summary>
    private readonly double[] logScales = new double[Scratch.BlockRows];

    /// <summary>The logarithms of the terms of one sum over the states.</summary>
    private readonly double[] terms = new double[k];

    /// <summary>log(fⱼ(xₜ) βₜ(j) / cₜ) for each state j: the factor that βₜ₋₁ and ξₜ share.</summary>
    private readonly double[] ahead = new double[k];

    public override double FinalBeta => 0;

    public override double Forward(double* densities, int count, bool isFirstBlock, double* alpha)
    {
        for (var t = 0; t < count; t++)
        {
            var previous = alpha + t * k;
            var current = previous + k;

            for (var j = 0; j < k; j++)
            {
                for (var i = 0; i < k; i++)
                    terms[i] = previous[i] + transitions.Log(t, i, j);

                var predicted = isFirstBlock && t == 0 ? 0 : LogSumExp(terms);
                current[j] = predicted + densities[j * Stride + t];
            }

            logScales[t] = LogSumExp(new(current, k));
            for (var j = 0; j < k; j++)
                current[j] = Math.Max(current[j] - logScales[t], BlockPass.Impossible);
        }
        return FixedOrderSum.Sum(logScales.AsSpan(0, count));
    }

    public override void Backward(double* densities, int count, bool isFirstBlock, double* alpha, double* beta)
    {
        for (var t = count - 1; t >= 0; t--)
        {
            var previous = alpha + t * k;
            var current = previous + k;

            for (var j = 0; j < k; j++)
            {
                ahead[j] = densities[j * Stride + t] - logScales[t] + beta[j];
                densities[j * Stride + t] = Math.Exp(current[j] + beta[j]);
            }

            if (isFirstBlock && t == 0)
                return;

            for (var i = 0; i < k; i++)
            {
                for (var j = 0; j < k; j++)
                {
                    var term = transitions.Log(t, i, j) + ahead[j];
                    terms[j] = term;
                    transitions.AddMove(t, i, j, Math.Exp(previous[i] + term));
                }
                beta[i] = Math.Max(LogSumExp(terms), BlockPass.Impossible);
            }
        }
    }

    /// <summary>log Σ exp value, taken relative to the largest value so that nothing overflows.</summary>
    private static double LogSumExp(ReadOnlySpan<double> values)
    {
        var largest = double.NegativeInfinity;
        foreach (var value in values)
            largest = Math.Max(largest, value);

        var sum = 0.0;
        foreach (var value in values)
        {
            var logRatio = value - largest;
            sum += logRatio < NegligibleLogRatio ? 0 : Math.Exp(logRatio);
        }
        return largest + Math.Log(sum);
    }
}
