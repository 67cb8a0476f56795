using System.Net;
using StackExchange.Redis;

namespace EmFunctional.Cluster;

/// <summary>How the workers and the clients of one cluster find each other.</summary>
/// <param name="Redis">
/// The Redis server in which Orleans lists the workers: "host:port", or any connection string of StackExchange.Redis,
/// such as "host:6379,password=secret,ssl=true".
/// </param>
public sealed record ClusterSettings(string Redis)
{
    /// <summary>The cluster's name, which tells it from others that use the same Redis.</summary>
    public string Name { get; init; } = "emfit";

    /// <summary>
    /// The certificates. Without them, workers listen on loopback only, and serve only their own user, by a credential
    /// that is made on first use.
    /// </summary>
    public MutualTls? Tls { get; init; }

    /// <summary>
    /// How long to wait for a sign of life before giving up; a minute by default. A slow pass does not count against
    /// it. It takes about ten seconds to notice and replace a lost worker.
    /// </summary>
    public TimeSpan Timeout
    {
        get;
        init => field = value > TimeSpan.Zero ? value : throw new ArgumentOutOfRangeException(nameof(Timeout));
    } = DefaultTimeout;

    internal static TimeSpan DefaultTimeout => TimeSpan.FromMinutes(1);

    /// <summary>A worker that refuses a connection does not say why, so the causes are named from this end.</summary>
    internal string WhyRefused =>
        Tls is null
            ? "this process has no certificates, and the workers have some or belong to another user"
            : "the workers have no certificates, or not under the same authority as this process";

    /// <summary>The name and the server, without any password.</summary>
    public override string ToString() => $"{Name} at {Redis.Split(',').FirstOrDefault(part => !part.Contains('='))}";

    /// <summary>The options for Redis, after a trial that they reach it. A fault is thrown.</summary>
    internal ConfigurationOptions ReachRedis()
    {
        var options = ParseRedis();
        try
        {
            options.AbortOnConnectFail = true;
            using var trial = ConnectionMultiplexer.Connect(options);
            trial.GetDatabase().Ping();
            return options;
        }
        catch (Exception fault) when (fault is RedisException or TimeoutException)
        {
            var servers = string.Join(", ", options.EndPoints.Select(Address));
            throw Faults.Unavailable($"Redis at {servers} cannot be reached, or refuses the password.");
        }
    }

    private static string Address(EndPoint server) =>
        server is DnsEndPoint named ? $"{named.Host}:{named.Port}" : $"{server}";

    private ConfigurationOptions ParseRedis()
    {
        const string Expected = "The address of Redis must be host:port, or a connection string that has one.";
        try
        {
            var options = ConfigurationOptions.Parse(Redis);
            options.SetDefaultPorts();
            return options.EndPoints.Count > 0 ? options : throw Faults.Invalid(Expected);
        }
        catch (ArgumentException)
        {
            throw Faults.Invalid(Expected);
        }
    }
}
