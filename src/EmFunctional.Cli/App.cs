using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace EmFunctional.Cli;

/// <summary>
/// Parses the command line, runs one command, and turns whatever went wrong into one message and an exit status.
/// </summary>
internal static class App
{
    private const string Description =
        "Fits statistical models to tables by the EM algorithm. "
        + "Exit status: 0 converged, 1 ended otherwise, 2 bad input or usage.";

    /// <summary>An option remembers each command that it was added to, so the commands are made only once.</summary>
    private static readonly Lazy<RootCommand> Root = new(CreateRoot);

    /// <summary>Every command, in the order of the help.</summary>
    public static CommandDefinition[] Definitions =>
        [
            LinkageCommand.Spec,
            AboCommand.Spec,
            MixtureCommand.Spec.OrOnCluster().OrPooled(),
            NormalCommand.Spec.OrOnCluster().OrPooled(),
            RegressionCommand.Spec.OrOnCluster().OrPooled(),
            StudentCommand.Spec.OrOnCluster().OrPooled(),
            LogLinearCommand.Spec.OrPooled(),
            CensoredCommand.Spec.OrOnCluster().OrPooled(),
            MixedCommand.Spec.OrPooled(),
            MarkovCommand.Spec.OrPooled(),
            StateSpaceCommand.Spec.OrPooled(),
            FactorCommand.Spec.OrOnCluster().OrPooled(),
            TomographyCommand.Spec,
            ImputeCommand.Spec,
            PredictCommand.Spec.OrOnCluster(),
            WorkerCommand.Spec,
        ];

    public static int Run(string[] words, Terminal terminal)
    {
        try
        {
            var parsed = Parse(Root.Value, words);
            return Invoke(parsed, terminal);
        }
        catch (Exception stop) when (stop is OperationCanceledException or EmException { Error: EmError.Cancelled })
        {
            terminal.Say("emfit", "Cancelled before there was anything to report.");
            return ExitStatus.Unfinished;
        }
        catch (OutOfMemoryException)
        {
            terminal.Say("error", "There is not enough memory for this problem.");
            return ExitStatus.BadInput;
        }
        catch (Exception fault) when (fault is UsageException or IOException or UnauthorizedAccessException)
        {
            terminal.Say("error", fault.Message);
            return ExitStatus.BadInput;
        }
    }

    private static RootCommand CreateRoot()
    {
        var root = new RootCommand(Description);
        foreach (var definition in Definitions)
            root.Subcommands.Add(ToCommand(definition));

        return root;
    }

    private static Command ToCommand(CommandDefinition definition)
    {
        var command = new Command(definition.Name, definition.Summary);
        foreach (var file in definition.Files)
            command.Arguments.Add(file);
        foreach (var option in definition.Options)
            command.Options.Add(option);

        return command;
    }

    /// <summary>Runs the command, and puts a failure of the library into that command's terms.</summary>
    private static int RunCommand(CommandDefinition definition, Arguments arguments)
    {
        try
        {
            return definition.Run(arguments);
        }
        catch (EmException fault) when (fault.Error is not EmError.Cancelled)
        {
            throw new UsageException(fault.Error.Describe(arguments.Wording));
        }
    }

    private static ParseResult Parse(RootCommand root, string[] words)
    {
        // Without this, a word that begins with @ would be read as a file of more words.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(words, configuration);
        if (parsed.Errors.Count == 0)
            return parsed;

        var unknown = FirstUnknownWord(parsed);
        var cause = unknown is null
            ? parsed.Errors[0].Message
            : $"{unknown} is not a command, option or argument here.";
        var command = parsed.CommandResult.Command;
        var help = command == root ? "emfit --help" : $"emfit {command.Name} --help";
        throw new UsageException($"{cause} See {help}.");
    }

    /// <summary>The parser may take a misspelt option for the file, so such a word is looked for first.</summary>
    private static string? FirstUnknownWord(ParseResult parsed)
    {
        foreach (var token in parsed.Tokens)
        {
            if (token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))
                return token.Value;
        }
        return parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : null;
    }

    private static int Invoke(ParseResult parsed, Terminal terminal)
    {
        var configuration = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };

        // The parser has actions of its own for --help and --version.
        bool IsChosen(CommandDefinition definition) => definition.Name == parsed.CommandResult.Command.Name;
        var chosen = Definitions.SingleOrDefault(IsChosen);
        var status = ExitStatus.Success;
        if (parsed.Action is null)
            status = RunCommand(chosen!, new Arguments(parsed, terminal));
        else if (parsed.Action is HelpAction && chosen is not null)
            Help.Write(terminal.Out, chosen);
        else
            status = parsed.Invoke(configuration);
        terminal.Out.Flush();
        return status;
    }
}
