namespace EmFunctional.Toolkit;

/// <summary>One direction in which parameters can move.</summary>
public sealed class Axis
{
    private readonly Func<(int Index, double Rate)[]> change;

    internal Axis(
        Block block,
        int offset,
        int valueIndex,
        Func<(int Index, double Rate)[]> change,
        double longestStep,
        bool bounded
    )
    {
        Block = block;
        Offset = offset;
        ValueIndex = valueIndex;
        this.change = change;
        LongestStep = longestStep;
        Bounded = bounded;
    }

    /// <summary>The block that it changes.</summary>
    public Block Block { get; }

    /// <summary>Where that block starts among all the values.</summary>
    public int Offset { get; }

    /// <summary>The value, among all, that the axis stands for.</summary>
    public int ValueIndex { get; }

    /// <summary>
    /// The change per unit step, by index within the block. It is found only when asked for, since those of a
    /// covariance of d columns take d⁴ room in all.
    /// </summary>
    public (int Index, double Rate)[] Change => field ??= change();

    /// <summary>
    /// The longest difference step that stays well inside the space and the region where derivatives hold.
    /// </summary>
    public double LongestStep { get; }

    /// <summary>Whether a boundary lies at one end.</summary>
    public bool Bounded { get; }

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
