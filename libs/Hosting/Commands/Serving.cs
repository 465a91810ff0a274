using System.CommandLine;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Nestor.Hosting.Services;

namespace Nestor.Hosting.Commands;

/// <summary>What every long-running command shares: its flags, and running until a signal.</summary>
public static class Serving
{
    private const int MostThreads = 1024;

    private static readonly Option<string?> Nats = new("--nats")
    {
        Description =
            "The NATS server, such as nats://localhost:4222, or several with commas between. "
            + "The default is NESTOR_NATS_URL",
        HelpName = "URL",
    };
    private static readonly Option<string> Host = new("--host")
    {
        Description = "The address to listen on",
        DefaultValueFactory = _ => "127.0.0.1",
    };
    private static readonly Option<int?> Port = Number(
        "--port",
        "The port for HTTP: 8080 for a gateway, else any free one. gRPC takes the next, unless there is TLS",
        0,
        65534
    );

    public static Option<int?> Threads { get; } =
        Number(
            "--threads",
            "Worker threads; the default is one for each core. It never changes the numbers",
            1,
            MostThreads
        );

    public static Option<int?> Number(string name, string description, int least, int most) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                if (!int.TryParse(result.Tokens[0].Value, out int number) || number < least || number > most)
                {
                    result.AddError(
                        $"{name} must be a whole number from {least} to {most}, not '{result.Tokens[0].Value}'."
                    );
                }

                return number;
            },
        };

    /// <summary>Makes a command that runs one service of a cluster.</summary>
    public static T Define<T>(T command, ServiceModule module)
        where T : Command => Define(command, HostRole.Member, 0, async settings =>
        {
            await using WebApplication host = Backend.Build(settings, module);
            await RunAsync(host, () =>
                $"Nestor {module.Name} is up, with /healthz and /metrics at {host.Urls.First()}"
            );
        });

    public static T Define<T>(T command, HostRole role, int defaultPort, Func<HostSettings, Task> serve)
        where T : Command
    {
        foreach (Option option in (Option[])[Nats, Host, Port, Threads])
        {
            command.Add(option);
        }

        command.SetAction(
            async (parsed, _) =>
            {
                string host = parsed.GetRequiredValue(Host);
                string? nats = parsed.GetValue(Nats) ?? Setting.Text("NESTOR_NATS_URL");
                await serve(
                    new HostSettings
                    {
                        Role = role,
                        NatsUrl =
                            nats is null && role == HostRole.Member
                                ? throw new InputException(
                                    "One service alone needs --nats URL. For all of them with no broker, "
                                        + "use 'nestor up'."
                                )
                                : nats,
                        Host = IPAddress.TryParse(host == "localhost" ? "127.0.0.1" : host, out IPAddress? address)
                            ? address
                            : throw new InputException($"--host must be an IP address, not '{host}'."),
                        Port = parsed.GetValue(Port) ?? defaultPort,
                        Threads = parsed.GetValue(Threads) ?? Environment.ProcessorCount,
                    }
                );
                if (Signals.Failure is { } failure)
                {
                    throw new IOException(failure);
                }

                return ExitCodes.Success;
            }
        );
        return command;
    }

    /// <summary>Starts a host, prints its banner, and at Ctrl-C or SIGTERM lets it drain.</summary>
    public static async Task RunAsync(WebApplication host, Func<string> banner)
    {
        try
        {
            await host.StartAsync(Signals.Stop);
        }
        catch (IOException error) when (error.InnerException is AddressInUseException)
        {
            throw new IOException(
                $"{error.Message} Choose another with --port; the one after it must be free too.",
                error
            );
        }

        Console.WriteLine(banner());
        await Task.Delay(Timeout.Infinite, Signals.Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync();
    }
}
