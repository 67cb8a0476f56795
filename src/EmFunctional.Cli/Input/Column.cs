using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional.Cli;

/// <summary>A column's numbers, with NaN for a missing value or text. Its text is read again when wanted, so memory is what the numbers need.</summary>
internal sealed class Column(string name, int index)
{
    private const int Segment = 1 << 14;

    private List<double[]> full = [];
    private double[] last = new double[16];
    private int used;

    public string Name => name;

    public int Index => index;

    /// <summary>R's row names or pandas' index.</summary>
    public bool IsRowLabel { get; set; }

    public int Numbers { get; private set; }

    public int Texts { get; private set; }

    /// <summary>The first cell that is neither a number nor missing.</summary>
    public (int Line, string Text) FirstText { get; private set; }

    /// <summary>Whether the first texts all look as if they were meant as numbers.</summary>
    public bool LooksNumeric { get; private set; } = true;

    /// <summary>Text all the way down, or nearly, and not numbers with a few typos.</summary>
    public bool IsText => Texts > 4 * Numbers && !LooksNumeric;

    public ImmutableArray<double> Values { get; private set; } = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (used == last.Length)
            Grow();
        last[used++] = value;
        Numbers += double.IsNaN(value) ? 0 : 1;
    }

    public void AddText(ReadOnlySpan<char> raw, int line)
    {
        if (Texts++ == 0)
            FirstText = (line, Cells.Text(raw) is var text && text.Length > 40 ? text[..40] + "…" : text);
        if (Texts <= 20)
            LooksNumeric &= Cells.NumberLike().IsMatch(Cells.Text(raw));
        Add(double.NaN);
    }

    public void Finish(int rows)
    {
        var values = GC.AllocateUninitializedArray<double>(rows);
        foreach (var (segment, s) in full.Append(last).Select((segment, s) => (segment, s)))
            if (rows > s * Segment)
                segment.AsSpan(0, Math.Min(segment.Length, rows - s * Segment)).CopyTo(values.AsSpan(s * Segment));
        (Values, full, last) = (ImmutableCollectionsMarshal.AsImmutableArray(values), [], []);
    }

    private void Grow()
    {
        if (last.Length < Segment)
            Array.Resize(ref last, 2 * last.Length);
        else
        {
            full.Add(last);
            (last, used) = (GC.AllocateUninitializedArray<double>(Segment), 0);
        }
    }
}
