namespace EmFunctional.Benchmarks;

/// <summary>
/// The forward recursion of a chain with two states, over sequences of one length that are laid end to end. A point is
/// the initial distribution, the two rows of transitions, and then the states.
/// </summary>
internal sealed class MarkovReference(Classes states, int length) : Reference
{
    private const int Distributions = 3;

    public override double[] Guess => [.. Sphere.Point([0.5, 0.5]), 0.6, 0.25, .. states.Guess];

    public override double LogLikelihood(double[] point)
    {
        var initial = Sphere.Probabilities([point[0]]);
        var fromFirst = Sphere.Probabilities([point[1]]);
        var fromSecond = Sphere.Probabilities([point[2]]);
        var underFirst = states.Densities(point[Distributions..], 0);
        var underSecond = states.Densities(point[Distributions..], 1);

        var sum = 0.0;
        var predicted = new double[2];
        for (var t = 0; t < underFirst.Length; t++)
        {
            if (t % length == 0)
                initial.CopyTo(predicted, 0);

            var first = predicted[0] * underFirst[t];
            var second = predicted[1] * underSecond[t];
            sum += Math.Log(first + second);
            for (var next = 0; next < 2; next++)
                predicted[next] = (first * fromFirst[next] + second * fromSecond[next]) / (first + second);
        }
        return sum + states.LogJacobian;
    }

    public override double[] Values(double[] point) =>
        [.. point[..Distributions].Chunk(1).SelectMany(Sphere.Probabilities), .. states.Values(point[Distributions..])];

    public override double[] Point(double[] values) =>
        [
            .. values[..(2 * Distributions)].Chunk(2).SelectMany(Sphere.Point),
            .. states.Point(values[(2 * Distributions)..]),
        ];
}
