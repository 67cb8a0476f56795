using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EmFunctional.Cluster;
using static EmFunctional.Tests.ShardData;

namespace EmFunctional.Tests;

/// <summary>Whom a worker serves, what it reads and what it runs.</summary>
public class ClusterGuardTests
{
    [RedisFact]
    public void Under_mutual_TLS_only_a_client_with_the_clusters_certificate_is_served()
    {
        using var cluster = new TestCluster();
        using var authority = Authority();
        using var stranger = Authority();
        string Issue(string name, X509Certificate2 signer) => WriteCertificates(cluster.Data.At($"../{name}"), signer);

        var ofWorker = Issue("worker", authority);
        var ofClient = MutualTls.FromFolder(Issue("client", authority)).OrThrow();
        var ofStranger = MutualTls.FromFolder(Issue("stranger", stranger)).OrThrow();
        cluster.StartWorker("--tls", ofWorker);

        // A second worker shows that workers accept each other too.
        var secured = cluster.Settings with { Tls = ofClient };
        cluster.Own(Worker.Start(secured, new(cluster.Data.Folder)).OrThrow());
        var client = cluster.Connect(workers: 2, secured);
        var remote = client.Open(cluster.Data.Write("rows", TwoClusters)).OrThrow().CreateModel(TwoNormals).OrThrow();
        var local = TwoNormals.Create(TwoClusters).OrThrow();
        SameBits(local, local.Fit(starts: 1).OrThrow(), remote.Fit(starts: 1).OrThrow());

        var brief = cluster.Settings with { Timeout = TimeSpan.FromSeconds(2) };
        Assert.Contains("this process has no certificates", Failure(ClusterConnection.Connect(brief)).Message);
        Assert.IsType<EmError.Unavailable>(Failure(ClusterConnection.Connect(brief with { Tls = ofStranger })));

        // Those two clients could not get as far as being judged. These can, so the refusal is the worker's own.
        using var signed = Certificate(authority);
        using var unsigned = Certificate(stranger);
        var door = client.Workers[0];
        Assert.True(IsGreeted(door, signed));
        Assert.False(IsGreeted(door, unsigned));
        Assert.False(IsGreeted(door, certificate: null));
    }

    [RedisFact]
    public void A_worker_reads_only_under_its_folder_and_runs_only_its_own_models()
    {
        using var cluster = new TestCluster();
        var data = cluster.Data;
        var files = data.Write("rows", LifetimeShards);
        data.Write("../served-not", LifetimeShards);
        Directory.CreateSymbolicLink(data.At("door"), "../served-not");
        Directory.CreateSymbolicLink(data.At("alias"), "rows");
        data.Write("linked", LifetimeShards[0]);
        File.CreateSymbolicLink(data.At("linked/1.csv"), data.At("../served-not/1.csv"));
        cluster.StartWorker();
        var client = cluster.Connect(workers: 1);

        string[] outside = ["..", "../served-not", "rows/../../served-not/*.csv", data.At("../served-not/0.csv")];
        foreach (var path in outside.Concat(["door", "door/0.csv", "linked"]))
            Assert.Contains("is outside the worker's folder", Failure(client.Open(new(path))).Message);

        Assert.Equal(3, client.Open(new("alias")).OrThrow().Paths.Count);
        Assert.Contains("no file or folder absent", Failure(client.Open(new("absent"))).Message);
        Assert.Contains(
            "no model called lifetimes",
            Failure(client.Open(files).OrThrow().CreateModel(Lifetimes)).Message
        );
    }

    [RedisFact]
    public void A_model_that_is_registered_on_two_workers_has_the_local_bits()
    {
        using var cluster = new TestCluster();
        var settings = new WorkerSettings(cluster.Data.Folder).WithRecipe(Lifetimes);
        cluster.Own(Worker.Start(cluster.Settings, settings).OrThrow());
        cluster.Own(Worker.Start(cluster.Settings, settings).OrThrow());

        var table = cluster.Connect(workers: 2).Open(cluster.Data.Write("rows", LifetimeShards)).OrThrow();

        var local = Lifetimes.Create(LifetimeShards).OrThrow();
        SameBits(local, local.Fit().OrThrow(), table.CreateModel(Lifetimes).OrThrow().Fit().OrThrow());
    }

    [RedisFact]
    public void With_no_options_a_worker_serves_its_own_user_and_no_other()
    {
        using var cluster = new TestCluster();
        cluster.Data.Write("rows", TwoClusters);
        var (owner, other) = (cluster.Data.At("../owner"), cluster.Data.At("../other"));
        (int Status, string[] Lines) FitAs(string home, string seconds) =>
            cluster
                .Own(
                    ServerProcess.Emfit(
                        ["normal", "rows", "--cluster", cluster.Settings.Redis, "--timeout", seconds],
                        ("XDG_DATA_HOME", home)
                    )
                )
                .End();

        // They start together, so each finds no credential and makes one.
        ServerProcess[] workers =
        [
            cluster.Launch([], ("XDG_DATA_HOME", owner)),
            cluster.Launch([], ("XDG_DATA_HOME", owner)),
        ];
        Array.ForEach(workers, worker => worker.WaitFor("Ready on"));

        var refused = FitAs(other, seconds: "3");
        Assert.Equal(2, refused.Status);
        Assert.Contains("belong to another user", Assert.Single(refused.Lines));
        Assert.All(workers, worker => Assert.Equal(0, worker.Count("Read rows/")));
        Assert.Equal(0, FitAs(owner, seconds: "180").Status);

        var folder = Path.Join(owner, "emfit", "credential");
        var door = cluster
            .Connect(workers: 2, cluster.Settings with { Tls = MutualTls.FromFolder(folder).OrThrow() })
            .Workers[0];
        using var own = X509Certificate2.CreateFromPemFile(Path.Join(folder, "tls.crt"), Path.Join(folder, "tls.key"));
        Assert.True(IsGreeted(door, own));
        Assert.False(IsGreeted(door, OfAnotherUser()));
        Assert.False(IsGreeted(door, certificate: null));
        if (!OperatingSystem.IsWindows())
            Assert.Equal(
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute,
                File.GetUnixFileMode(folder)
            );
    }

    [Fact]
    public void A_worker_in_the_clients_process_greets_no_other()
    {
        using var data = new ShardData();
        var silo = Silo.Alone(new(data.Folder));
        using var host = silo.Host;

        Assert.False(IsGreeted(silo.Endpoint, OfAnotherUser()));
        Assert.False(IsGreeted(silo.Endpoint, certificate: null));
    }

    [Fact]
    public void A_credential_that_others_can_reach_is_refused()
    {
        if (OperatingSystem.IsWindows())
            return;

        using var data = new ShardData();
        var folder = data.At("credential");
        Credential.In(folder);
        File.SetUnixFileMode(folder, File.GetUnixFileMode(folder) | UnixFileMode.OtherExecute);

        Assert.Contains("Other users can enter", Assert.Throws<EmException>(() => Credential.In(folder)).Error.Message);
    }

    [RedisFact]
    public void A_worker_without_the_clusters_certificates_ends_with_one_line_and_harms_no_other()
    {
        using var cluster = new TestCluster();
        using var authority = Authority();
        var certificates = WriteCertificates(cluster.Data.At("../worker"), authority);
        var first = cluster.StartWorker("--tls", certificates);

        var (status, lines) = cluster.Launch([]).End();

        Assert.Equal(2, status);
        Assert.Contains("do not accept each other: this process has no certificates", Assert.Single(lines));
        cluster.Connect(workers: 1, cluster.Settings with { Tls = MutualTls.FromFolder(certificates).OrThrow() });
        Assert.Equal(0, first.Count("joins again"));
    }

    [RedisFact]
    public void Intermediate_authorities_and_bundles_are_accepted()
    {
        using var cluster = new TestCluster();
        using var root = Authority();
        using var secondRoot = Authority("CN=second");
        using var ofWorkers = Authority("CN=workers", root);
        using var ofClients = Authority("CN=clients", secondRoot);

        // Each side has only its own intermediate, and so must be sent the other's.
        cluster.StartWorker("--tls", WriteCertificates(cluster.Data.At("../worker"), ofWorkers, [root, secondRoot]));
        var tls = MutualTls
            .FromFolder(WriteCertificates(cluster.Data.At("../client"), ofClients, [secondRoot, root]))
            .OrThrow();
        var secured = cluster.Settings with { Tls = tls };

        // Later connections must be accepted too, although TLS could resume the first one's session.
        cluster.Connect(workers: 1, secured).Dispose();
        cluster.Connect(workers: 1, secured).Dispose();
        cluster.Own(Worker.Start(secured, new(cluster.Data.Folder)).OrThrow());

        var table = cluster.Connect(workers: 2, secured).Open(cluster.Data.Write("rows", TwoClusters)).OrThrow();
        Assert.Equal(6, table.Paths.Count);
    }

    [Fact]
    public void An_intermediate_may_be_the_only_authority_and_its_name_alone_is_not_enough()
    {
        using var root = Authority();
        using var trusted = Authority("CN=cluster", root);
        using var namesake = Authority("CN=cluster", root);
        using var sibling = Authority("CN=sibling", root);

        Assert.True(MutualTls.Create(Certificate(trusted), trusted).IsRight);
        Assert.True(MutualTls.Create(Certificate(namesake), trusted).IsLeft);
        Assert.True(MutualTls.Create(Certificate(namesake), [namesake, root], [trusted]).IsLeft);
        Assert.True(MutualTls.Create(Certificate(sibling), [sibling, trusted, root], [trusted]).IsLeft);
    }

    [Fact]
    public void A_certificate_that_lacks_a_use_is_refused_at_once_with_that_reason()
    {
        using var authority = Authority();
        var ofClient = MutualTls.Create(Certificate(authority, use: "1.3.6.1.5.5.7.3.2"), authority).OrThrow();

        Assert.Contains(
            "lacks clientAuth",
            Failure(MutualTls.Create(Certificate(authority, use: "1.3.6.1.5.5.7.3.1"), authority)).Message
        );
        Assert.Contains(
            "lacks serverAuth",
            Failure(Worker.Start(new("ssl=true") { Tls = ofClient }, new("."))).Message
        );
    }

    /// <summary>The addresses are those reserved for documentation, and the check opens no socket.</summary>
    [Theory]
    [InlineData("127.0.0.1", false, null)]
    [InlineData("::1", false, null)]
    [InlineData("192.0.2.1", false, "needs mutual TLS")]
    [InlineData("2001:db8::1", false, "needs mutual TLS")]
    [InlineData("0.0.0.0", false, "needs mutual TLS")]
    [InlineData("0.0.0.0", true, "Give its own address")]
    [InlineData("192.0.2.1", true, null)]
    public void Any_address_but_loopback_needs_mutual_TLS(string address, bool hasTls, string? cause)
    {
        var refusal = Worker.Refusal(IPAddress.Parse(address), hasTls);

        Assert.Equal(cause is null, refusal is null);
        Assert.Contains(cause ?? "", refusal?.Message ?? "");
    }

    [Fact]
    public void A_certificate_of_another_authority_is_refused_at_once()
    {
        using var authority = Authority();
        using var stranger = Authority();
        using var certificate = Certificate(stranger);

        Assert.Contains("did not sign it", Failure(MutualTls.Create(certificate, authority)).Message);
    }

    /// <summary>
    /// Whether a worker of this test speaks to a TLS client. Orleans sends a greeting on a connection that it accepts.
    /// </summary>
    private static bool IsGreeted(IPEndPoint worker, X509Certificate2 certificate)
    {
        using var connection = new TcpClient();
        connection.ReceiveTimeout = (int)ServerProcess.Patience.TotalMilliseconds;
        connection.Connect(worker);
        using var tls = new SslStream(connection.GetStream());
        try
        {
            tls.AuthenticateAsClient(
                new SslClientAuthenticationOptions
                {
                    TargetHost = "worker",
                    ApplicationProtocols = [new("Orleans1")],
                    LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate,
                    RemoteCertificateValidationCallback = (_, shown, _, _) =>
                        shown?.Subject is "CN=member" or "CN=emfit",
                }
            );
            return tls.ReadByte() >= 0;
        }
        catch (Exception refusal) when (refusal is IOException or AuthenticationException)
        {
            return false;
        }
    }

    private static X509Certificate2 Authority(string name = "CN=authority", X509Certificate2 signer = null) =>
        Issue(name, signer, X509BasicConstraintsExtension.CreateForCertificateAuthority());

    private static X509Certificate2 Certificate(X509Certificate2 authority, string use = null) =>
        Issue(
            "CN=member",
            authority,
            use is null ? null : new X509EnhancedKeyUsageExtension([new Oid(use)], critical: false)
        );

    /// <summary>It has the name of every default credential, and another key.</summary>
    private static X509Certificate2 OfAnotherUser() => Issue("CN=emfit", signer: null, extension: null);

    private static X509Certificate2 Issue(string name, X509Certificate2 signer, X509Extension extension)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(name, key, HashAlgorithmName.SHA256);
        if (extension is not null)
            request.CertificateExtensions.Add(extension);
        if (signer is null)
            return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));

        using var signed = request.Create(signer, signer.NotBefore, signer.NotAfter, Guid.NewGuid().ToByteArray());
        return signed.CopyWithPrivateKey(key);
    }

    /// <summary>Writes a new member's certificates as --tls reads them, and returns the folder.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="signer">What signs the member's.</param>
    /// <param name="roots">The authorities, where the signer is only an intermediate.</param>
    private static string WriteCertificates(
        string folder,
        X509Certificate2 signer,
        X509Certificate2Collection roots = null
    )
    {
        using var certificate = Certificate(signer);
        using var key = certificate.GetECDsaPrivateKey();
        X509Certificate2Collection chain = roots is null ? [certificate] : [certificate, signer];

        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "ca.crt"), (roots ?? [signer]).ExportCertificatePems());
        File.WriteAllText(Path.Combine(folder, "tls.crt"), chain.ExportCertificatePems());
        File.WriteAllText(Path.Combine(folder, "tls.key"), key.ExportPkcs8PrivateKeyPem());
        return folder;
    }
}
