using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <param name="Summary">The comment at its top.</param>
public sealed record Example(string Name, string Summary, string Text, RunSpec Spec);

/// <summary>The shipped specs that need no file.</summary>
internal static class Examples
{
    private const string Prefix = "examples/";

    public static IReadOnlyList<Example> All { get; } =
    [
        .. typeof(Examples).Assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)).Select(Read)
            .Where(example => !example.Spec.Files().Any()).OrderBy(example => example.Spec.Study is not null).ThenBy(example => example.Name, StringComparer.Ordinal),
    ];

    /// <summary>The plainest with this subject.</summary>
    public static Example For(Google.Protobuf.Reflection.FieldDescriptor subject) => All.Where(example => subject.Accessor.HasValue(example.Spec)).MinBy(example => example.Name.Length)!;

    private static Example Read(string resource)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(resource)!);
        string text = reader.ReadToEnd();
        return new Example(resource[Prefix.Length..], string.Join(' ', text.Split('\n').TakeWhile(line => line.StartsWith('#')).Select(line => line[1..].Trim())), text, new SpecDocument(text).Spec);
    }
}
