using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Meng and Rubin's (1991) estimates of DM, one for each EM iterate θ⁽ᵗ⁾. With δⱼ = θⱼ⁽ᵗ⁾ − θ̂ⱼ,
/// <code>
/// DMᵢⱼ ≈ (Mᵢ(θ̂ with θⱼ moved by δⱼ) − Mᵢ(θ̂)) / δⱼ
/// </code>
/// and each entry is kept once it has settled. There are two safeguards. δⱼ at least halves each time, so that a small
/// change means a small error even where EM is slow. And where it vanishes at once, as it does for a parameter with no
/// missing information, it is halved instead, which avoids 0/0. An instance serves one enumeration.
/// <para>Only <c>SemIterates</c> runs this. <see cref="ErrorMethod.Sem"/> takes central differences.</para>
/// </summary>
internal sealed class SemSequence<TParams, TStats>
{
    /// <summary>The offsets at least halve, so by this iteration they are far below rounding.</summary>
    private const int LastIteration = 100;

    /// <summary>The offset that is first halved, in difference steps. It is a few standard errors.</summary>
    private const double FirstOffset = 200;

    /// <summary>An offset has vanished when it is below this share of what was expected.</summary>
    private const double VanishedShare = 1e-4;

    /// <summary>The most times that an offset is halved to bring the moved point inside the bounds.</summary>
    private const int MostHalvings = 60;

    /// <summary>The relative rounding error allowed for in the result of an M-step.</summary>
    private const double MapRounding = 8 * Rounding.Epsilon;

    private static readonly RunInfo<RealMatrix> Info = new(
        Coordinates.FromType<RealMatrix>(),
        HasLikelihood: false,
        Warnings: []
    );

    private readonly ObservedInformation<TParams, TStats> information;
    private readonly double threshold;

    /// <summary>One axis for each free parameter, which moves that parameter alone.</summary>
    private readonly FreeCoordinates<TParams> free;

    /// <summary>For each free parameter, a difference step, which is a few hundredths of its standard error.</summary>
    private readonly Vector<double> unit;

    private readonly RealVector mappedEstimate;
    private readonly double[] offsets;
    private readonly Entry[,] entries;
    private int passes;

    private SemSequence(ObservedInformation<TParams, TStats> information, double threshold)
    {
        this.information = information;
        this.threshold = threshold;

        var movable = information.Interior.Movable(information.Estimate, []);
        free = new(information.Model.Coordinates, information.Estimate, movable, entrywise: true);
        unit = information.Basis.ToFree.RowNorms(2);
        offsets = [.. unit.Select(step => FirstOffset * step)];
        entries = new Entry[Dimension, Dimension];
        mappedEstimate = information.EmMap(information.Estimate);
        passes = 1;
    }

    private int Dimension => offsets.Length;

    /// <summary>The estimates, lazily, until every entry changes by less than the threshold.</summary>
    public static IEnumerable<State<RealMatrix>> From(
        ObservedInformation<TParams, TStats> information,
        TParams start,
        double threshold
    )
    {
        var sequence = new SemSequence<TParams, TStats>(information, threshold);
        var iterate = information.Model.Coordinates.Values(start);
        for (var t = 0; ; t++)
        {
            iterate = sequence.Refine(iterate, isFirst: t == 0);
            var state = sequence.ToState(t);
            yield return state;
            if (state.Status is not null)
                yield break;
        }
    }

    /// <summary>Updates each column that has not settled from one EM iterate, and returns the next iterate.</summary>
    private RealVector Refine(RealVector iterate, bool isFirst)
    {
        var parameters = information.Model.Coordinates.FromValues(information.Estimate, iterate);
        var nextIterate = parameters.Bind(TryEmMap).IfLeft(free.Values);
        passes++;

        for (var j = 0; j < Dimension; j++)
        {
            if (IsColumnSettled(j))
                continue;

            var distance = iterate[ValueIndex(j)] - free.Values[ValueIndex(j)];
            offsets[j] = NextOffset(distance, offsets[j]);

            // With one parameter, the moved point is the iterate itself, which has just been mapped.
            var isTheIterate = Dimension == 1 && offsets[j] == distance;
            var mapped = isTheIterate ? nextIterate : MapMovedPoint(j);
            for (var i = 0; i < Dimension; i++)
            {
                if (!entries[i, j].IsSettled)
                    entries[i, j] = NextEntry(i, j, mapped, isFirst);
            }
        }
        return nextIterate;
    }

    private static double NextOffset(double distance, double previous)
    {
        var half = previous / 2;
        var shrinksFastEnough = Math.Abs(distance) <= Math.Abs(half);
        var hasVanished = Math.Abs(distance) <= VanishedShare * Math.Abs(half);
        return shrinksFastEnough && !hasVanished ? distance : half;
    }

    /// <summary>M(θ̂ with θⱼ moved by its offset). The offset is halved while that point is out of bounds.</summary>
    private RealVector MapMovedPoint(int j)
    {
        Either<EmError, RealVector> Map()
        {
            var x = Differences.AxisStep(Dimension, j, offsets[j] / free.Axes[j].LeadingRate);
            return free.MoveLinearly(x).Bind(TryEmMap);
        }

        var mapped = Map();
        for (var halvings = 0; mapped.IsLeft && halvings < MostHalvings; halvings++)
        {
            offsets[j] /= 2;
            mapped = Map();
        }
        passes++;
        return mapped.OrThrow();
    }

    private Entry NextEntry(int i, int j, RealVector mapped, bool isFirst)
    {
        var atEstimate = mappedEstimate[ValueIndex(i)];
        var ratio = (mapped[ValueIndex(i)] - atEstimate) / offsets[j];
        if (isFirst)
            return new(ratio, Change: double.PositiveInfinity, IsSettled: false);

        // The factor unit[j] / unit[i] makes a change in the ratio free of both parameters' units.
        var previous = entries[i, j];
        var change = Math.Abs(ratio - previous.Ratio) * unit[j] / unit[i];
        if (change < threshold)
            return new(ratio, change, IsSettled: true);

        // Once rounding has taken over, smaller offsets only do harm, so the previous ratio stands.
        var rounding = MapRounding * (Math.Abs(atEstimate) + unit[i]) / Math.Abs(offsets[j]) * unit[j] / unit[i];
        var isGettingWorse = change > previous.Change && Math.Abs(offsets[j]) < VanishedShare * unit[j];
        if (rounding > change || isGettingWorse)
            return previous with { IsSettled = true };
        return new(ratio, change, IsSettled: false);
    }

    private State<RealMatrix> ToState(int iteration)
    {
        var dm = RealMatrix.Generate(Dimension, Dimension, (i, j) => entries[i, j].Ratio);
        return new(dm, Info)
        {
            Iteration = iteration,
            ESteps = passes,
            MSteps = passes,
            Status = StatusAt(iteration),
        };
    }

    private Status? StatusAt(int iteration)
    {
        if (Enumerable.Range(0, Dimension).All(IsColumnSettled))
            return Status.Converged;
        return iteration >= LastIteration ? Status.IterationLimit : null;
    }

    private bool IsColumnSettled(int j) => Enumerable.Range(0, Dimension).All(i => entries[i, j].IsSettled);

    /// <summary>Where a free parameter stands among all the values.</summary>
    private int ValueIndex(int parameter) => free.Axes[parameter].ValueIndex;

    private Either<EmError, RealVector> TryEmMap(TParams theta) =>
        EmResult.Try<RealVector>(() => information.EmMap(theta));

    /// <summary>One entry of DM: its latest estimate, how much that changed it, and whether it is final.</summary>
    private readonly record struct Entry(double Ratio, double Change, bool IsSettled);
}
