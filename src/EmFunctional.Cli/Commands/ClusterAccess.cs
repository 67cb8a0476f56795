using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>Reads the options by which a worker or a client finds its cluster.</summary>
internal static class ClusterAccess
{
    /// <summary>A password in the environment, unlike one on the command line, is hidden from other users.</summary>
    private const string PasswordVariable = "EMFIT_REDIS_PASSWORD";

    private const int SecondsInDay = 86_400;

    /// <summary>FILE as a pattern. Under --cluster local it is a path here, and also gives the worker its folder.</summary>
    public static (string? Folder, string Pattern) Place(Arguments arguments)
    {
        var path = arguments.File(Options.File);
        if (arguments.Text(ClusterOptions.Cluster) != ClusterOptions.Local)
            return (null, path);
        if (path is "" or "-")
            throw new UsageException("--cluster needs a folder, a file or a pattern of files, and reads no pipe.");

        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        return Directory.Exists(full) ? (full, ".") : (Path.GetDirectoryName(full), Path.GetFileName(full));
    }

    /// <param name="arguments">The options.</param>
    /// <param name="local">The worker to start in this process, or null for those of --cluster.</param>
    public static ClusterConnection Connect(Arguments arguments, WorkerSettings? local)
    {
        if (local is not null)
            return ClusterOptions.Connecting.FirstOrDefault(arguments.Has) is { } stray
                ? throw new UsageException($"{stray.Name} does not go with --cluster local.")
                : ClusterConnection.InProcess(local with { Threads = arguments.Threads }).OrThrow();
        if (arguments.Has(Options.Threads))
            throw new UsageException("On a cluster, --threads is an option of each worker.");

        var settings = Settings(arguments, arguments.Required(ClusterOptions.Cluster));
        arguments.Terminal.Progress.Show($"{settings}", "waiting for the cluster");
        return ClusterConnection.Connect(settings, arguments.Terminal.Cancellation).OrThrow();
    }

    public static ClusterSettings Settings(Arguments arguments, string redis)
    {
        var password = Environment.GetEnvironmentVariable(PasswordVariable);
        if (password?.Contains(',') == true)
            throw new UsageException($"{PasswordVariable} cannot hold a comma.");

        var usual = new ClusterSettings(string.IsNullOrEmpty(password) ? redis : $"{redis},password={password}");
        var seconds = arguments.Integer(ClusterOptions.Timeout, 1, SecondsInDay);
        return usual with
        {
            Name = arguments.Text(ClusterOptions.Name) ?? usual.Name,
            Tls = arguments.Text(ClusterOptions.Tls) is { } folder ? MutualTls.FromFolder(folder).OrThrow() : null,
            Timeout = seconds is { } given ? TimeSpan.FromSeconds(given) : usual.Timeout,
        };
    }
}
