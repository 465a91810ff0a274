using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <param name="Summary">The comment at its top.</param>
public sealed record Example(string Name, string Summary, string Text, RunSpec Spec);

/// <summary>The shipped specs, and the files that they name.</summary>
public static class Examples
{
    private const string Prefix = "examples/";
    private const string Ending = ".yaml";

    public static IReadOnlyList<Example> Shipped { get; } =
    [
        .. typeof(Examples)
            .Assembly.GetManifestResourceNames()
            .Where(name =>
                name.StartsWith(Prefix, StringComparison.Ordinal) && name.EndsWith(Ending, StringComparison.Ordinal)
            )
            .Select(name => Read(name[Prefix.Length..^Ending.Length]))
            .OrderBy(example => example.Spec.Study is not null)
            .ThenBy(example => example.Name, StringComparer.Ordinal),
    ];

    /// <summary>Those that need no file.</summary>
    public static IReadOnlyList<Example> All { get; } = [.. Shipped.Where(example => !example.Spec.Files().Any())];

    /// <summary>What a new run's form opens on.</summary>
    public static Example Default { get; } = All.Single(example => example.Name == "gmwb");

    /// <summary>The plainest with this subject.</summary>
    public static Example For(Google.Protobuf.Reflection.FieldDescriptor subject) =>
        All.Where(example => subject.Accessor.HasValue(example.Spec)).MinBy(example => example.Name.Length)!;

    public static string TextOf(string file)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(Prefix + file)!);
        return reader.ReadToEnd();
    }

    private static Example Read(string name)
    {
        string text = TextOf(name + Ending);
        return new Example(
            name,
            string.Join(' ', text.Split('\n').TakeWhile(line => line.StartsWith('#')).Select(line => line[1..].Trim())),
            text,
            new SpecDocument(text).Spec
        );
    }
}
