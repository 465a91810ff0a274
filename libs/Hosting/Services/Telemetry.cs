using System.Collections;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Nestor.Api;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Nestor.Hosting.Services;

/// <summary>Logs, traces and metrics.</summary>
public static class Telemetry
{
    public static ActivitySource Source { get; } = new("Nestor");

    public static Meter Meter { get; } = new("Nestor");

    /// <summary>Traces and metrics belong to the process, so only one of its hosts adds them.</summary>
    public static void AddTracesAndMetrics(this WebApplicationBuilder builder, string service)
    {
        builder.Configuration.AddInMemoryCollection(
            Environment
                .GetEnvironmentVariables()
                .Cast<DictionaryEntry>()
                .Select(variable => KeyValuePair.Create((string)variable.Key, (string?)variable.Value))
                .Where(variable => variable.Key.StartsWith("OTEL_", StringComparison.Ordinal))
        );
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService($"nestor-{service}", serviceVersion: Product.Version))
            .WithMetrics(metrics =>
                metrics.AddMeter(Meter.Name, "Microsoft.AspNetCore.Hosting", "System.Runtime").AddPrometheusExporter()
            );
        if (
            (Setting.Text("OTEL_EXPORTER_OTLP_ENDPOINT") ?? Setting.Text("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"))
            is not null
        )
        {
            telemetry.WithTracing(traces =>
                traces.AddSource(Source.Name, "Microsoft.AspNetCore", "System.Net.Http").AddOtlpExporter()
            );
        }
    }

    /// <summary>
    /// To standard error: lines for a terminal, and JSON for anything else. Only the product's own events follow the
    /// level, so no header reaches a log.
    /// </summary>
    internal static void AddLog(this ILoggingBuilder logging)
    {
        var settings = new LogSettings();
        if (settings.IsJson)
        {
            logging.AddJsonConsole(format =>
                (format.IncludeScopes, format.UseUtcTimestamp, format.TimestampFormat) = (true, true, "O")
            );
        }
        else
        {
            logging.AddSimpleConsole(format => (format.SingleLine, format.TimestampFormat) = (true, "HH:mm:ss "));
        }

        logging
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure(options =>
                options.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId
            )
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Nestor", settings.Level)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)
            .AddFilter("Yarp", LogLevel.Error);
    }
}
