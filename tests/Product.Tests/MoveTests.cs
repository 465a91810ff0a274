using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Nestor.Product.Tests;

/// <summary>A stored model of a book gives its liability and Greeks after moves of the market.</summary>
public class MoveTests(SharedServer shared) : SharedServerTest(shared)
{
    [Fact]
    public async Task An_imported_model_gives_the_full_revaluation_over_rest_and_streams_to_the_example_s_client()
    {
        SmallBook.Write(Sandbox);
        string model = await TrainAsync("pilot_states: 48000, pilot_inner: 64");
        SmallBook.Write(Sandbox, stocks: 0.85);
        string[] moved = [SmallBook.Market(shift: 0.008), "scenarios:", "hedge:", "procedure:"];
        JsonNode full = (await ResultAsync(SmallBook.Lines(moved)))["valuation"];
        await Sandbox.SucceedAsync("models", "export", model, "m.safetensors");
        await Sandbox.SucceedAsync("models", "delete", model);
        await Sandbox.SucceedAsync("models", "import", "m.safetensors");

        const string Rows =
            """{"rows": [{"move": {"returns": {"stocks": -0.15}, "shiftsBp": {"2y": 80, "5y": 80}}}]}""";
        using var body = new StringContent(Rows, null, "application/json");
        using HttpResponseMessage response = await Sandbox.Server.Http.PostAsync($"/v1/models/{model}:predict", body);
        JsonNode served = JsonNode.Parse(await response.Content.ReadAsStringAsync())["predictions"][0]["revaluation"];

        static double Rho(JsonNode figures) =>
            Number(figures, "sensitivities.2.value") + Number(figures, "sensitivities.3.value");
        double delta = Math.Abs(Number(full, "dollar_delta"));
        Assert.Equal(Number(full, "value"), Number(served, "value"), 0.01 * delta);
        Assert.Equal(Number(full, "sensitivities.0.value"), Number(served, "sensitivities.0.value"), 0.03 * delta);
        Assert.Equal(Number(full, "sensitivities.1.value"), Number(served, "sensitivities.1.value"), 0.03 * delta);
        Assert.Equal(1, Rho(served) / Rho(full), 0.03);

        Sandbox.Environment["PYTHONPATH"] = Sandbox.Folder;
        await Sandbox.StartProgram(Repository.At("examples/python/generate"), Sandbox.Folder).SucceedAsync();
        string address = new Uri(Sandbox.Server.GrpcUrl).Authority;
        Child client = await Sandbox
            .StartProgram("/usr/bin/python3", Repository.At("examples/python/moves.py"), model, address)
            .SucceedAsync();
        Assert.Equal(
            100,
            Regex.Count(client.Output, @"^\d+ liability [-\d,]+; delta stocks .* rho 5y", RegexOptions.Multiline)
        );
    }

    [Fact]
    public async Task A_move_beyond_the_pilot_s_is_flagged_and_a_bad_one_gets_its_own_error()
    {
        SmallBook.Write(Sandbox);
        string model = await TrainAsync("pilot_states: 2000, pilot_inner: 4");
        MarketMove[] moves =
        [
            new() { Returns = { ["stocks"] = -0.3 }, ShiftsBp = { ["5y"] = 150 } },
            new() { Returns = { ["stocks"] = -0.4 } },
            new() { ShiftsBp = { ["5y"] = -200 } },
            new() { Returns = { ["shares"] = 0.1 } },
            new() { Returns = { ["stocks"] = -10 } },
            new() { Returns = { ["bonds"] = double.NaN } },
            new() { ShiftsBp = { ["7y"] = 1 } },
            null,
        ];
        var request = new PredictRequest
        {
            Model = model,
            Rows = { moves.Select(move => new PredictionRow { Move = move }) },
        };

        Prediction[] answers = [.. (await Sandbox.Server.Metamodels.PredictAsync(request)).Predictions];
        Child ofFile = await Sandbox.RunAsync("predict", model, Sandbox.Write("s.csv", "1,1.01,0.99\n"));

        Assert.All(answers[..3], answer => Assert.Equal(4, answer.Revaluation.Sensitivities.Count));
        Assert.Equal([false, true, true], answers[..3].Select(answer => answer.HasExtrapolation));
        Assert.Equal(
            ["move.returns", "move.returns.stocks", "move.returns.bonds", "move.shifts_bp", "move"],
            answers[3..].Select(answer => answer.Error.Split(':')[0])
        );
        Assert.Contains("Greek surface", ofFile.Error);
    }

    private async Task<string> TrainAsync(string pilot)
    {
        string[] lines = [$"procedure: {{single_stage: {{{pilot}}}}}", "audit: none", "measures: [{mean: {}}]"];
        return (string)(await ResultAsync(SmallBook.Lines(lines)))["model"];
    }
}
