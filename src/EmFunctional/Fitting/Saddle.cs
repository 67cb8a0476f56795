namespace EmFunctional;

/// <summary>
/// EM keeps any symmetry that the start shares with the data, such as two equal components or a covariance of zero. It
/// then converges to the best symmetric point, which may be a saddle. Symmetry shows as exact coincidences among the
/// values. Where there are any, this breaks them at random, and sees whether a short run from there ends higher.
/// </summary>
internal static class Saddle
{
    /// <summary>Values that agree to this share of their size are equal by symmetry, and not by chance.</summary>
    private const double SameValue = 1e-9;

    /// <summary>How often unrelated values may be taken for equal ones, which costs a trial run.</summary>
    private const double ChanceOfCoincidence = 1e-2;

    /// <summary>
    /// Each value moves by about a standard error. Between two equal components the objective rises only with the
    /// fourth power of the distance, so a slighter move would take very long to tell.
    /// </summary>
    private const double BendOfMove = 1;

    /// <summary>A bounded value changes by at most this much in its log or logit.</summary>
    private const double LongestBoundedMove = 0.5;

    /// <summary>Fitting a move to its value costs a few evaluations, so it is done only for up to this many.</summary>
    private const int MostFittedMoves = 40;

    /// <summary>Otherwise each value moves by this share of its scale.</summary>
    private const double PlainMove = 0.02;

    /// <summary>
    /// An accelerated run has left a saddle, or come back to a maximum, well within this many cycles.
    /// </summary>
    private const int TrialIterations = 200;

    /// <summary>The starts take the seed's streams from 0 on, and the pilot sample the one before.</summary>
    private const int SeedStream = -2;

    /// <summary>
    /// Parameters that are clearly better than the fit's, if the trial finds any, and the passes spent.
    /// </summary>
    public static (Option<TParams> Better, int Passes) FindBetterPoint<TParams, TStats>(
        Fitter<TParams, TStats> fitter,
        RunEnd<TParams, TStats> end
    )
    {
        var coincident = CoincidentValues(end);
        if (!coincident.Contains(true))
            return (Option<TParams>.None, 0);

        var objective = new CountedObjective<TParams, TStats>(fitter.Model, fitter.Cancellation);
        var clearGain = end.ClearGain(fitter.Stop.AllowedGain);
        var target = end.Objective + clearGain;
        var stop =
            Stop.When<TParams>(state => state.Objective > target)
            | Stop.RemainingGain(clearGain)
            | Stop.After(TrialIterations);

        var moved = EmResult.Try(() => BreakSymmetry(fitter, end, coincident, objective));
        if (!moved.TryGet(out var point, out _) || fitter.TrialRun(end, point, stop) is not { } trial)
            return (Option<TParams>.None, objective.Passes);

        var isBetter = trial.Failure is null && trial.Objective > target;
        return (isBetter ? trial.Parameters : Option<TParams>.None, objective.Passes + trial.ESteps);
    }

    /// <summary>For each value, whether it is zero, is still its start, or has the size of another.</summary>
    private static bool[] CoincidentValues<TParams, TStats>(RunEnd<TParams, TStats> end)
    {
        var values = end.Values;
        var magnitudes = end.Blocks.Magnitudes();
        // Among n values some two are within 1/n² of each other by chance, so very many must agree to more digits.
        var sameValue = Math.Clamp(ChanceOfCoincidence / Math.Pow(values.Count, 2), Rounding.FewRoundings, SameValue);
        bool AreSame(double a, double b, int index) =>
            Math.Abs(a - b) <= sameValue * Math.Min(Math.Abs(a), magnitudes[index]);

        // A value on its boundary equals others for that reason alone, and has nowhere to move.
        var isSigned = Array.ConvertAll(end.Constraints, kind => kind is Constraint.Real or Constraint.Covariance);
        bool[] saturated = [.. end.Blocks.SelectMany(block => block.Values.Select((_, i) => block.IsSaturated(i)))];
        bool IsInside(int index) => isSigned[index] || (values[index] > 0 && !saturated[index] && !IsCertain(index));
        bool IsCertain(int index) => end.Constraints[index] == Constraint.Simplex && AreSame(1, values[index], index);

        var coincident = new bool[values.Count];
        int[] bySize = [.. end.FreeIndices.Where(IsInside).OrderBy(index => Math.Abs(values[index]))];
        foreach (var (rank, index) in bySize.Index())
        {
            var isZero = isSigned[index] && Math.Abs(values[index]) <= SameValue * magnitudes[index];
            coincident[index] |= isZero;

            if (rank > 0 && AreSame(Math.Abs(values[index]), Math.Abs(values[bySize[rank - 1]]), index))
            {
                coincident[index] = true;
                coincident[bySize[rank - 1]] = true;
            }
        }

        // A start that was a fixed point already shows nothing of what lies around it.
        var neverMoved = bySize.All(index => AreSame(values[index], end.StartValues[index], index));
        foreach (var index in neverMoved ? bySize : [])
            coincident[index] = true;
        return coincident;
    }

    private static Either<EmError, TParams> BreakSymmetry<TParams, TStats>(
        Fitter<TParams, TStats> fitter,
        RunEnd<TParams, TStats> end,
        bool[] coincident,
        CountedObjective<TParams, TStats> objective
    )
    {
        var free = new FreeCoordinates<TParams>(fitter.Model.Coordinates, end.Estimate, coincident, entrywise: true);
        var lengths = MoveLengths(free, objective);

        var random = fitter.Seed.Split(SeedStream).CreateRandom();
        double[] x = [.. lengths.Select(length => length * (2 * random.NextDouble() - 1))];

        // Several entries of a covariance may leave its space together, although each alone does not.
        var moved = free.Move(x);
        return moved.IsRight ? moved : free.Move([.. x.Select(step => step / x.Length)]);
    }

    private static double[] MoveLengths<TParams, TStats>(
        FreeCoordinates<TParams> free,
        CountedObjective<TParams, TStats> objective
    )
    {
        if (free.Dimension > MostFittedMoves)
            return [.. free.Axes.Select(_ => PlainMove)];

        var function = objective.CheapestAround(free.Origin);
        double[] limits =
        [
            .. free.Axes.Select(axis => double.IsFinite(axis.LongestStep) ? LongestBoundedMove : axis.LongestStep),
        ];
        return Differences.StepSizes(x => function.ValueAt(free.Move(x)), function(free.Origin), BendOfMove, limits);
    }
}
