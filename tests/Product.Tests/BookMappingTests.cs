using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class BookMappingTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Extract =
        "In force at the year's end\nRef;Plan;Pot;Floor\n1;ab;10,5;20\n2;AB;30;40\n3;wb;5;6\n";

    [Fact]
    public async Task An_extract_is_surveyed_before_it_can_be_read_and_after()
    {
        JsonNode unmapped = (await PostAsync("/v1/books:survey", $$"""{"spec": {{await SpecAsync("{}")}}}""")).Body;
        JsonNode mapped = (
            await PostAsync(
                "/v1/books:survey",
                $$"""{"spec": {{await SpecAsync("""{"fund": ["Pot"], "guarantee": "Floor"}""")}}}"""
            )
        ).Body;

        Assert.Equal(
            ["Ref", "Plan", "Pot", "Floor"],
            unmapped["columns"].AsArray().Select(column => (string)column["heading"])
        );
        Assert.Contains("no header was found", (string)unmapped["faults"][0]);
        Assert.Equal(
            [("ab", 2), ("wb", 1)],
            unmapped["products"].AsArray().Select(product => ((string)product["code"], (int)product["rows"]))
        );
        Assert.Equal(
            ("fund", "10,5"),
            ((string)Field(mapped, "columns.2.fields.0"), (string)Field(mapped, "columns.2.samples.0"))
        );
        Assert.StartsWith("3 policies", (string)mapped["description"]);
    }

    [Fact]
    public async Task A_mapping_is_kept_without_its_extract_and_is_replaced_only_when_asked()
    {
        async Task<HttpStatusCode> SaveAsync(string guarantee, string more = "") =>
            (
                await PostAsync(
                    "/v1/mappings",
                    $$"""{"name": "year end", {{more}} "spec": {{await SpecAsync($$"""{"guarantee": "{{guarantee}}"}""")}}}"""
                )
            ).Status;

        HttpStatusCode[] statuses =
        [
            await SaveAsync("Floor"),
            await SaveAsync("Floor"),
            await SaveAsync("Pot"),
            await SaveAsync("Pot", "\"replace\": true,"),
        ];
        JsonNode book = JsonNode.Parse(await Sandbox.Server.Http.GetStringAsync("/v1/mappings/year end"))["mapping"][
            "spec"
        ]["book"];
        await Sandbox.Server.Http.DeleteAsync("/v1/mappings/year end");

        Assert.Equal([HttpStatusCode.OK, HttpStatusCode.OK, HttpStatusCode.Conflict, HttpStatusCode.OK], statuses);
        Assert.Equal(("Pot", null, null), ((string)book["columns"]["guarantee"], book["file"], book["sha256"]));
        Assert.Equal(HttpStatusCode.NotFound, (await Sandbox.Server.Http.GetAsync("/v1/mappings/year end")).StatusCode);
    }

    private async Task<string> SpecAsync(string columns)
    {
        string hash = (string)(await PostAsync("/v1/files", Extract)).Body["sha256"];
        return $$"""{"annuity": {"period": "TIME_UNIT_MONTH"}, "book": {"file": "x.csv", "sha256": "{{hash}}", "columns": {{columns}} } }""";
    }

    private async Task<(HttpStatusCode Status, JsonNode Body)> PostAsync(string path, string body)
    {
        using var content = new StringContent(body, Encoding.UTF8, "application/json");
        using HttpResponseMessage response = await Sandbox.Server.Http.PostAsync(path, content);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync()));
    }
}
