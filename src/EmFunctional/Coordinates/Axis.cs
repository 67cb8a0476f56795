namespace EmFunctional;

/// <summary>One direction in which parameters can move.</summary>
/// <param name="Block">The block that it changes.</param>
/// <param name="Offset">Where that block starts among all the values.</param>
/// <param name="Pivot">The value, among all, that the axis stands for.</param>
/// <param name="Change">The change per unit step, by index within the block.</param>
/// <param name="Reach">The longest difference step that stays well inside the space and the region where derivatives hold.</param>
/// <param name="Bounded">Whether a boundary lies at one end.</param>
internal sealed record Axis(
    Block Block,
    int Offset,
    int Pivot,
    (int Index, double Rate)[] Change,
    double Reach,
    bool Bounded
)
{
    public string Name => Block.Names.ElementAt(Pivot - Offset);

    public void AddTo(double[] values, double step)
    {
        foreach (var (index, rate) in Change)
            values[Offset + index] += step * rate;
    }
}
