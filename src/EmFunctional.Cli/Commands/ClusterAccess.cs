using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>Reads the options by which a worker or a client finds its cluster.</summary>
internal static class ClusterAccess
{
    /// <summary>A password in the environment, unlike one on the command line, is hidden from other users.</summary>
    private const string PasswordVariable = "EMFIT_REDIS_PASSWORD";

    private const int SecondsInDay = 86_400;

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
