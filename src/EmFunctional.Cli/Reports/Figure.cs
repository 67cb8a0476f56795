namespace EmFunctional.Cli;

/// <summary>A picture with its caption, as a data URI.</summary>
internal sealed record Figure(string Caption, string Uri);
