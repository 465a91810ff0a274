using System.Security.Claims;
using System.Text.Json;

namespace Nestor.Gateway;

/// <summary>Reads the roles in a token, from a claim or from a path into one, such as <c>realm_access.roles</c>.</summary>
internal static class RoleClaims
{
    /// <summary>A name may itself hold dots, as a URL or a client's id does, so every split of the path is tried.</summary>
    public static IEnumerable<string> RolesAt(this ClaimsPrincipal user, string path) =>
        user.Claims.SelectMany(claim => ValuesOf(claim, path)).SelectMany(value => value.Split(' ').Append(value));

    private static IEnumerable<string> ValuesOf(Claim claim, string path)
    {
        if (claim.Type == path)
        {
            return [claim.Value];
        }

        // The type tells an object from a string that only looks like one.
        return claim.ValueType == "JSON" && Below(claim.Type, path) is { } rest
            ? ValuesAt(JsonElement.Parse(claim.Value), rest)
            : [];
    }

    private static IEnumerable<string> ValuesAt(JsonElement json, string path) =>
        (json.ValueKind, path) switch
        {
            (JsonValueKind.String, "") => [json.GetString()!],
            (JsonValueKind.Array, "") => json.EnumerateArray().SelectMany(item => ValuesAt(item, "")),
            (JsonValueKind.Object, not "") => json.EnumerateObject()
                .SelectMany(field => Below(field.Name, path) is { } rest ? ValuesAt(field.Value, rest) : []),
            _ => [],
        };

    /// <summary>What is left of a path after its first name. Null if it starts with another.</summary>
    private static string? Below(string name, string path)
    {
        if (path == name)
        {
            return "";
        }

        return path.StartsWith($"{name}.", StringComparison.Ordinal) ? path[(name.Length + 1)..] : null;
    }
}
