using System.Text;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;

namespace Nestor.Hosting.Services;

/// <summary>
/// Reads a REST request before the transcoder, which would pass over a misspelt key in silence and answer another
/// question.
/// </summary>
internal static class StrictRest
{
    private const int MostFaults = 20;

    public static async Task CheckAsync(HttpContext context, RequestDelegate next)
    {
        List<Fault> faults = [];
        if (context.GetEndpoint()?.Metadata.GetMetadata<GrpcJsonTranscodingMetadata>() is { } route)
        {
            MessageDescriptor input = route.MethodDescriptor.InputType;
            string body = route.HttpRule.Body;
            faults.AddRange(
                context
                    .Request.Query.Keys.SelectMany(key => QueryFaults(body == "*" ? null : input, key))
                    .Take(MostFaults)
            );
            if (faults.Count == 0 && context.Request.Query.Count > 0)
            {
                context.Request.Query = WithFullChoices(input, context.Request.Query);
            }

            if (body.Length != 0)
            {
                faults.AddRange(
                    await ReadBodyAsync(context.Request, body == "*" ? input : input.FindFieldByName(body).MessageType)
                );
            }
        }

        await (faults.Count > 0 ? FaultStatus.ToException(faults).ToResult().ExecuteAsync(context) : next(context));
    }

    /// <summary>A query may name a choice as a spec does, such as log_return. The transcoder knows only full names.</summary>
    private static QueryCollection WithFullChoices(MessageDescriptor input, IQueryCollection query)
    {
        StringValues Expanded(string key, StringValues values)
        {
            FieldDescriptor? field = null;
            foreach (string step in key.Split('.'))
            {
                field = (field?.MessageType ?? input).Find(step);
            }

            IList<EnumValueDescriptor> choices = field!.FieldType == FieldType.Enum ? field.EnumType.Values : [];
            return new([
                .. values.Select(text => choices.FirstOrDefault(choice => choice.ShortName() == text)?.Name ?? text),
            ]);
        }

        return new(query.ToDictionary(pair => pair.Key, pair => Expanded(pair.Key, pair.Value)));
    }

    /// <summary>Leaves the body as JSON in UTF-8, whatever it came as. A spec may be YAML.</summary>
    private static async Task<IReadOnlyList<Fault>> ReadBodyAsync(HttpRequest request, MessageDescriptor message)
    {
        bool isSpec = message == RunSpec.Descriptor;
        int most = isSpec ? Limits.SpecBytes : Limits.RequestBytes;
        if (
            await TextFile.ReadAllAsync(
                request.Body,
                (int)Math.Min(request.ContentLength ?? most, most),
                request.HttpContext.RequestAborted
            )
            is not { } text
        )
        {
            return
            [
                isSpec
                    ? SpecDocument.TooLarge
                    : new Fault("", $"the request is larger than the limit of {most >> 20} MiB"),
            ];
        }

        SpecDocument? document = isSpec ? new SpecDocument(text) : null;
        if (document is { Faults.Count: > 0 })
        {
            bool flattened =
                request.HasFormContentType
                && text.Length > 0
                && !text.Contains('\n')
                && !text.TrimStart().StartsWith('{');
            return flattened
                ?
                [
                    new Fault("", "the spec came as one line; curl's -d drops line breaks, so use --data-binary"),
                    .. document.Faults,
                ]
                : document.Faults;
        }

        byte[] json = Encoding.UTF8.GetBytes(document is null ? text : JsonFormatter.Default.Format(document.Spec));
        request.Body = new MemoryStream(json);
        request.ContentType = "application/json";
        request.ContentLength = json.Length;
        try
        {
            using JsonDocument parsed = JsonDocument.Parse(json);
            return [.. UnknownKeys(message, parsed.RootElement, "").Take(MostFaults)];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return
            [
                new Fault(
                    "",
                    text.Length == 0
                        ? "the body is empty; it must be JSON, such as {}"
                        : $"the body is not JSON: {Wording.ClipTo(error.Message, 200)}"
                ),
            ];
        }
    }

    /// <summary>Values of the wrong type are left to the transcoder, which refuses them.</summary>
    private static IEnumerable<Fault> UnknownKeys(MessageDescriptor message, JsonElement value, string path) =>
        message.File.Package == "google.protobuf" ? []
        : value.ValueKind == JsonValueKind.Array
            ? value.EnumerateArray().SelectMany((item, i) => UnknownKeys(message, item, $"{path}[{i}]"))
        : value.ValueKind != JsonValueKind.Object ? []
        : value
            .EnumerateObject()
            .SelectMany(property =>
                (
                    Field: message.Find(property.Name),
                    Path: $"{path}{(path.Length > 0 ? "." : "")}{Wording.Clip(property.Name)}"
                ) switch
                {
                    { Field: null } unknown =>
                    [
                        new Fault(unknown.Path, $"unknown key; {message.Advice(property.Name)}"),
                    ],
                    { Field: { FieldType: FieldType.Message, IsMap: false } } known => UnknownKeys(
                        known.Field.MessageType,
                        property.Value,
                        known.Path
                    ),
                    _ => [],
                }
            );

    /// <param name="message">Null if the whole request is in the body.</param>
    /// <param name="key">Such as <c>plan.retirement_age</c>.</param>
    private static Fault[] QueryFaults(MessageDescriptor? message, string key)
    {
        foreach (string step in key.Split('.'))
        {
            if (message?.Find(step) is not { } field)
            {
                return
                [
                    new Fault(
                        Wording.Clip(key),
                        $"unknown query parameter{(message is null ? "" : $"; {message.Advice(step)}")}"
                    ),
                ];
            }

            message = field.FieldType == FieldType.Message ? field.MessageType : null;
        }

        return [];
    }
}
