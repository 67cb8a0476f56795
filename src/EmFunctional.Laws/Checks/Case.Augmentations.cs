namespace EmFunctional;

// The cycles of AECM, each of which is a small EM with a Q of its own.
internal sealed partial class Case<TData, TParams, TStats>
{
    private bool HasAugmentations =>
        CycleFacts.Refusal is null
        && FirstCycles(model, NewStart(), Cycle, cycles: 1).Any(step => step.OwnQ is not null);

    /// <summary>
    /// In the parameters of each cycle, its Q has the objective's slopes, and its M-step maximises that Q.
    /// </summary>
    private Finding Augmentations(bool everyAxis) =>
        ForEachSubStep(
            (step, baseline) =>
                step.OwnQ is { } q && step.Iteration == 1
                    ? Finding.First(
                        CompareOwnSlopes(step, q, everyAxis).Append(CheckMaximum(step, q, baseline, everyAxis))
                    )
                    : Finding.Fine
        );

    private IEnumerable<Finding> CompareOwnSlopes(
        SubStep<TParams, TStats> step,
        Func<TParams, double> q,
        bool everyAxis
    )
    {
        var from = step.Before;
        var free = new FreeCoordinates<TParams>(model.Coordinates, from, model.Movable(from, step.Updates));
        var size = Math.Abs(q(from)) + Math.Abs(ObjectiveOrNaN(from));
        var noise =
            Rounding.ErrorBound(size, step.RoundingError) + TruncationError + MeasuredNoise(from, default, model);
        foreach (var axis in AxesToMove(free, everyAxis))
        {
            var length = Math.Min(
                DifferenceStep(q, q(from), free, axis),
                DifferenceStep(ObjectiveOrNaN, ObjectiveOrNaN(from), free, axis)
            );
            var slopes = new Slopes(
                Slope(ObjectiveOrNaN, free, axis, length),
                Slope(q, free, axis, length),
                OfScore: null
            );
            var finding = CompareSlopes(slopes, noise / length, free.Axes[axis], from);
            yield return finding is Finding.Broken broken
                ? broken with
                {
                    What = $"In the cycle {step.Name}: {broken.What}",
                }
                : finding;
        }
    }
}
