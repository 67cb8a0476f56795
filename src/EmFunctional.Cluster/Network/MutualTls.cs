using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace EmFunctional.Cluster;

/// <summary>
/// The certificates by which workers and clients know each other. Both ends of every connection must show one that the
/// authority has signed. Names are not compared, so the authority must be one that signs for this cluster alone.
/// </summary>
public sealed class MutualTls
{
    private readonly X509Certificate2 own;
    private readonly X509Certificate2 authority;

    private MutualTls(X509Certificate2 own, X509Certificate2 authority)
    {
        this.own = own;
        this.authority = authority;
    }

    /// <summary>Checks this process's own certificate against the authority.</summary>
    /// <param name="own">A certificate with its private key.</param>
    /// <param name="authority">The certificate of the cluster's authority.</param>
    public static Either<EmError, MutualTls> Create(X509Certificate2 own, X509Certificate2 authority)
    {
        ArgumentNullException.ThrowIfNull(own);
        ArgumentNullException.ThrowIfNull(authority);
        if (!own.HasPrivateKey)
            return new EmError.InvalidData("The certificate has no private key.");

        var tls = new MutualTls(own, authority);
        if (!tls.Trusts(own))
            return new EmError.InvalidData("The certificate is out of date, or the authority did not sign it.");
        return tls;
    }

    /// <summary>Reads three PEM files: the authority's ca.crt, and this process's tls.crt and tls.key.</summary>
    public static Either<EmError, MutualTls> FromFolder(string folder)
    {
        string At(string name) => Path.Combine(folder, name);

        try
        {
            // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
            using var fromPem = X509Certificate2.CreateFromPemFile(At("tls.crt"), At("tls.key"));
            var own = X509CertificateLoader.LoadPkcs12(fromPem.Export(X509ContentType.Pkcs12), password: null);
            return Create(own, X509Certificate2.CreateFromPem(File.ReadAllText(At("ca.crt"))));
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
        options.RemoteCertificateValidation = (remote, _, _) => remote is not null && Trusts(remote);

        // TLS needs a name to ask for, although none is compared.
        options.OnAuthenticateAsClient = (_, connection) => connection.TargetHost = "worker";
    }

    /// <summary>The machine's own list of authorities plays no part, and nothing is fetched.</summary>
    private bool Trusts(X509Certificate2 certificate)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(certificate);
    }
}
