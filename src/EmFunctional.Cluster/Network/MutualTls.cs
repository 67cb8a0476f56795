using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace EmFunctional.Cluster;

/// <summary>
/// The certificates by which workers and clients know each other. Both ends of every connection must show one that goes
/// back to an authority. Names are not compared, so an authority must be one that signs for this cluster alone.
/// </summary>
public sealed class MutualTls
{
    private static readonly Oid ClientUse = new("1.3.6.1.5.5.7.3.2", "clientAuth");
    private static readonly Oid ServerUse = new("1.3.6.1.5.5.7.3.1", "serverAuth");

    /// <summary>TLS needs a name to ask for, although none is compared.</summary>
    private const string AnyName = "worker";

    private readonly X509Certificate2 own;
    private readonly X509Certificate2Collection authorities;

    /// <summary>The certificate with its intermediates, as the other end is shown it.</summary>
    private readonly SslStreamCertificateContext shown;

    private MutualTls(
        X509Certificate2 own,
        X509Certificate2Collection intermediates,
        X509Certificate2Collection authorities
    )
    {
        this.own = own;
        this.authorities = authorities;
        shown = SslStreamCertificateContext.Create(own, [.. intermediates, .. authorities], offline: true);
    }

    /// <summary>Why it cannot be a worker's, which is a server as well as a client; or null.</summary>
    internal EmError? RefusalAsWorker => Lack(own, ServerUse, "a worker");

    /// <summary>Checks this process's own certificate against the authority.</summary>
    /// <param name="own">A certificate with its private key.</param>
    /// <param name="authority">The certificate of the cluster's authority.</param>
    public static Either<EmError, MutualTls> Create(X509Certificate2 own, X509Certificate2 authority)
    {
        ArgumentNullException.ThrowIfNull(authority);
        return Create(own, intermediates: [], [authority]);
    }

    /// <summary>The same for a chain, and several authorities.</summary>
    /// <param name="own">A certificate with its private key.</param>
    /// <param name="intermediates">The certificates between that and an authority.</param>
    /// <param name="authorities">Each is trusted, whether it is a root or was itself signed by another.</param>
    public static Either<EmError, MutualTls> Create(
        X509Certificate2 own,
        X509Certificate2Collection intermediates,
        X509Certificate2Collection authorities
    )
    {
        ArgumentNullException.ThrowIfNull(own);
        ArgumentNullException.ThrowIfNull(intermediates);
        ArgumentNullException.ThrowIfNull(authorities);
        if (!own.HasPrivateKey)
            return new EmError.InvalidData("The certificate has no private key.");
        if (Lack(own, ClientUse, "every worker and client") is { } lack)
            return lack;

        var tls = new MutualTls(own, intermediates, [.. authorities]);
        if (!tls.Trusts(own, intermediates))
            return new EmError.InvalidData(
                "The certificate is out of date, or the authority did not sign it. Any intermediate ones must come with it."
            );
        return tls;
    }

    /// <summary>
    /// Reads three PEM files: ca.crt with one or more authorities, tls.crt with this process's certificate and then any
    /// intermediate ones, and tls.key.
    /// </summary>
    public static Either<EmError, MutualTls> FromFolder(string folder)
    {
        string At(string name) => Path.Combine(folder, name);
        X509Certificate2Collection AllIn(string name)
        {
            var all = new X509Certificate2Collection();
            all.ImportFromPemFile(At(name));
            return all;
        }

        try
        {
            using var fromPem = X509Certificate2.CreateFromPemFile(At("tls.crt"), At("tls.key"));
            return Create(Credential.WithUsableKey(fromPem), AllIn("tls.crt"), AllIn("ca.crt"));
        }
        catch (Exception fault)
            when (fault is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            return new EmError.InvalidData($"{folder} must hold ca.crt, tls.crt and tls.key as PEM. {fault.Message}");
        }
    }

    internal void Configure(TlsOptions options)
    {
        options.LocalCertificate = own;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateValidation = (remote, chain, _) => Accepts(remote, chain);

        // Orleans would show the certificate without its intermediates.
        options.OnAuthenticateAsServer = (_, connection) =>
            AsServer((SslServerAuthenticationOptions)connection.SslServerAuthenticationOptions);
        options.OnAuthenticateAsClient = (_, connection) =>
            AsClient((SslClientAuthenticationOptions)connection.SslClientAuthenticationOptions);
    }

    /// <summary>The options for a handshake of one's own with a worker.</summary>
    internal SslClientAuthenticationOptions Handshake() =>
        AsClient(
            new()
            {
                ApplicationProtocols = [new("Orleans1")],
                RemoteCertificateValidationCallback = (_, remote, chain, _) =>
                    Accepts(remote as X509Certificate2, chain),
            }
        );

    /// <summary>A certificate that lists no uses has them all.</summary>
    private static EmError.InvalidData? Lack(X509Certificate2 certificate, Oid use, string who) =>
        certificate
            .Extensions.OfType<X509EnhancedKeyUsageExtension>()
            .All(uses => uses.EnhancedKeyUsages[use.Value!] is not null)
            ? null
            : new($"The certificate lacks {use.FriendlyName} in its extended key usage, which {who} needs.");

    private void AsServer(SslServerAuthenticationOptions options)
    {
        options.ServerCertificateSelectionCallback = null;
        options.ServerCertificateContext = shown;

        // A resumed session has the client's certificate, but not its intermediates.
        options.AllowTlsResume = false;
    }

    private SslClientAuthenticationOptions AsClient(SslClientAuthenticationOptions options)
    {
        options.TargetHost = AnyName;
        options.LocalCertificateSelectionCallback = null;
        options.ClientCertificateContext = shown;
        return options;
    }

    private bool Accepts(X509Certificate2? remote, X509Chain? received) =>
        remote is not null && Trusts(remote, received?.ChainPolicy.ExtraStore ?? []);

    /// <summary>The machine's own list of authorities plays no part, and nothing is fetched.</summary>
    private bool Trusts(X509Certificate2 certificate, X509Certificate2Collection intermediates)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(intermediates);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;

        // An authority need not be a root. So the chain may end anywhere, as long as it passes through one.
        chain.ChainPolicy.VerificationFlags = X509VerificationFlags.AllowUnknownCertificateAuthority;
        bool IsAuthority(X509ChainElement link) =>
            authorities.Any(authority =>
                authority.RawDataMemory.Span.SequenceEqual(link.Certificate.RawDataMemory.Span)
            );
        return chain.Build(certificate) && chain.ChainElements.Any(IsAuthority);
    }
}
