using System.Net;
using System.Text.Json;

namespace Nestor.Product.Tests;

/// <summary>Behind a company's ingress, identity provider and port mappings.</summary>
public class FrontDoorTests : SandboxTest
{
    private const string Key = "operator-secret-0123456789";

    [Theory]
    [InlineData("10.0.0.0/8, 127.0.0.1", true)]
    [InlineData("10.0.0.0/8", false)]
    public async Task Only_a_named_proxy_can_say_that_a_request_came_by_tls(string proxies, bool isTrusted)
    {
        using var provider = new IdentityProvider(Sandbox);
        Sandbox.Environment["NESTOR_OIDC_CLIENT_ID"] = IdentityProvider.ClientId;
        Sandbox.Environment["NESTOR_API_KEYS"] = $"ops:operator:{Key}";
        Sandbox.Environment["NESTOR_ALLOWED_HOSTS"] = "nestor.example";
        Sandbox.Environment["NESTOR_TRUSTED_PROXIES"] = proxies;
        Server server = await UseOwnServerAsync();
        using var ingress = new HttpClient(new HttpClientHandler { AllowAutoRedirect = false })
        {
            BaseAddress = new Uri(server.Url),
        };
        ingress.DefaultRequestHeaders.Add("X-Forwarded-Proto", "https");
        ingress.DefaultRequestHeaders.Add("X-Forwarded-Host", "nestor.example");
        ingress.DefaultRequestHeaders.Add("X-Forwarded-For", "192.0.2.7");

        HttpResponseMessage challenge = await ingress.GetAsync("/session/provider");
        HttpResponseMessage signedIn = await ingress.PostAsync(
            "/session/key",
            new FormUrlEncodedContent([new("key", Key)])
        );

        string origin = isTrusted ? "https://nestor.example" : server.Url;
        Assert.Contains($"redirect_uri={origin}/signin-oidc", Uri.UnescapeDataString(challenge.Headers.Location.Query));
        string cookie = signedIn
            .Headers.GetValues("Set-Cookie")
            .Single(each => each.StartsWith("nestor-session", StringComparison.Ordinal));
        Assert.Equal(isTrusted, cookie.Contains("; secure"));
        Assert.All(challenge.Headers.GetValues("Set-Cookie"), each =>
            Assert.Equal(isTrusted, each.Contains("; secure"))
        );
    }

    [Theory]
    [InlineData("realm_access.roles", """{"realm_access": {"roles": ["offline", "operator"]}}""")]
    [InlineData("resource_access.risk.app.roles", """{"resource_access": {"risk.app": {"roles": ["operator"]}}}""")]
    public async Task Roles_are_read_from_a_nested_claim_and_from_nowhere_else(string path, string claims)
    {
        using var provider = new IdentityProvider(Sandbox);
        Sandbox.Environment["NESTOR_JWT_ROLE_CLAIM"] = path;
        Server server = await UseOwnServerAsync();
        async Task<HttpStatusCode> DeleteAsync(string json)
        {
            server.Http.DefaultRequestHeaders.Authorization = new("Bearer", provider.Token(JsonElement.Parse(json)));
            return (await server.Http.DeleteAsync("/v1/runs/none")).StatusCode;
        }

        Assert.Equal(HttpStatusCode.NotFound, await DeleteAsync(claims));
        Assert.Equal(HttpStatusCode.Forbidden, await DeleteAsync(claims.Replace("roles", "groups")));
        Assert.Equal(HttpStatusCode.Forbidden, await DeleteAsync("""{"roles": ["operator"]}"""));
    }

    [Fact]
    public async Task A_remapped_port_takes_every_call_and_no_key_goes_to_whoever_has_the_server_s_own_number()
    {
        Sandbox.Environment["NESTOR_API_KEYS"] = $"ops:operator:{Key}";
        Sandbox.Environment["NESTOR_TOKEN"] = Key;
        using Server server = await Server.UpAsync(Sandbox);
        using var mapped = new Relay(new Uri(server.Url).Port);
        using var mappedGrpc = new Relay(new Uri(server.GrpcUrl).Port);

        // These two pass HTTP/1.1 alone. The second stands for another deployment, whose port has this server's number.
        string about = await server.Http.GetStringAsync("/v1/server");
        using var proxy = new MockHttp((_, _) => about);
        using var other = new MockHttp(
            (_, _) => $$"""{"grpcPort": {{new Uri(server.GrpcUrl).Port}}, "deployment": "another"}"""
        );

        mappedGrpc.Cut();
        await Sandbox.SucceedAsync(
            "run",
            Repository.At("examples/own-scenarios.yaml"),
            "--server",
            $"127.0.0.1:{mapped.Port}"
        );
        mappedGrpc.Mend(resets: true);
        Assert.Contains(
            "succeeded",
            (await Sandbox.SucceedAsync("runs", "list", "--server", $"127.0.0.1:{mappedGrpc.Port}")).Output
        );
        Assert.Contains("succeeded", (await Sandbox.SucceedAsync("runs", "list", "--server", proxy.Url)).Output);
        Assert.Contains(
            "the same server does not answer",
            (await Sandbox.RunAsync("runs", "list", "--server", other.Url)).Error
        );
    }
}
