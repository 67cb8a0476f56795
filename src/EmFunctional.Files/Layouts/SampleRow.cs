namespace EmFunctional.Files;

/// <summary>One of a file's first rows.</summary>
/// <param name="Line">The line on which it begins, from 1.</param>
/// <param name="LastLine">The line on which it ends.</param>
/// <param name="Cells">Its cells, without quotes or the spaces around them.</param>
/// <param name="FollowsBlank">Whether the row above it has nothing in it.</param>
internal sealed record SampleRow(int Line, int LastLine, string[] Cells, bool FollowsBlank)
{
    public int FilledCount { get; } = Cells.Count(cell => cell != "");

    /// <summary>The number of cells up to the last that is filled.</summary>
    public int FilledLength { get; } = Array.FindLastIndex(Cells, cell => cell != "") + 1;

    /// <summary>The cell in a column, which is empty past the end of the row.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
