using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>One command: how it is described, what it takes, and what it does.</summary>
/// <param name="Name">The word after "emfit".</param>
/// <param name="Summary">What it does, for the help.</param>
/// <param name="Example">The words after the name in a typical use.</param>
/// <param name="Files">The files that it takes, in order.</param>
/// <param name="Options">The options that it takes, in the order of the help.</param>
/// <param name="Run">Does the work, and returns the exit status.</param>
internal sealed record CommandDefinition(
    string Name,
    string Summary,
    string Example,
    Argument[] Files,
    Option[] Options,
    Func<Arguments, int> Run
);
