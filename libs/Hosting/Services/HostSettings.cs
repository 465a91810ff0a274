using System.Net;
using Nestor.Quant.Simd;

namespace Nestor.Hosting.Services;

public enum HostRole
{
    /// <summary>
    /// Every service, inside one command. It drives only the run that it was asked to, and writes no log.
    /// </summary>
    Command,

    /// <summary>Every service, behind a gateway in the same process.</summary>
    OneProcess,

    /// <summary>One service, or the gateway, of a cluster.</summary>
    Member,
}

/// <summary>How a process is set up. What no flag gives comes from the environment.</summary>
public sealed record HostSettings
{
    public HostRole Role { get; init; }

    /// <summary>A server offers REST, and takes over any run whose lease has expired.</summary>
    public bool Serving => Role != HostRole.Command;

    /// <summary>Null for the data folder. It may hold a password, so it is never printed.</summary>
    public string? NatsUrl { get; init; }

    public IPAddress Host { get; init; } = IPAddress.Loopback;

    /// <summary>For HTTP/1.1. Without TLS, HTTP/2 takes the next; with 0, both take any that is free.</summary>
    public int Port { get; init; }

    public string DataFolder { get; init; } =
        Setting.Text("NESTOR_DATA") is { } folder
            ? Path.GetFullPath(folder)
            : Path.Combine(
                Environment.GetFolderPath(
                    Environment.SpecialFolder.LocalApplicationData,
                    Environment.SpecialFolderOption.DoNotVerify
                ),
                "nestor"
            );

    /// <summary>Shards computed at once.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public VectorWidth VectorWidth { get; init; } =
        Setting.Choice("NESTOR_VECTOR_BITS", "128", "256", "512") is { } bits
            ? (VectorWidth)int.Parse(bits)
            : Hardware.WidestVectors;

    /// <summary>What runs may plan to use in this process. In a container, .NET counts three quarters of its limit.</summary>
    public long MemoryBytes { get; init; } =
        Setting.Number("NESTOR_MEMORY_MB", 1, 1 << 30) * 1_000_000 ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>A batch has two parts or so, so each keeps about two threads busy, and holds its data in memory.</summary>
    public static int TrainingsAtOnce(int threads) => Math.Clamp(threads / 2, 2, 8);

    public Machine Describe() =>
        new()
        {
            Name = $"{Environment.MachineName}/{Environment.ProcessId}",
            Version = Api.Product.Version,
            Threads = Threads,
            MemoryBytes = MemoryBytes,
            VectorBits = (int)VectorWidth,
        };
}
