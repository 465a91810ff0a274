using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Web;

namespace Nestor.Harness;

/// <summary>An OpenID Connect provider on loopback. It signs anybody in at once, as a viewer named validator.</summary>
public sealed class IdentityProvider : IDisposable
{
    public const string Audience = "nestor";
    public const string ClientId = "dashboard";

    private readonly RSA key = RSA.Create(2048);
    private readonly MockHttp http;
    private string? nonce;

    /// <summary>The sandbox's servers trust it from now on.</summary>
    public IdentityProvider(Sandbox sandbox)
    {
        http = new MockHttp((url, _) => Answer(url));
        sandbox.Environment["NESTOR_JWT_AUTHORITY"] = Url;
        sandbox.Environment["NESTOR_JWT_AUDIENCE"] = Audience;
    }

    public string Url => http.Url;

    /// <param name="claims">They go beside the usual ones, or in their place.</param>
    /// <param name="signer">Another key than the provider's own, for a forgery.</param>
    public string Token(object claims, RSA? signer = null)
    {
        long now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        JsonObject body = JsonSerializer.SerializeToNode(claims)!.AsObject();
        body.TryAdd("iss", Url);
        body.TryAdd("aud", Audience);
        body.TryAdd("sub", "validator");
        body.TryAdd("iat", now);
        body.TryAdd("exp", now + 3600);
        string token = $"{Encoded(new { alg = "RS256", kid = "1" })}.{Encoded(body)}";
        byte[] signature = (signer ?? key).SignData(
            Encoding.ASCII.GetBytes(token),
            HashAlgorithmName.SHA256,
            RSASignaturePadding.Pkcs1
        );
        return $"{token}.{Base64Url.EncodeToString(signature)}";
    }

    public void Dispose()
    {
        http.Dispose();
        key.Dispose();
    }

    private static string Encoded(object json) => Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(json));

    private string Answer(Uri url)
    {
        var query = HttpUtility.ParseQueryString(url.Query);
        nonce = query["nonce"] ?? nonce;
        return url.AbsolutePath == "/authorize"
            ? $"{MockHttp.Redirect}{query["redirect_uri"]}?code=1&state={query["state"]}"
            : JsonSerializer.Serialize(Document(url.AbsolutePath));
    }

    private object Document(string path)
    {
        RSAParameters rsa = key.ExportParameters(includePrivateParameters: false);
        string[] roles = ["viewer"];
        return path switch
        {
            "/token" => new
            {
                token_type = "Bearer",
                access_token = Token(new { roles }),
                id_token = Token(new { aud = ClientId, nonce }),
            },
            "/keys" => new
            {
                keys = new[]
                {
                    new
                    {
                        kty = "RSA",
                        kid = "1",
                        n = Base64Url.EncodeToString(rsa.Modulus),
                        e = Base64Url.EncodeToString(rsa.Exponent),
                    },
                },
            },
            _ => new
            {
                issuer = Url,
                jwks_uri = $"{Url}/keys",
                authorization_endpoint = $"{Url}/authorize",
                token_endpoint = $"{Url}/token",
            },
        };
    }
}
