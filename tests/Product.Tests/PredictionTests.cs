using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace Nestor.Product.Tests;

public class PredictionTests(SharedServer shared) : SharedServerTest(shared)
{
    [Fact]
    public async Task A_stream_answers_in_order_in_batches_and_a_bad_row_gets_its_own_error()
    {
        Server server = await UseOwnServerAsync();
        string model = await TrainAsync("lstm, epochs: 2");
        PredictionRow[] rows = [.. Enumerable.Range(0, 12_000).Select(Row)];
        (rows[5].Returns[3], rows[6].Returns[0], rows[8].Returns[2]) = (float.NaN, -1, -0.9f);
        rows[7].Returns.RemoveAt(0);
        using var call = server.Metamodels.StreamPredictions();
        Task<List<Prediction>> reading = call
            .ResponseStream.ReadAllAsync()
            .SelectMany(response => response.Predictions)
            .ToListAsync()
            .AsTask();
        foreach (
            PredictionRow[] some in rows[..9000]
                .Chunk(1)
                .Concat([
                    [],
                    rows[9000..],
                ])
        )
        {
            await call.RequestStream.WriteAsync(
                new StreamPredictionsRequest { Model = some is [{ Id: "0" }] ? model : "", Rows = { some } }
            );
        }

        await call.RequestStream.CompleteAsync();
        List<Prediction> answers = await reading;
        Assert.Equal(rows.Select(row => row.Id), answers.Select(answer => answer.Id));
        Assert.Equal(
            ["5 returns[3]", "6 returns[0]", "7 returns"],
            answers.Where(answer => answer.HasError).Select(answer => $"{answer.Id} {answer.Error.Split(':')[0]}")
        );
        Assert.True(answers[8] is { HasLoss: true, HasExtrapolation: true });
        Assert.InRange(answers.Count(answer => answer.HasExtrapolation), 1, 240);
        Assert.All([0, 9, 4000, 11_999], i =>
            Assert.Equal(
                server.Metamodels.Predict(new PredictRequest { Model = model, Rows = { rows[i] } }).Predictions[0].Loss,
                answers[i].Loss,
                1e-3
            )
        );
        Assert.InRange(await CountAsync(server, "prediction_batches"), 1, 8000);
        Assert.Equal(
            StatusCode.NotFound,
            Assert
                .Throws<RpcException>(() => server.Metamodels.Predict(new PredictRequest { Model = "none" }))
                .StatusCode
        );
    }

    [Fact]
    public async Task A_caller_that_does_not_read_is_made_to_wait_and_loses_nothing()
    {
        const int Requests = 3000;
        string model = await TrainAsync("linear");
        Server server = Sandbox.Server;
        var request = new StreamPredictionsRequest
        {
            Model = model,
            Rows = { Enumerable.Repeat(new PredictionRow(Row(1)) { Id = new string('x', 200) }, 100) },
        };
        using var call = server.Metamodels.StreamPredictions();
        int sent = 0;
        Task writing = Task.Run(async () =>
        {
            for (; sent < Requests; sent++)
            {
                await call.RequestStream.WriteAsync(request);
            }

            await call.RequestStream.CompleteAsync();
        });
        for (int before = -1; before != sent || sent == 0; await Task.Delay(1500))
        {
            before = sent;
        }

        Assert.InRange(sent, 1, Requests - 1);
        Assert.Equal(Requests, await call.ResponseStream.ReadAllAsync().CountAsync());
        await writing;
    }

    [Fact]
    public async Task The_command_predicts_a_file_as_a_run_on_it_does_and_flags_what_the_model_never_saw()
    {
        string model = await TrainAsync("delta_surface");
        Sandbox.Write(
            "own.csv",
            "scenario,period,growth\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 1500)
                        .SelectMany(i =>
                            Row(i)
                                .Returns.Select(
                                    (x, t) => $"{(i == 0 ? "=crash" : $"s{i}")},{t + 1},{(i == 0 ? 0.75 : 1.0 + x)}\n"
                                )
                        )
                )
        );
        Child predict = await Sandbox.SucceedAsync("predict", model, "own.csv");
        Assert.Matches(
            "^scenario,loss,note\n'=crash,[-0-9.]+,\"its mean return is -0.25, and training saw",
            predict.Output
        );
        Assert.Contains("outside what the model was trained on", predict.Error);
        double[] expected = Column(
            await Sandbox.LossesAsync(
                Sandbox.Spec([
                    .. TwoYears,
                    "scenarios: {file: own.csv}",
                    $"procedure: {{single_stage: {{metamodel: {{model: '{model}'}}}}}}",
                ])
            )
        );
        Assert.Equal(
            expected.Select(loss => Math.Round(loss, 6)),
            predict.Output.TrimEnd().Split('\n').Skip(1).Select(line => Math.Round(double.Parse(line.Split(',')[1]), 6))
        );

        Child tooShort = await Sandbox.RunAsync("predict", model, Sandbox.Write("short.csv", "1,1.01,0.99\n"));
        Assert.Equal((2, ""), (tooShort.ExitCode, tooShort.Output));
        Assert.Contains("short.csv: the scenarios are too short", tooShort.Error);
    }

    [Fact]
    public async Task A_viewer_can_predict_from_python_and_over_rest_but_cannot_change_the_registry()
    {
        UseNoServer();
        const string Key = "0123456789abcdef";
        string model = await TrainAsync("quadratic");
        (
            Sandbox.Environment["NESTOR_API_KEYS"],
            Sandbox.Environment["NESTOR_TOKEN"],
            Sandbox.Environment["PYTHONPATH"]
        ) = ($"script:viewer:{Key}", Key, Sandbox.Folder);
        using Server server = await Server.UpAsync(Sandbox);
        await Sandbox.StartProgram(Repository.At("examples/python/generate"), Sandbox.Folder).SucceedAsync();
        Child python = await Sandbox
            .StartProgram(
                "/usr/bin/python3",
                Repository.At("examples/python/predict.py"),
                model,
                new Uri(server.GrpcUrl).Authority
            )
            .SucceedAsync();
        Assert.Equal(1000, Regex.Count(python.Output, @"^\d+ -?\d+\.\d\d ", RegexOptions.Multiline));

        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", Key);
        using var body = new StringContent($"{{\"rows\": [{Row(1)}]}}", null, "application/json");
        Assert.NotNull(
            JsonNode.Parse(
                await (await server.Http.PostAsync($"/v1/models/{model}:predict", body)).Content.ReadAsStringAsync()
            )["predictions"][0]["loss"]
        );
        await Sandbox.SucceedAsync("models", "export", model, "m", "--server", server.Url);
        Assert.Equal(
            File.ReadAllBytes(Sandbox.At("m")),
            await server.Http.GetByteArrayAsync($"/v1/models/{model}/file")
        );
        Assert.Equal(HttpStatusCode.Forbidden, (await server.Http.DeleteAsync($"/v1/models/{model}")).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await server.Http.PostAsync("/v1/models:import", body)).StatusCode);
    }

    private static PredictionRow Row(int number)
    {
        var random = new Random(number);
        return new PredictionRow
        {
            Id = $"{number}",
            Returns = { Enumerable.Range(0, 24).Select(_ => (random.NextSingle() - 0.47f) * 0.14f) },
        };
    }

    private static async Task<double> CountAsync(Server server, string metric) =>
        double.Parse(
            Regex
                .Match(await server.Http.GetStringAsync("/metrics"), $@"\nnestor_{metric}_total\S* (\d+)")
                .Groups[1]
                .Value
        );

    private async Task<string> TrainAsync(string kind) =>
        (string)
            (
                await ResultAsync([
                    .. TwoYears,
                    "scenarios: {count: 2000}",
                    $"procedure: {{single_stage: {{pilot_inner: 10, metamodel: {{kind: {kind}}}}}}}",
                ])
            )["model"];
}
