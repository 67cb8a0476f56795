namespace EmFunctional.Cli;

/// <summary>One of a file's first lines, split into cells.</summary>
/// <param name="Line">Its number in the file, from 1.</param>
/// <param name="Cells">Its cells, without quotes or the spaces around them.</param>
internal sealed record SampleRow(int Line, string[] Cells);
