using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// The likeliest path of a sequence (Viterbi 1967).
internal sealed partial class MarkovPass
{
    /// <summary>
    /// δₜ(j) is the log-probability of the best path that is in state j at step t. With transitions a and densities f,
    /// <code>
    /// δₜ(j) = maxᵢ (δₜ₋₁(i) + log aᵢⱼ) + log fⱼ(xₜ)
    /// </code>
    /// Each step keeps the best i for each j, and the path is read backwards from those.
    /// </summary>
    public int[] Viterbi(int from, int to)
    {
        var steps = to - from;

        var delta = new double[k];
        var previous = new double[k];
        var predecessors = new short[(long)steps * k];

        for (var t = 0; t < steps; t++)
        {
            var stepInBlock = t % Scratch.BlockRows;
            if (stepInBlock == 0)
                LoadLogDensities(from + t, Math.Min(Scratch.BlockRows, steps - t), isFirstBlock: t == 0);

            // Only differences matter, and taking off the largest keeps their digits in a long sequence.
            var largest = delta.Max();
            for (var i = 0; i < k; i++)
                previous[i] = Math.Max(delta[i] - largest, BlockPass.Impossible);

            for (var j = 0; j < k; j++)
            {
                var best = BestPredecessor(stepInBlock, j, previous);
                var arrival = t == 0 ? 0 : previous[best] + transitions.Log(stepInBlock, best, j);
                delta[j] = arrival + block.At(stepInBlock, j);
                predecessors[(long)t * k + j] = (short)best;
            }
        }

        var lastState = Array.IndexOf(delta, delta.Max());
        return TraceBack(predecessors, steps, lastState);
    }

    /// <summary>The first state i that maximises δ(i) + log aᵢⱼ.</summary>
    [MethodImpl(Lanes.Inline)]
    private int BestPredecessor(int t, int j, double[] delta)
    {
        var best = 0;
        for (var i = 1; i < k; i++)
        {
            if (delta[i] + transitions.Log(t, i, j) > delta[best] + transitions.Log(t, best, j))
                best = i;
        }
        return best;
    }

    private int[] TraceBack(short[] predecessors, int steps, int lastState)
    {
        var path = new int[steps];
        path[^1] = lastState;
        for (var t = steps - 1; t > 0; t--)
            path[t - 1] = predecessors[(long)t * k + path[t]];
        return path;
    }
}
