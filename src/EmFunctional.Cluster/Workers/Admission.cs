using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.DependencyInjection;

namespace EmFunctional.Cluster;

/// <summary>
/// Asks the workers of a cluster whether they accept a new one's certificate. Orleans takes a refusal for a death, and
/// the two sides would go on to declare each other dead.
/// </summary>
internal static class Admission
{
    /// <summary>A worker that is silent for this long has refused nothing, and is left to Orleans.</summary>
    private static readonly TimeSpan LongestGreeting = TimeSpan.FromSeconds(5);

    /// <summary>The port of a worker that has not reported for this long may be another program's by now.</summary>
    private static readonly TimeSpan LatestReport = TimeSpan.FromSeconds(15);

    /// <summary>Throws a failure if a listed worker refuses.</summary>
    public static async Task Require(
        IServiceProvider silo,
        ClusterSettings cluster,
        MutualTls tls,
        CancellationToken cancellation
    )
    {
        var own = silo.GetRequiredService<ILocalSiloDetails>().SiloAddress.Endpoint;
        var list = await silo.GetRequiredService<IMembershipTable>().ReadAllAsync(cancellation);
        IPEndPoint[] others =
        [
            .. from member in list.Members
            let row = member.Item1
            where row.Status == SiloStatus.Active && DateTime.UtcNow - row.IAmAliveTime < LatestReport
            where !row.SiloAddress.Endpoint.Equals(own)
            select row.SiloAddress.Endpoint,
        ];

        var refusals = await Task.WhenAll(others.Select(other => Refuses(other, tls)));
        if (refusals.IndexOf(true) is >= 0 and var first)
            throw Faults.Invalid(
                $"The worker at {others[first]} and this one do not accept each other: {cluster.WhyRefused}."
            );
    }

    /// <summary>Orleans sends a greeting on a connection that it accepts, and closes any other.</summary>
    private static async Task<bool> Refuses(IPEndPoint worker, MutualTls tls)
    {
        using var limit = new CancellationTokenSource(LongestGreeting);
        using var connection = new TcpClient();
        try
        {
            await connection.ConnectAsync(worker, limit.Token);
            await using var secured = new SslStream(connection.GetStream());
            await secured.AuthenticateAsClientAsync(tls.Handshake(), limit.Token);
            return await secured.ReadAsync(new byte[1], limit.Token) == 0;
        }
        catch (AuthenticationException)
        {
            return true;
        }
        catch (Exception fault) when (fault is SocketException or IOException or OperationCanceledException)
        {
            // It is gone, paused or just ending.
            return false;
        }
    }
}
