using System.Xml.Linq;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>The protos' comments, which the build carries into this assembly's documentation file.</summary>
public static class FieldComments
{
    private static readonly Dictionary<string, string> Comments = XDocument
        .Load(Path.Combine(AppContext.BaseDirectory, "Nestor.Api.xml"))
        .Descendants("member")
        .Where(member => member.Element("summary") is not null)
        .ToDictionary(
            member => (string)member.Attribute("name")!,
            member =>
                string.Join(
                    ' ',
                    member
                        .Element("summary")!
                        .Value.Split((char[])[' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries)
                )
        );

    /// <summary>Empty for a field with no comment.</summary>
    public static string Help(this FieldDescriptor field) =>
        Comments.GetValueOrDefault($"P:{field.ContainingType.ClrType.FullName}.{field.PropertyName}", "");
}
