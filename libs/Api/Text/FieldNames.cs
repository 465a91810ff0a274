using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>The keys by which users name a message's fields.</summary>
public static class FieldNames
{
    /// <summary>By its name in snake_case or in lowerCamelCase.</summary>
    public static FieldDescriptor? Find(this MessageDescriptor message, string? key) =>
        message.Fields.InDeclarationOrder().FirstOrDefault(field => field.Name == key || field.JsonName == key);

    /// <summary>The block that one word stands for, as in <c>procedure: exact</c>.</summary>
    public static FieldDescriptor? ShortChoice(this MessageDescriptor message, string word) =>
        message.Find(word.Replace('-', '_')) is { FieldType: FieldType.Message, RealContainingOneof: not null } choice
            ? choice
            : null;

    /// <summary>The words that a field can be. Empty where it takes a number or any text.</summary>
    public static string[] Choices(this FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.Bool => ["true", "false"],
            FieldType.Enum => [.. field.EnumType.Values.Skip(1).Select(Wording.ShortName)],
            _ => [],
        };

    /// <summary>The field that an unknown key most likely means. Actuaries know the CVaR by other names.</summary>
    public static string? Nearest(this MessageDescriptor message, string key) =>
        key.ToLowerInvariant() is "cte" or "tvar" or "es" or "expected_shortfall" && message.Find("cvar") is { } cvar
            ? cvar.Name
            : Wording.Nearest(key, Names(message));

    /// <summary>What to write in place of an unknown key.</summary>
    public static string Advice(this MessageDescriptor message, string key) =>
        message.Nearest(key) is { } nearest ? $"did you mean {nearest}?"
        : Names(message).Any() ? $"use {Wording.Alternatives(Names(message))}"
        : "there are no settings here";

    private static IEnumerable<string> Names(MessageDescriptor message) =>
        message.Fields.InDeclarationOrder().Select(field => field.Name);
}
