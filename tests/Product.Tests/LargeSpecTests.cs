using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;

namespace Nestor.Product.Tests;

/// <summary>A resolved spec lists its files' rates, and so can be larger than a broker's message or a request.</summary>
public class LargeSpecTests : SandboxTest
{
    private const int Products = 60;

    [Fact]
    public async Task A_book_with_select_tables_for_every_product_has_the_same_bytes_on_nats_and_back_from_there()
    {
        string spec = WriteBook();
        Child alone = await Sandbox.SucceedAsync("run", spec, "--losses", "alone.csv", "--json");
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1);
        await cluster.AddMetamodelsAsync();

        JsonNode result = (
            await Sandbox.SucceedAsync("run", spec, "--losses", "nats.csv", "--json", "--server", cluster.Gateway.Url)
        ).Json;

        string id = (string)result["id"];
        Assert.InRange((await cluster.Gateway.GetAsync(id)).Spec.CalculateSize(), 2 << 20, 4 << 20);
        Assert.Equal(File.ReadAllText(Sandbox.At("alone.csv")), File.ReadAllText(Sandbox.At("nats.csv")));
        Assert.Equal($"{alone.Json["spec"]}", $"{result["spec"]}");
        Model model = (await cluster.Gateway.Metamodels.GetModelAsync(new() { Id = (string)result["model"] })).Model;
        Assert.Equal(Products, model.Spec.Book.Products.Count);
        using var events = cluster.Gateway.Risk.WatchEvents(new(), deadline: DateTime.UtcNow + Wait.Deadline);
        Run announced = (
            await events.ResponseStream.ReadAllAsync().FirstAsync(each => each.Event?.RunFinished is not null)
        )
            .Event
            .RunFinished
            .Run;
        Assert.Equal((id, Number(result, "measures.0.value")), (announced.Id, announced.Measures[0].Value));

        await Sandbox.SucceedAsync("backup", "copy", "--nats", cluster.Brokers[0].Url);
        await Sandbox.SucceedAsync("restore", "copy");
        Assert.Equal($"{result["spec"]}", $"{(await Sandbox.SucceedAsync("runs", "show", id, "--json")).Json["spec"]}");
    }

    private string WriteBook()
    {
        const int Select = 25;
        string Row(int age) =>
            string.Join(
                ',',
                Enumerable
                    .Range(0, Select + 1)
                    .Select(year => Math.Min(1e-4 * Math.Exp(0.07 * (age + year)), 1))
                    .Prepend(age)
            );
        string heading = $"issue_age,{string.Join(',', Enumerable.Range(1, Select))},ultimate";
        Sandbox.Write("select.csv", string.Join('\n', Enumerable.Range(0, 96).Select(Row).Prepend(heading)));
        IEnumerable<string> policies = Enumerable
            .Range(0, Products)
            .Select(i => $"P{i},{50 + (i % 20)},{"MF"[i % 2]},600,400,1000,2,8");
        Sandbox.Write(
            "b.csv",
            string.Join('\n', policies.Prepend("product,issue_age,sex,growth,mixed,guarantee,elapsed,remaining"))
        );
        IEnumerable<string> products = Enumerable
            .Range(0, Products)
            .Select(i =>
                $"{{name: P{i}, rider: gmdb, mortality: {{male: {{file: select.csv}}, female: {{file: select.csv}}}}}}"
            );
        return Sandbox.Spec(
            SmallBook.Lines(
                $"book: {{file: b.csv, valuation_paths: 100, products: [{string.Join(", ", products)}]}}",
                "scenarios: {count: 100}",
                "audit: none",
                "procedure: {single_stage: {pilot_states: 2000, pilot_inner: 4}}"
            )
        );
    }
}
