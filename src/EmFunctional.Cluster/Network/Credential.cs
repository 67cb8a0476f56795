using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EmFunctional.Cluster;

/// <summary>
/// What stands in where no certificates are given: one that is its own authority. Only those who can read its key are
/// served.
/// </summary>
internal static class Credential
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    private const UnixFileMode OthersEnter = UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>It is replaced by deleting it, and should never lapse by itself.</summary>
    private const int YearsOfLife = 100;

    /// <summary>That of this process's user. A fault is thrown.</summary>
    public static MutualTls OfUser()
    {
        var data = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return data != ""
            ? In(Path.Join(data, "emfit", "credential"))
            : throw Faults.Invalid("This user has no home folder in which to keep a credential. Give certificates.");
    }

    /// <summary>The one in a folder, which is made on first use. A fault is thrown.</summary>
    public static MutualTls In(string folder)
    {
        try
        {
            if (!Directory.Exists(folder))
                Make(folder);
            if (!OperatingSystem.IsWindows() && (File.GetUnixFileMode(folder) & OthersEnter) != 0)
                throw Faults.Invalid($"Other users can enter {folder}. Delete it, and a new credential is made.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Faults.Invalid($"No credential can be kept in {folder}. {fault.Message}");
        }
        return MutualTls.FromFolder(folder).OrThrow();
    }

    /// <summary>One that never leaves this process's memory.</summary>
    public static MutualTls OfProcess()
    {
        using var key = NewKey();
        using var signed = SelfSigned(key);
        var certificate = WithUsableKey(signed);
        return MutualTls.Create(certificate, certificate).OrThrow();
    }

    /// <summary>Windows cannot use a key for TLS until it has been through PKCS #12.</summary>
    public static X509Certificate2 WithUsableKey(X509Certificate2 certificate) =>
        X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), password: null);

    /// <summary>The folder is filled under another name, so that processes which start together agree on one.</summary>
    private static void Make(string folder)
    {
        var draft = $"{folder}-{Path.GetRandomFileName()}";
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(draft);
        else
            Directory.CreateDirectory(draft, OwnerOnly);

        using var key = NewKey();
        using var certificate = SelfSigned(key);
        File.WriteAllText(Path.Join(draft, "ca.crt"), certificate.ExportCertificatePem());
        File.WriteAllText(Path.Join(draft, "tls.crt"), certificate.ExportCertificatePem());
        File.WriteAllText(Path.Join(draft, "tls.key"), key.ExportPkcs8PrivateKeyPem());
        try
        {
            Directory.Move(draft, folder);
        }
        catch (IOException) when (Directory.Exists(folder))
        {
            Directory.Delete(draft, recursive: true);
        }
    }

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static X509Certificate2 SelfSigned(ECDsa key)
    {
        var now = DateTimeOffset.UtcNow;
        var request = new CertificateRequest("CN=emfit", key, HashAlgorithmName.SHA256);
        return request.CreateSelfSigned(now.AddDays(-1), now.AddYears(YearsOfLife));
    }
}
