namespace EmFunctional.Toolkit;

/// <summary>One direction in which parameters can move.</summary>
/// <param name="Block">The block that it changes.</param>
/// <param name="Offset">Where that block starts among all the values.</param>
/// <param name="ValueIndex">The value, among all, that the axis stands for.</param>
/// <param name="Change">The change per unit step, by index within the block.</param>
/// <param name="LongestStep">
/// The longest difference step that stays well inside the space and the region where derivatives hold.
/// </param>
/// <param name="Bounded">Whether a boundary lies at one end.</param>
public sealed record Axis(
    Block Block,
    int Offset,
    int ValueIndex,
    (int Index, double Rate)[] Change,
    double LongestStep,
    bool Bounded
)
{
    /// <summary>The name of the value that it stands for.</summary>
    public string Name => Block.Names.ElementAt(ValueIndex - Offset);

    /// <summary>The first value's change per unit step. In a singular covariance an axis may change none.</summary>
    internal double LeadingRate => Change.FirstOrDefault().Rate;

    internal void AddTo(double[] values, double step)
    {
        foreach (var (index, rate) in Change)
            values[Offset + index] += step * rate;
    }
}
