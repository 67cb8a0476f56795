namespace EmFunctional;

public sealed partial class Stop
{
    /// <summary>
    /// Gives up a run that is too far below an objective to reach it, as <see cref="Status.Abandoned"/>. It fires
    /// when the gap is more than the run would close in so many iterations, at the better of its last two gains.
    /// </summary>
    /// <param name="objective">The level to reach, such as that of the best run so far.</param>
    /// <param name="iterations">How many iterations the run is credited with.</param>
    public static Stop OutOfReach(double objective, int iterations = 30)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations);

        (double Gain, bool IsTooFar) Update((double Gain, bool IsTooFar) last, StateSummary before, StateSummary after)
        {
            var gain = after.Objective!.Value - before.Objective!.Value;
            return (gain, objective - after.Objective.Value > iterations * Math.Max(gain, last.Gain));
        }

        var name = $"out of reach of {Text.Number(objective)}";
        var unknown = (Gain: double.PositiveInfinity, IsTooFar: false);
        return Scan(name, unknown, Update, memory => memory.IsTooFar, Status.Abandoned, Piece.LogLikelihood);
    }
}
