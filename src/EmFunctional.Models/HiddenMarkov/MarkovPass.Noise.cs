namespace EmFunctional.Models;

// Noise in a chain. Any step may emit from the box in place of its state, and the chain goes on unmoved. So state j has
// the density gⱼ = (1 − ε) fⱼ + ε / V, and a step in it is the state's own with the probability (1 − ε) fⱼ / gⱼ.
internal sealed partial class MarkovPass
{
    /// <summary>For each state, that probability in each step of the block.</summary>
    private readonly Scratch ownShares = new(sources.Count > initial.Count ? initial.Count * Scratch.Stride : 0);

    private bool HasNoise => sources.Count > k;

    /// <summary>Turns each log (1 − ε) fⱼ into log gⱼ.</summary>
    private void FoldNoiseIn(int count)
    {
        for (var j = 0; j < k; j++)
        {
            for (var t = 0; t < count; t++)
            {
                var (own, noise) = (block.At(t, j), block.At(t, k));
                block.At(t, j) = Math.Max(own, noise) + Math.Log(1 + Math.Exp(-Math.Abs(own - noise)));
                ownShares.At(t, j) = Math.Exp(own - block.At(t, j));
            }
        }
    }

    /// <summary>
    /// Given the states' probabilities, puts that of noise in the last column. A pass that draws states draws it too.
    /// </summary>
    private void FindNoise(int count)
    {
        for (var t = 0; t < count; t++)
        {
            var threshold = random?.NextDouble();
            block.At(t, k) = 0;
            for (var j = 0; j < k; j++)
            {
                if (threshold is not null)
                    ownShares.At(t, j) = threshold < ownShares.At(t, j) ? 1 : 0;
                block.At(t, k) += block.At(t, j) * (1 - ownShares.At(t, j));
            }
        }
    }

    /// <summary>Leaves each state the weight that is not noise.</summary>
    private void TakeNoiseOut(int count)
    {
        for (var j = 0; j < k; j++)
        {
            for (var t = 0; t < count; t++)
                block.At(t, j) *= ownShares.At(t, j);
        }
    }
}
