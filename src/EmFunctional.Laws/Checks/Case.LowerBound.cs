namespace EmFunctional;

// The law on a variational E-step, and how other laws are brought to bear on one.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>The first improvements are the largest, and show a mistake most.</summary>
    private const int ImprovementsToFollow = 10;

    /// <summary>An approximation that has not settled after this many improvements is given up.</summary>
    private const int MostImprovements = 1000;

    /// <summary>It has settled when no statistic changes by more than this share of the largest.</summary>
    private const double SettledChange = 1e-12;

    /// <summary>At fixed parameters, each improvement of the approximation raises the bound.</summary>
    private Finding LowerBound()
    {
        const string Cause =
            "The update does not maximise this bound: look for a wrong update, updates made all at once where they "
            + "must be made in turn, or an entropy that is missing from the bound.";

        var start = NewStart();
        var passes = Improvements(start, estepState: null).Take(ImprovementsToFollow);
        double[] bounds = [.. passes.Select(pass => pass.Expectation.LogLikelihood!.Value)];

        foreach (var (before, after) in bounds.Zip(bounds.Skip(1)))
        {
            if (before - after <= Rounding.ErrorBound(before))
                continue;

            var what = $"At fixed parameters, the E-step lowered the bound from {Number(before)} to {Number(after)}.";
            return new Finding.Broken(what, start, Cause, ModelPart.Estep, ModelPart.LogLikelihood);
        }
        return Finding.Fine;
    }

    /// <summary>
    /// The model whose E-step makes one improvement from the best approximation at a point. The bound is stationary in
    /// that approximation, so at that point it has the slope that Q has, as a log-likelihood would.
    /// </summary>
    private Model<TParams, TStats> WithBestApproximationAt(TParams point, object? estepState)
    {
        var previous = RealVector.Of([]);
        foreach (var (expectation, state) in Improvements(point, estepState).Take(MostImprovements))
        {
            var numbers = Snapshot.Numbers(expectation);
            if (
                numbers.Count == previous.Count
                && (numbers - previous).Max(Math.Abs) <= SettledChange * numbers.Max(Math.Abs)
            )
                return ImprovingFrom(state);
            previous = numbers;
        }
        throw new EmException(new EmError.Degenerate("At fixed parameters, the approximation does not settle."));
    }

    private Model<TParams, TStats> ImprovingFrom(object? approximation) =>
        model.WithPieces(pieces =>
            pieces with
            {
                Estep = parameters => model.Pieces.ImproveBound!(parameters, approximation).Expectation,
                ImproveBound = null,
                BeginEstepState = null,
            }
        );

    /// <summary>The endless passes of the E-step at fixed parameters, each going on from the last.</summary>
    private IEnumerable<(Expectation<TStats> Expectation, object? State)> Improvements(
        TParams point,
        object? estepState
    )
    {
        var state = estepState ?? model.Pieces.BeginEstepState!(point, seed.Split(SeedStream.Run));
        while (true)
        {
            (var expectation, state) = model.Pieces.ImproveBound!(point, state);
            if (expectation.LogLikelihood is { } bound && !double.IsFinite(bound))
                throw new EmException(
                    new EmError.NonFinite($"The lower bound is {Number(bound)} at {Snapshot.Show(point)}.")
                );
            yield return (expectation, state);
        }
    }
}
