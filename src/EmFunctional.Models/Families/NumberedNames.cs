namespace EmFunctional.Models;

/// <summary>"mean[1]", "mean[2]" and so on. Every iteration names its blocks, so each name is spelt out once.</summary>
internal sealed class NumberedNames(string stem)
{
    private readonly string?[] names = new string[Components.MostComponents];

    public string Stem => stem;

    /// <summary>The name for a zero-based index.</summary>
    public string this[int index] => index < names.Length ? names[index] ??= Spelt(index) : Spelt(index);

    private string Spelt(int index) => Invariant($"{stem}[{index + 1}]");
}
