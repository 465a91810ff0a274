using Microsoft.Extensions.Logging;

namespace Nestor.Hosting.Services;

/// <summary>How a server writes its log, from the environment.</summary>
public sealed class LogSettings
{
    /// <summary>By default, a terminal gets lines of text and anything else gets JSON.</summary>
    public bool IsJson { get; } =
        Setting.Choice("NESTOR_LOG_FORMAT", "json", "text") is { } format
            ? format == "json"
            : Console.IsErrorRedirected;

    public LogLevel Level { get; } =
        Enum.Parse<LogLevel>(
            Setting.Choice("NESTOR_LOG_LEVEL", "debug", "information", "warning", "error") ?? "information",
            ignoreCase: true
        );
}
