using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>One command: how it is described, what it takes, and what it does.</summary>
internal sealed record CommandDefinition(
    string Name,
    string Summary,
    string Example,
    Argument[] Files,
    Option[] Options,
    Func<Arguments, int> Run
);
