using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;

namespace Nestor.Gateway;

internal enum Role
{
    None,
    Viewer,
    Operator,
}

internal sealed record Caller(string Name, Role Role);

/// <summary>Who may come in, from the environment. No message here quotes a secret.</summary>
public sealed class SecuritySettings
{
    private const int ShortestKey = 16;

    /// <summary>By the hash of the key, so that the time of a look-up says nothing about it.</summary>
    private readonly Dictionary<string, Caller> keys = [];

    /// <exception cref="InputException">
    /// When a setting is wrong, or the host is beyond loopback with no authentication.
    /// </exception>
    public SecuritySettings(IPAddress host)
    {
        string entries =
            $"{Setting.Text("NESTOR_API_KEYS")}\n"
            + $"{(Setting.File("NESTOR_API_KEYS_FILE") is { } file ? File.ReadAllText(file) : "")}";
        foreach (
            var (i, entry) in entries
                .Split('\n')
                .Where(line => !line.TrimStart().StartsWith('#'))
                .SelectMany(line =>
                    line.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                )
                .Index()
        )
        {
            if (
                entry.Split(':', 3, StringSplitOptions.TrimEntries)
                    is not [{ Length: > 0 } name, ("viewer" or "operator") and var role, { Length: >= ShortestKey } key]
                || !keys.TryAdd(Hash(key), new Caller(name, Enum.Parse<Role>(role, ignoreCase: true)))
            )
            {
                throw new InputException(
                    $"API key {i + 1} must be NAME:viewer:KEY or NAME:operator:KEY, "
                        + $"with a key of its own of at least {ShortestKey} characters."
                );
            }
        }

        if (keys.Count == 0 && Setting.Text("NESTOR_API_KEYS_FILE") is not null)
        {
            throw new InputException("NESTOR_API_KEYS_FILE has no keys.");
        }

        if (
            Authority is not null
            && (
                Audience is null
                || !Uri.TryCreate(Authority, UriKind.Absolute, out Uri? issuer)
                || !(issuer.Scheme == "https" || issuer.IsLoopback)
            )
        )
        {
            throw new InputException("NESTOR_JWT_AUTHORITY must be an https address, and needs NESTOR_JWT_AUDIENCE.");
        }

        if (!IPAddress.IsLoopback(host) && IsOpen)
        {
            throw new InputException(
                $"--host {host} is beyond loopback, which needs authentication: set NESTOR_API_KEYS, "
                    + "NESTOR_API_KEYS_FILE or NESTOR_JWT_AUTHORITY."
            );
        }

        ReadCertificate();
    }

    /// <summary>With no authentication, every caller is an operator.</summary>
    internal bool IsOpen => keys.Count == 0 && Authority is null;

    internal string? Authority { get; } = Setting.Text("NESTOR_JWT_AUTHORITY");

    internal string? Audience { get; } = Setting.Text("NESTOR_JWT_AUDIENCE");

    internal string RoleClaim { get; } = Setting.Text("NESTOR_JWT_ROLE_CLAIM") ?? "roles";

    internal string ViewerRole { get; } = Setting.Text("NESTOR_JWT_VIEWER_ROLE") ?? "viewer";

    internal string OperatorRole { get; } = Setting.Text("NESTOR_JWT_OPERATOR_ROLE") ?? "operator";

    internal string[] AllowedHosts { get; } =
        Setting.Text("NESTOR_ALLOWED_HOSTS")?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    /// <summary>Null if no proxy is trusted.</summary>
    internal ForwardedHeadersOptions? Forwarding { get; } = TrustedProxies.Read();

    internal int RequestsPerSecond { get; } = (int)(Setting.Number("NESTOR_RATE_LIMIT", 1, 1_000_000) ?? 200);

    internal X509Certificate2? Certificate { get; private set; }

    internal X509Certificate2Collection Chain { get; } = [];

    internal Caller? CallerWith(string key) => keys.GetValueOrDefault(Hash(key));

    private static string Hash(string key) => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(key)));

    private void ReadCertificate()
    {
        string? certificate = Setting.File("NESTOR_TLS_CERT");
        string? key = Setting.File("NESTOR_TLS_KEY");
        try
        {
            if ((certificate ?? key) is not null)
            {
                Certificate = X509Certificate2.CreateFromPemFile(certificate!, key);
                Chain.ImportFromPemFile(certificate!);
            }
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(
                "NESTOR_TLS_CERT and NESTOR_TLS_KEY must be PEM files of a certificate and of its key."
            );
        }
    }
}
