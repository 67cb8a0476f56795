namespace EmFunctional;

/// <summary>
/// Finds an estimate that runs to infinity, as a coefficient does under separation. The objective then converges while
/// the parameters do not: late in the run, some value is still moving outwards. This goes much further the same way,
/// and lets a short run mend the other values. At a maximum that costs likelihood or leads back, and here it does not.
/// </summary>
internal sealed class Divergence<TParams, TStats>
{
    /// <summary>The second trial goes this many whole journeys further, to pass any distant maximum.</summary>
    private const double FarJourneys = 4;

    /// <summary>A trial that comes this near the fit's objective has lost nothing that matters.</summary>
    private const double NegligibleLoss = 10 * Gains.Negligible;

    private readonly Terrain<TParams, TStats> terrain;

    private readonly IReadOnlyList<Block> blocks;
    private readonly Constraint[] constraints;

    /// <summary>The values at the end, each on the scale on which it can run to infinity.</summary>
    private readonly RealVector final;

    private readonly RealVector lateMove;
    private readonly RealVector journey;

    public Divergence(Terrain<TParams, TStats> terrain, Trail<TParams> trail)
    {
        this.terrain = terrain;

        blocks = terrain.Coordinates.Blocks(terrain.End.Parameters);
        constraints = blocks.Constraints();
        final = Unbounded(terrain.End.Parameters);
        lateMove = final - Unbounded(trail.Late);
        journey = final - Unbounded(trail.Start);
    }

    /// <summary>The failure, if some of the marked values run to infinity.</summary>
    public EmError? Among(bool[] marked)
    {
        var magnitudes = blocks.Magnitudes();
        var undeclared = blocks.UndeclaredIndices().ToHashSet();
        bool IsMovingOut(int index)
        {
            var isPositive = constraints[index] == Constraint.Positive;
            var move = lateMove[index];

            // A plain number on its way to zero may be a weight or a variance, whose space ends there.
            var isOutward = isPositive ? move > 0 : move * final[index] > 0 || !undeclared.Contains(index);
            var size = Math.Max(isPositive ? 1 : magnitudes[index], Math.Abs(journey[index]));
            return isOutward && move * journey[index] > 0 && Math.Abs(move) > Trail<TParams>.NotableMove * size;
        }

        // A value that has turned back on its way may only be following the others.
        var byCourse = marked
            .IndicesOfTrue()
            .Where(IsMovingOut)
            .ToLookup(index => lateMove[index] / journey[index] <= 1);
        int[] moving = [.. byCourse[byCourse.Contains(true)]];
        if (moving.Length == 0)
            return null;

        var leader = moving.MaxBy(index => lateMove[index] / journey[index]);
        bool IsAsHighFurtherOut(double journeys) => JourneysAfterTrial(leader, journeys) > journeys / 2;

        // Along a ridge of unidentified parameters, the way back costs nothing either.
        var halfWayBack = (Math.Max(-lateMove[leader] / journey[leader], -1) - 1) / 2;
        bool IsAsHighNearTheStart() => JourneysAfterTrial(leader, journeys: -1) <= halfWayBack;
        return IsAsHighFurtherOut(1) && IsAsHighFurtherOut(FarJourneys) && !IsAsHighNearTheStart()
            ? Failure(moving)
            : null;
    }

    /// <summary>
    /// Moves along the late move, until the leading value is so many whole journeys past the estimate, and runs from
    /// there. The result is where that value is, in the same terms, once the objective is as high as the fit's; null if
    /// it never is.
    /// </summary>
    private double? JourneysAfterTrial(int leader, double journeys)
    {
        var moved = Bounded(final + journeys * journey[leader] / lateMove[leader] * lateMove);
        var target = terrain.End.Height - NegligibleLoss - terrain.Noise;
        return terrain.Trial(terrain.Coordinates.FromValues(terrain.End.Parameters, moved), target) is { } trial
            ? (Unbounded(trial.Parameters)[leader] - final[leader]) / journey[leader]
            : null;
    }

    /// <summary>Real values as they are, and positive ones as logs. The rest cannot diverge, and are zero.</summary>
    private RealVector Unbounded(TParams parameters) =>
        [
            .. terrain
                .Coordinates.Values(parameters)
                .Select(
                    (value, index) =>
                        constraints[index] switch
                        {
                            Constraint.Real => value,
                            Constraint.Positive when value > 0 => Math.Log(value),
                            _ => 0,
                        }
                ),
        ];

    /// <summary>The inverse of <see cref="Unbounded"/>, with the rest as they are in the fit.</summary>
    private RealVector Bounded(RealVector unbounded) =>
        [
            .. blocks
                .Values()
                .Select(
                    (value, index) =>
                        constraints[index] switch
                        {
                            _ when lateMove[index] == 0 => value,
                            Constraint.Real => unbounded[index],
                            _ => value > 0 ? Math.Exp(unbounded[index]) : 0,
                        }
                ),
        ];

    private EmError Failure(int[] moving)
    {
        var names = terrain.Coordinates.Names(terrain.End.Parameters);
        var limits = moving.Select(index => $"{names[index]} runs to {(lateMove[index] > 0 ? "" : "minus ")}infinity");
        var cause = $"The likelihood has no maximum: it goes on rising as {Text.Words(limits)}.";
        var failure = new EmError.Diverged(cause) { Parameters = [.. moving.Select(index => names[index])] };
        return failure.WithRemedies(Remedy.UsePrior, new("hold such a value fixed"));
    }
}
