using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>
/// The options that send a fit to a cluster. No type of the cluster's package is named here, so that a run without
/// them does not load it.
/// </summary>
internal static class ClusterOptions
{
    /// <summary>The value of --cluster that starts a worker in this process.</summary>
    public const string Local = "local";

    public static readonly Option<string> Cluster = Options.Value(
        "--cluster",
        "HOST:PORT|local",
        "Run on the workers listed in this Redis, or with local in this process. FILE is then a folder of shards."
    );

    public static readonly Option<string> Name = Options.Value(
        "--cluster-name",
        "name",
        "Tells the cluster from others in the same Redis. Default: emfit."
    );

    public static readonly Option<string> Tls = Options.Value(
        "--tls",
        "FOLDER",
        "A folder with ca.crt, tls.crt and tls.key, for mutual TLS within the cluster."
    );

    public static readonly Option<string> Timeout = Options.Value(
        "--timeout",
        "seconds",
        "How long to wait for a sign of life from the cluster. Default: 60."
    );

    public static readonly Option<string> Checkpoint = Options.Value(
        "--checkpoint",
        "FILE",
        "Keep the cluster's passes here. The same command then resumes a fit that was cut off."
    );

    /// <summary>The options by which a worker or a client finds the others.</summary>
    public static Option<string>[] Connecting => [Name, Tls, Timeout];

    /// <summary>The same command, which also takes --cluster.</summary>
    public static CommandDefinition OrOnCluster(this CommandDefinition command)
    {
        Option<string>[] dependent = command.Options.Contains(Options.Start) ? [.. Connecting, Checkpoint] : Connecting;

        int Run(Arguments arguments)
        {
            if (arguments.Has(Cluster))
                return ClusterCommand.Run(command.Name, arguments);
            if (dependent.FirstOrDefault(arguments.Has) is { } stray)
                throw new UsageException($"{stray.Name} goes with --cluster.");
            return command.Run(arguments);
        }

        return command with
        {
            Options = [.. command.Options, Cluster, .. dependent],
            Run = Run,
        };
    }
}
