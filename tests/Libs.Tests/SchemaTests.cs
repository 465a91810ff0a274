using System.Text.Json;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using NJsonSchema;
using YamlDotNet.Serialization;

namespace Nestor.Libs.Tests;

public class SchemaTests
{
    private static readonly Task<JsonSchema> Schema = JsonSchema.FromJsonAsync(SpecSchema.ToJson());

    [Fact]
    public void The_committed_schema_is_that_of_the_protos() =>
        Assert.True(
            File.ReadAllText(Repository.At("docs/spec.schema.json")).TrimEnd() == SpecSchema.ToJson(),
            "Run ./nestor schema > docs/spec.schema.json"
        );

    [Fact]
    public async Task Every_example_fits_it_as_written_and_as_resolved()
    {
        JsonSchema schema = await Schema;

        Assert.All(Directory.GetFiles(Repository.At("examples"), "*.yaml").Select(File.ReadAllText), text =>
        {
            Assert.Empty(schema.Validate(AsJson(text)));
            Assert.Empty(schema.Validate(MessageWriter.ToJson(new ResolvedSpec(new SpecDocument(text).Spec).Spec)));
        });
    }

    [Theory]
    [InlineData("annuity: {ridder: gmmb}")]
    [InlineData("annuity: {rider: gmxb}")]
    [InlineData("annuity: {term: long}")]
    [InlineData("procedure: exactly")]
    [InlineData("measures: {cvar: 0.95}")]
    public async Task A_wrong_name_or_type_does_not(string text) =>
        Assert.NotEmpty((await Schema).Validate(AsJson(text)));

    private static string AsJson(string yaml) =>
        JsonSerializer.Serialize(
            new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml)
        );
}
