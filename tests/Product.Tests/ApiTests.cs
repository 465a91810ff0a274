using System.Net;
using System.Text.Json.Nodes;
using Grpc.Core;
using Nestor.Api;

namespace Nestor.Product.Tests;

public class ApiTests(SharedServer shared) : SharedServerTest(shared)
{
    [Fact]
    public async Task Rest_takes_a_spec_file_and_gives_the_result_of_the_command_line()
    {
        Server server = Sandbox.Server;
        JsonNode upload = await PostAsync(
            server,
            "/v1/files",
            File.ReadAllText(Repository.At("tests/Product.Tests/Cases/scenarios.csv"))
        );
        string id = (string)
            (
                await PostAsync(
                    server,
                    "/v1/runs",
                    File.ReadAllText(Sandbox.Spec($"scenarios: {{file: mine.csv, sha256: '{upload["sha256"]}'}}"))
                )
            )["id"];
        Assert.Contains(
            "RUN_STATE_SUCCEEDED",
            (await server.Http.GetStringAsync($"/v1/runs/{id}/watch")).TrimEnd().Split('\n')[^1]
        );
        string result = await server.Http.GetStringAsync($"/v1/runs/{id}/result");
        Assert.Equal(
            (await Sandbox.SucceedAsync("runs", "show", id, "--json", "--server", server.Url)).Output.TrimEnd(),
            result
        );
        Assert.Equal(
            40,
            JsonNode.Parse(await server.Http.GetStringAsync($"/v1/runs/{id}/losses"))["losses"].AsArray().Count
        );
        Assert.Equal(
            241,
            JsonNode.Parse(await server.Http.GetStringAsync($"/v1/runs/{id}/scenarios/3"))["dates"].AsArray().Count
        );
        Assert.NotNull(
            (await PostAsync(server, "/v1/runs:check", JsonNode.Parse(result)["spec"].ToJsonString()))["seconds"]
        );
        Assert.Equal("RUN_STATE_SUCCEEDED", (string)(await PostAsync(server, $"/v1/runs/{id}:cancel", ""))["state"]);
        (await server.Http.DeleteAsync($"/v1/runs/{id}")).EnsureSuccessStatusCode();
        Assert.Equal(HttpStatusCode.NotFound, (await server.Http.GetAsync($"/v1/runs/{id}/result")).StatusCode);
    }

    [Fact]
    public async Task A_pipe_is_uploaded_whole()
    {
        Server server = Sandbox.Server;

        Child import = await Sandbox
            .StartProgram(
                "bash",
                "-c",
                """dotnet "$0" scenarios import <(cat "$1") --name piped --json --server "$2" """,
                Repository.Program("Cli", "nestor.dll"),
                Repository.At("tests/Product.Tests/Cases/scenarios.csv"),
                server.Url
            )
            .SucceedAsync();

        Assert.Contains("40 scenarios", import.Output);
    }

    [Fact]
    public async Task Faults_have_field_paths_and_no_path_is_opened()
    {
        Server server = Sandbox.Server;
        var error = await Assert.ThrowsAsync<RpcException>(() =>
            server.SubmitAsync(
                Sandbox.Spec($"scenarios: {{file: {Sandbox.Write("s.csv", "1,1")}}}", "measures: [{var: 95}]")
            )
        );
        Assert.Equal(StatusCode.InvalidArgument, error.StatusCode);
        Assert.Equal(["measures[0].var", "scenarios.sha256"], error.Faults().Select(fault => fault.Path));

        JsonNode refusal = await PostAsync(
            server,
            "/v1/runs",
            File.ReadAllText(Sandbox.Spec("sede: 3")),
            HttpStatusCode.BadRequest
        );
        Assert.Equal("sede", (string)refusal["details"][0]["fieldViolations"][0]["field"]);

        string many = Sandbox.Spec($"measures: [{string.Join(',', Enumerable.Repeat("{var: 95}", 100))}]");
        Assert.Matches(
            @"^and \d+ more$",
            (await Assert.ThrowsAsync<RpcException>(() => server.SubmitAsync(many))).Faults()[^1].Message
        );
    }

    [Fact]
    public async Task Rest_refuses_what_it_would_otherwise_pass_over()
    {
        Server server = Sandbox.Server;
        async Task<string> RefusalAsync(Task<HttpResponseMessage> sending)
        {
            using HttpResponseMessage response = await sending;
            Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
            return (string)JsonNode.Parse(await response.Content.ReadAsStringAsync())["message"];
        }

        foreach (
            var (path, body, expected) in new[]
            {
                ("/v1/models/m:explore", """{"plan": {"retirement_age": 62}}""", "plan: unknown key; use "),
                (
                    "/v1/models/m:predict",
                    """{"rows": [{}, {"plan": {"retirementAge": 62, "retirment_age": 62}}]}""",
                    "rows[1].plan.retirment_age: unknown key; did you mean retirement_age?"
                ),
                (
                    "/v1/policies/p:trade",
                    """{"states": [{"holdings": 0}]}""",
                    "states[0].holdings: unknown key; did you mean holding?"
                ),
                ("/v1/policies/p:trade?states=1", "{}", "states: unknown query parameter"),
                ("/v1/markets:calibrate", """{"\ud800": 1}""", "the body is not JSON"),
                ("/v1/files:preview", new string('[', 1000), "the body is not JSON"),
                ("/v1/scenarios:import", "", "the body is empty"),
                (
                    "/v1/runs",
                    File.ReadAllText(Repository.At("examples/gmwb.yaml")).Replace("\n", ""),
                    "the spec came as one line"
                ),
            }
        )
        {
            Assert.StartsWith(
                expected,
                await RefusalAsync(
                    server.Http.PostAsync(path, new StringContent(body, null, "application/x-www-form-urlencoded"))
                )
            );
        }

        Assert.Equal(
            "state: unknown query parameter; did you mean states?",
            await RefusalAsync(server.Http.GetAsync("/v1/runs?pageSize=1&order_by=name&state=RUN_STATE_FAILED"))
        );
        Assert.Contains(
            "--data-binary",
            await RefusalAsync(
                server.Http.PostAsync("/v1/files", new MultipartFormDataContent { new StringContent("1,1") })
            )
        );
    }

    [Fact]
    public async Task A_port_that_is_taken_is_named_with_the_flag_for_another()
    {
        Server server = Sandbox.Server;
        Assert.Contains("--port", (await Sandbox.RunAsync("up", "--port", $"{new Uri(server.Url).Port}")).Error);
    }

    [Fact]
    public async Task A_request_id_makes_one_run_and_lists_come_in_pages()
    {
        using Server server = await Server.UpAsync(Sandbox);
        string spec = Sandbox.Spec("scenarios: {count: 10}");
        Assert.Single(
            (await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => server.SubmitAsync(spec, "once"))))
                .Select(run => run.Id)
                .Distinct()
        );
        Assert.Equal(
            StatusCode.AlreadyExists,
            (await Assert.ThrowsAsync<RpcException>(() => server.SubmitAsync(Sandbox.Spec(), "once"))).StatusCode
        );
        await server.SubmitAsync(spec);
        string newest = (await Sandbox.SucceedAsync("run", spec, "--detach", "--server", server.Url)).Output.Trim();
        ListRunsResponse first = server.Risk.ListRuns(new() { PageSize = 2 }),
            last = server.Risk.ListRuns(new() { PageToken = first.NextPageToken });
        Assert.Equal((newest, 2, 1, ""), (first.Runs[0].Id, first.Runs.Count, last.Runs.Count, last.NextPageToken));
    }

    [Fact]
    public async Task A_watch_shows_progress_and_a_small_run_passes_a_huge_one()
    {
        using Server server = await Server.UpAsync(Sandbox, "--threads", "1");
        string huge = (await server.SubmitAsync(Sandbox.Spec(Endless))).Id;
        using var watch = server.Risk.WatchRun(new() { Id = huge }, deadline: DateTime.UtcNow + Wait.Deadline);
        Assert.True(
            await watch
                .ResponseStream.ReadAllAsync()
                .AnyAsync(update => update.Run.Progress is { Fraction: > 0, SecondsLeft: > 60, Stage: "scenarios" })
        );
        await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec([.. TwoYears, "scenarios: {count: 1000}"]),
            "--server",
            server.Url
        );
        server.Risk.CancelRun(new() { Id = huge });
        Assert.Equal(RunState.Cancelled, (await watch.ResponseStream.ReadAllAsync().LastAsync()).Run.State);
    }

    [Fact]
    public async Task An_outside_client_finds_the_services_by_reflection_and_they_are_healthy()
    {
        using Server server = await Server.UpAsync(Sandbox);
        async Task<string> BufAsync(params string[] arguments) =>
            (
                await Sandbox
                    .StartProgram(
                        Repository.At("artifacts/tools/node_modules/.bin/buf"),
                        ["curl", "--protocol", "grpc", "--http2-prior-knowledge", .. arguments]
                    )
                    .SucceedAsync()
            ).Output;
        Assert.Contains("nestor.v1.RiskService/WatchRun", await BufAsync("--list-methods", server.GrpcUrl));
        Assert.Contains("SERVING", await BufAsync($"{server.GrpcUrl}/grpc.health.v1.Health/Check"));
        Assert.Equal("{}", (await BufAsync($"{server.GrpcUrl}/nestor.v1.RiskService/ListRuns")).Trim());
        Assert.Equal("Healthy", await server.Http.GetStringAsync("/healthz"));
        Assert.Contains("swagger-ui", await server.Http.GetStringAsync("/swagger"));
        JsonObject paths = JsonNode
            .Parse(await server.Http.GetStringAsync("/swagger/v1/swagger.json"))["paths"]
            .AsObject();
        Assert.All(
            new[]
            {
                "/v1/runs",
                "/v1/runs/{id}/watch",
                "/v1/runs/{id}/result",
                "/v1/files",
                "/v1/policies/{policy}:trade",
            },
            path => Assert.True(paths.ContainsKey(path), path)
        );
    }

    [Theory]
    [InlineData("Origin", "http://elsewhere.example")]
    [InlineData("Host", "rebound.example")]
    public async Task A_web_page_cannot_drive_the_server(string header, string value)
    {
        using Server server = await Server.UpAsync(Sandbox);
        server.Http.DefaultRequestHeaders.Add(header, value);
        await PostAsync(server, "/v1/runs", File.ReadAllText(Sandbox.Spec()), HttpStatusCode.Forbidden);
        Assert.Empty(server.Risk.ListRuns(new()).Runs);
    }

    private static async Task<JsonNode> PostAsync(
        Server server,
        string path,
        string body,
        HttpStatusCode expected = HttpStatusCode.OK
    )
    {
        using HttpResponseMessage response = await server.Http.PostAsync(
            path,
            body.Length > 0 ? new StringContent(body) : null
        );
        string text = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == expected, $"{response.StatusCode}: {text}");
        return JsonNode.Parse(text);
    }
}
