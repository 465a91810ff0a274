using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Specs;

/// <summary>A part of a spec that names a file.</summary>
/// <param name="Path">Of that part, such as <c>book</c>.</param>
public sealed record NamedFile(string Path, IMessage Part)
{
    public string Name => (string)Field("file").GetValue(Part);

    public string? Hash
    {
        get => Field("sha256").HasValue(Part) ? (string)Field("sha256").GetValue(Part) : null;
        set => Field("sha256").SetValue(Part, value);
    }

    private IFieldAccessor Field(string name) => Part.Descriptor.FindFieldByName(name).Accessor;
}

public static class SpecFiles
{
    /// <summary>All but those in a study's changes.</summary>
    public static IEnumerable<NamedFile> Files(this RunSpec spec) =>
        new (string Path, IMessage? Part)[]
        {
            ("scenarios", spec.Scenarios),
            ("options", spec.Options),
            ("book", spec.Book),
            ("market.curve", spec.Market?.Curve),
        }
            .Concat(spec.Scales().Select(each => (each.Path, Part: (IMessage?)each.Scale)))
            .Concat(
                spec.Mortalities()
                    .SelectMany(each =>
                        each.Mortality.Tables()
                            .Select(named => (Path: $"{each.Path}.{named.Name}", Part: (IMessage?)named.Table))
                    )
            )
            .Where(each => each.Part?.Descriptor.FindFieldByName("file").Accessor.HasValue(each.Part) == true)
            .Select(each => new NamedFile(each.Path, each.Part!));
}
