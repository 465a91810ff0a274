using System.Buffers.Text;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Net.Client;

namespace Nestor.Product.Tests;

public class SecurityTests : ClusterTest
{
    private const string Operator = "operator-secret-0123456789",
        Viewer = "viewer-secret-0123456789";

    private string Tiny => Sandbox.Spec("scenarios: {count: 10}");

    [Fact]
    public async Task Keys_give_roles_over_tls_and_a_run_records_who_started_it()
    {
        Certificates.Write(Sandbox, "127.0.0.1");
        (Sandbox.Environment["NESTOR_TLS_CERT"], Sandbox.Environment["NESTOR_TLS_KEY"]) = ("tls.crt", "tls.key");
        Sandbox.Environment["NESTOR_API_KEYS_FILE"] = Sandbox.Write(
            "keys",
            $"# Two keys, one a line.\r\nquarter end:operator:{Operator}\r\naudit:viewer:{Viewer}\r\n"
        );
        using Server server = await Server.UpAsync(Sandbox);
        Assert.Matches("^https:", server.GrpcUrl);
        Task<Child> AsAsync(string token, params string[] command)
        {
            Sandbox.Environment["NESTOR_TOKEN"] = token;
            return Sandbox.RunAsync([.. command, "--server", server.Url]);
        }

        JsonNode run = (await AsAsync(Operator, "run", Tiny, "--json")).Json;
        Assert.Equal("quarter end", (string)run["started_by"]);
        Assert.Equal(0, (await AsAsync(Viewer, "runs", "watch", (string)run["id"])).ExitCode);
        Assert.Contains("needs the operator role", (await AsAsync(Viewer, "runs", "delete", (string)run["id"])).Error);
        Assert.Contains(
            "needs the operator role",
            (await AsAsync(Viewer, "run", Repository.At("examples/own-scenarios.yaml"))).Error
        );
        Assert.Contains("NESTOR_TOKEN", (await AsAsync("wrong-secret-0123456789", "runs", "list")).Error);
        Assert.Contains("NESTOR_TOKEN", (await AsAsync("", "runs", "list")).Error);
        Assert.DoesNotContain("secret-0123456789", server.Process.Output + server.Process.Error);
    }

    [Fact]
    public async Task Tokens_of_the_identity_provider_give_roles_and_no_others_do()
    {
        using var forged = RSA.Create(2048);
        using var provider = new IdentityProvider(Sandbox);
        using Server server = await Server.UpAsync(Sandbox);
        async Task<HttpResponseMessage> SendAsync(
            HttpMethod method,
            string role,
            RSA signer = null,
            string audience = "nestor",
            int hours = 1,
            string path = "/v1/runs"
        )
        {
            long expiry = DateTimeOffset.UtcNow.AddHours(hours).ToUnixTimeSeconds();
            string token = provider.Token(
                new
                {
                    aud = audience,
                    sub = "pipeline",
                    roles = new[] { role },
                    exp = expiry,
                },
                signer
            );
            using var request = new HttpRequestMessage(method, path)
            {
                Content =
                    method == HttpMethod.Post
                        ? new StringContent(
                            path == "/v1/runs" ? File.ReadAllText(Tiny) : "{}",
                            null,
                            "application/json"
                        )
                        : null,
            };
            request.Headers.Add("Authorization", $"Bearer {token}");
            request.Headers.Add("x-nestor-user", "somebody-else");
            return await server.Http.SendAsync(request);
        }

        Assert.Equal(
            "pipeline",
            (string)
                JsonNode.Parse(await (await SendAsync(HttpMethod.Post, "operator")).Content.ReadAsStringAsync())[
                    "startedBy"
                ]
        );
        HttpResponseMessage[] answers =
        [
            await SendAsync(HttpMethod.Get, "viewer"),
            await SendAsync(HttpMethod.Post, "viewer"),
            await SendAsync(HttpMethod.Get, "guest"),
            await SendAsync(HttpMethod.Get, "operator", forged),
            await SendAsync(HttpMethod.Get, "operator", audience: "other"),
            await SendAsync(HttpMethod.Get, "operator", hours: -1),
            await SendAsync(HttpMethod.Post, "viewer", path: "/v1/policies/none:trade"),
            await SendAsync(HttpMethod.Post, "guest", path: "/v1/policies/none:trade"),
        ];
        Assert.Equal([200, 403, 403, 401, 401, 401, 404, 403], answers.Select(answer => (int)answer.StatusCode));
        Assert.DoesNotContain("eyJ", server.Process.Error);
    }

    [Fact]
    public async Task Requests_past_the_limits_on_size_and_rate_are_refused()
    {
        Sandbox.Environment["NESTOR_RATE_LIMIT"] = "2";
        using Server server = await Server.UpAsync(Sandbox);
        server.Http.DefaultRequestHeaders.ExpectContinue = true;
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            (await server.Http.PostAsync("/v1/runs", new ByteArrayContent(new byte[3 << 20]))).StatusCode
        );
        Assert.Equal(
            HttpStatusCode.OK,
            (await server.Http.PostAsync("/v1/files", new ByteArrayContent(new byte[40 << 20]))).StatusCode
        );
        Assert.Contains(
            await Task.WhenAll(Enumerable.Range(0, 60).Select(_ => server.Http.GetAsync("/v1/runs"))),
            answer => answer.StatusCode == HttpStatusCode.TooManyRequests
        );
        Assert.Equal("Healthy", await server.Http.GetStringAsync("/healthz"));
    }

    [Fact]
    public async Task A_service_needs_the_brokers_password_never_logs_it_and_refuses_direct_calls()
    {
        NatsServer nats = (
            await NatsServer.StartAsync(Sandbox, settings: "authorization { user: nestor, password: right-password }")
        )[0];
        Child refused = await Sandbox.RunAsync(
            "serve",
            "risk",
            "--nats",
            nats.Url.Replace("//", "//nestor:wrong-password@")
        );
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("refused the credentials", refused.Error);

        int port = NatsServer.FreePort();
        Child risk = Sandbox.Start(
            "serve",
            "risk",
            "--port",
            $"{port}",
            "--nats",
            nats.Url.Replace("//", "//nestor:right-password@")
        );
        await risk.PrintsAsync("is up");
        using var channel = GrpcChannel.ForAddress($"http://127.0.0.1:{port + 1}");
        using var http = new HttpClient();
        Assert.Equal(
            StatusCode.Unauthenticated,
            Assert
                .Throws<RpcException>(() =>
                    new RiskService.RiskServiceClient(channel).ListRuns(
                        new(),
                        new Metadata { { "x-nestor-peer", "guess" } }
                    )
                )
                .StatusCode
        );
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync($"http://127.0.0.1:{port}/v1/runs")).StatusCode);
        nats.Process.Signal("KILL");
        await risk.PrintsAsync("Lost the connection");
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await http.GetAsync($"http://127.0.0.1:{port}/healthz")).StatusCode
        );
        Assert.DoesNotContain("-password", refused.Error + risk.Output + risk.Error);
    }
}
