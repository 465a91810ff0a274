using Nestor.Hosting.Commands;

namespace Nestor.Hosting.Services;

/// <summary>
/// Reads environment variables. An empty one is not set, and a wrong one is the user's fault.
/// A class of settings that only a server reads must be listed in DoctorCommand, so that it is checked too.
/// </summary>
public static class Setting
{
    public static string? Text(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } text ? text : null;

    public static long? Number(string name, long least, long most) =>
        Text(name) is not { } text ? null
        : long.TryParse(text, out long number) && number >= least && number <= most ? number
        : throw new InputException($"{name} must be a whole number from {least} to {most}, not '{text}'.");

    public static string? Choice(string name, params string[] choices)
    {
        string? text = Text(name)?.ToLowerInvariant();
        return text is null || choices.Contains(text)
            ? text
            : throw new InputException($"{name} must be {Api.Text.Wording.Alternatives(choices)}, not '{text}'.");
    }

    public static bool IsOn(string name) => Choice(name, "true", "false") == "true";

    /// <summary>The value is not quoted back: it may be the secret itself, put where its file's name belongs.</summary>
    public static string? File(string name)
    {
        string? path = Text(name);
        return path is null || System.IO.File.Exists(path)
            ? path
            : throw new InputException($"{name} must name a file that exists.");
    }
}
