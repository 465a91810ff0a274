using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Nestor.Harness;

public static class Certificates
{
    /// <summary>
    /// Writes tls.crt and tls.key for a loopback address, and has the sandbox's processes trust them.
    /// </summary>
    public static void Write(Sandbox sandbox, string address)
    {
        using var key = RSA.Create(2048);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Parse(address));
        var request = new CertificateRequest("CN=nestor-test", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
        {
            CertificateExtensions = { names.Build() },
        };
        using X509Certificate2 certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        sandbox.Environment["SSL_CERT_FILE"] = sandbox.Write("tls.crt", certificate.ExportCertificatePem());
        sandbox.Write("tls.key", key.ExportPkcs8PrivateKeyPem());
    }
}
