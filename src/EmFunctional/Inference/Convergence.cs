using MathNet.Numerics;

namespace EmFunctional;

/// <summary>The rate of linear convergence, as a run's own steps show it.</summary>
public sealed record Convergence
{
    internal Convergence(RealVector steps, double ratio, double logLinear) =>
        (Steps, Ratio, LogLinear) = (steps, ratio, logLinear);

    /// <summary>The length of each step, with every parameter in units of its scale, until rounding takes over.</summary>
    public RealVector Steps { get; }

    /// <summary>The ratio of the last two of those.</summary>
    public double Ratio { get; }

    /// <summary>exp of the slope of their logarithms, fitted over the later half.</summary>
    public double LogLinear { get; }

    /// <summary>Measures a finite run. Fails without coordinates, or with fewer than three steps above rounding.</summary>
    public static Either<EmError, Convergence> FromStates<TParams>(IEnumerable<State<TParams>> states) =>
        EmResult.Try<Convergence>(() =>
        {
            var blocks = (
                states is IRun<TParams>
                    ? throw new ArgumentException("The sequence is endless. Call Until or Take first.", nameof(states))
                    : states
            )
                .Select(state => ((IState)state).Blocks)
                .ToArray();
            var scales = blocks
                .Select(BlockLists.Magnitudes)
                .DefaultIfEmpty([])
                .Aggregate((a, b) => [.. a.Select((size, i) => Math.Max(size, b[i]))]);
            RealVector steps =
            [
                .. blocks
                    .Skip(1)
                    .Select(
                        (now, t) =>
                            Math.Sqrt(
                                (now.Values() - blocks[t].Values())
                                    .Select((change, i) => change == 0 ? 0 : Math.Pow(change / scales[i], 2))
                                    .Sum()
                            )
                    )
                    .TakeWhile(length => length > 1e-11),
            ];
            if (steps.Count < 3)
                return new EmError.InvalidData("A rate needs at least three steps that are longer than rounding.");
            var later = Enumerable.Range(steps.Count / 2, steps.Count - steps.Count / 2).ToArray();
            return new Convergence(
                steps,
                steps[^1] / steps[^2],
                Math.Exp(Fit.Line([.. later.Select(t => (double)t)], [.. later.Select(t => Math.Log(steps[t]))]).B)
            );
        });
}
