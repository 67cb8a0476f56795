using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>Parses the command line, runs one command, and turns whatever went wrong into one message and an exit status.</summary>
internal static class App
{
    public static int Run(string[] words, Terminal terminal)
    {
        var root = new RootCommand(
            "Fits statistical models to tables by the EM algorithm. Exit status: 0 converged, 1 ended otherwise, 2 bad input or usage."
        );
        CommandDefinition[] specs =
        [
            GeneticsCommands.Linkage,
            GeneticsCommands.Abo,
            MixtureCommand.Spec,
            NormalCommands.Normal,
            NormalCommands.Regression,
            NormalCommands.Student,
            LogLinearCommand.Spec,
            CensoredCommand.Spec,
            MixedCommand.Spec,
            MarkovCommand.Spec,
            TomographyCommand.Spec,
            ImputeCommand.Spec,
            PredictCommand.Spec,
        ];
        foreach (var spec in specs)
        {
            var command = new Command(spec.Name, $"{spec.Summary}\nExample: emfit {spec.Name} {spec.Example}");
            foreach (var file in spec.Files)
                command.Arguments.Add(file);
            foreach (var option in spec.Options)
                command.Options.Add(option);
            command.SetAction(parsed => spec.Run(new(parsed, terminal)));
            root.Subcommands.Add(command);
        }

        try
        {
            var parsed = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
            {
                var help =
                    parsed.CommandResult.Command == root
                        ? "emfit --help"
                        : $"emfit {parsed.CommandResult.Command.Name} --help";
                var unknown = parsed
                    .Tokens.FirstOrDefault(token =>
                        token.Type == System.CommandLine.Parsing.TokenType.Argument
                        && token.Value.StartsWith("--", StringComparison.Ordinal)
                    )
                    ?.Value
                    ?? (parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : null);
                throw new UsageException(
                    $"{(unknown is null ? parsed.Errors[0].Message : $"{unknown} is not a command, option or argument here.")} See {help}."
                );
            }
            var status = parsed.Invoke(
                new()
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
            terminal.Out.Flush();
            return status;
        }
        catch (Exception stop) when (stop is OperationCanceledException or EmException { Error: EmError.Cancelled })
        {
            terminal.Say("emfit", "Cancelled before there was anything to report.");
            return 1;
        }
        catch (Exception fault)
            when (fault
                    is UsageException
                        or EmException
                        or IOException
                        or UnauthorizedAccessException
                        or OutOfMemoryException
            )
        {
            terminal.Say(
                "error",
                fault is OutOfMemoryException ? "There is not enough memory for this problem." : fault.Message
            );
            return 2;
        }
    }
}
