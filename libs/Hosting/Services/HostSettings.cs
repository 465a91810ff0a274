using Nestor.Quant.Simd;

namespace Nestor.Hosting.Services;

/// <summary>How a process is set up. What no flag gives comes from the environment.</summary>
public sealed record HostSettings
{
    public string DataFolder { get; init; } = Environment.GetEnvironmentVariable("NESTOR_DATA") is { Length: > 0 } folder
        ? Path.GetFullPath(folder)
        : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "nestor");

    /// <summary>Shards computed at once.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public VectorWidth VectorWidth { get; init; } = Environment.GetEnvironmentVariable("NESTOR_VECTOR_BITS") switch
    {
        null or "" => Hardware.WidestVectors,
        "128" => VectorWidth.Bits128,
        "256" => VectorWidth.Bits256,
        "512" => VectorWidth.Bits512,
        var other => throw new SettingsException($"NESTOR_VECTOR_BITS must be 128, 256 or 512, not '{other}'."),
    };

    /// <summary>
    /// True for a server, which offers REST, writes a log and takes over any run whose lease has expired.
    /// False inside one command, which drives only the run that it was asked to.
    /// </summary>
    public bool Serving { get; init; }
}

/// <summary>A flag or an environment variable is wrong. The message is for users.</summary>
public sealed class SettingsException(string message) : Exception(message);
