using MathNet.Numerics;

namespace EmFunctional;

/// <summary>The rate of linear convergence, as a run's own steps show it.</summary>
public sealed record Convergence
{
    /// <summary>A shorter relative step has too few digits above rounding to give a ratio.</summary>
    private const double ShortestStep = 1e-11;

    /// <summary>The later half of this many steps has the two points that a line needs.</summary>
    private const int FewestSteps = 3;

    internal Convergence(RealVector steps, double ratio, double logLinear)
    {
        Steps = steps;
        Ratio = ratio;
        LogLinear = logLinear;
    }

    /// <summary>
    /// The length of each step, with every parameter in units of its scale, until rounding takes over.
    /// </summary>
    public RealVector Steps { get; }

    /// <summary>The ratio of the last two of those.</summary>
    public double Ratio { get; }

    /// <summary>exp of the slope of their logarithms, fitted over the later half.</summary>
    public double LogLinear { get; }

    /// <summary>
    /// Measures a finite run. Fails without coordinates, or with fewer than three steps above rounding.
    /// </summary>
    public static Either<EmError, Convergence> FromStates<TParams>(IEnumerable<State<TParams>> states)
    {
        States.ThrowIfEndless(states);
        return EmResult.Try(() => FromIterates([.. states.Select(state => ((IState)state).Blocks)]));
    }

    private static Either<EmError, Convergence> FromIterates(IReadOnlyList<Block>[] iterates)
    {
        RealVector steps = [.. StepLengths(iterates).TakeWhile(length => length > ShortestStep)];
        if (steps.Count < FewestSteps)
            return new EmError.InvalidData("A rate needs at least three steps that are longer than rounding.");

        var laterHalf = Enumerable.Range(0, steps.Count).Skip(steps.Count / 2).ToArray();
        double[] times = [.. laterHalf.Select(t => (double)t)];
        double[] logLengths = [.. laterHalf.Select(t => Math.Log(steps[t]))];
        var (_, slope) = Fit.Line(times, logLengths);
        return new Convergence(steps, ratio: steps[^1] / steps[^2], logLinear: Math.Exp(slope));
    }

    /// <summary>Each value is in units of the largest magnitude that it has in the run.</summary>
    private static IEnumerable<double> StepLengths(IReadOnlyList<Block>[] iterates)
    {
        var magnitudes = iterates.Select(BlockLists.Magnitudes).DefaultIfEmpty([]);
        var scales = magnitudes.Aggregate((largest, next) => [.. largest.Zip(next, Math.Max)]);
        for (var t = 1; t < iterates.Length; t++)
        {
            var changes = iterates[t].Values() - iterates[t - 1].Values();
            var squares = changes.Select((change, i) => change == 0 ? 0 : Math.Pow(change / scales[i], 2));
            yield return Math.Sqrt(squares.Sum());
        }
    }
}
