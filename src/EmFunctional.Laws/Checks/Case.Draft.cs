namespace EmFunctional;

// The one law that looks outside the model: its likelihood against that of a draft from the joint density.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>The two log-likelihoods are equal, constants and all.</summary>
    private Finding Draft()
    {
        var draft = recipe.Draft!(Data);
        (double Excess, double Error) Compare(TParams parameters)
        {
            var own = model.Estep(parameters).OrThrow();
            var (expected, errorOfDraft) = draft(parameters);
            var error = Rounding.ErrorBound(expected, own.Rounding + own.Approximation + errorOfDraft);
            return (own.LogLikelihood!.Value - expected, error);
        }

        var start = NewStart();
        var (excess, error) = Compare(start);
        if (!double.IsFinite(excess))
            return new Finding.Discarded("The log-likelihood is not finite at the start.");
        if (Math.Abs(excess) <= error)
            return Finding.Fine;

        // The term that is off holds just those parameters that change the difference.
        var free = FreeCoordinatesAround(start);
        bool ChangesIt(int axis)
        {
            var moved = free.MoveLinearly(
                Differences.AxisStep(free.Dimension, axis, free.Axes[axis].LongestStep / DifferenceMargin)
            );
            return moved.Map(Compare).Exists(there => Math.Abs(there.Excess - excess) > error + there.Error);
        }
        string[] names = [.. Enumerable.Range(0, free.Dimension).Where(ChangesIt).Select(axis => free.Axes[axis].Name)];
        var cause =
            names.Length == 0
                ? "The difference is a constant. It leaves the estimates alone, but not AIC or a comparison of models."
                : $"A term that holds {string.Join(", ", names)} and no other parameter is wrong or missing.";
        return new Finding.Broken(
            $"The log-likelihood less the draft's is {Number(excess)}.",
            start,
            cause,
            ModelPart.LogLikelihood
        );
    }
}
