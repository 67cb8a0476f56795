namespace EmFunctional.Cli;

/// <summary>An imputation that takes the result of its fit, which is then neither printed nor written.</summary>
internal sealed record FittedImputation(string Path, Dictionary<string, string?> Options) : Imputation(Path, Options)
{
    public Outcome? Outcome { get; set; }

    /// <summary>The fit as --save would write it.</summary>
    public string? Saved { get; set; }
}
