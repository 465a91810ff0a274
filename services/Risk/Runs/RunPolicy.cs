using Nestor.Hosting.Services;

namespace Nestor.Risk.Runs;

/// <summary>What an operator has set for runs, from the environment.</summary>
public sealed record RunPolicy
{
    /// <summary>The most that one run may be expected to cost. Null for no limit.</summary>
    public long? MostThreadHours { get; } = Setting.Number("NESTOR_MAX_THREAD_HOURS", 1, 1_000_000_000);

    /// <summary>How long a run is kept after it ends. Null for ever.</summary>
    public long? KeepDays { get; } = Setting.Number("NESTOR_KEEP_DAYS", 1, Pruner.MostDays);

    public bool ExpiresModels { get; } = Setting.IsOn("NESTOR_EXPIRE_MODELS");
}
