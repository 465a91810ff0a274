using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>
/// Stops a host before its services start, if the data folder's database and blobs do not go together. After that it
/// answers for the folder's health.
/// </summary>
internal sealed class DataFolderCheck(StoreOwnership ownership, LocalDatabase database) : IHostedService, IHealthCheck
{
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await ownership.OpenAsync(cancellationToken);
        database.Disk.KeepSpare();
        if (database.Disk.NetworkWarning is { } warning)
        {
            await Console.Error.WriteLineAsync($"Warning: {warning}");
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    ) => Task.FromResult(Health(database.Disk));

    private static HealthCheckResult Health(DataDisk disk)
    {
        if (disk.IsReadOnly)
        {
            return HealthCheckResult.Degraded(disk.ReadOnly().Message);
        }

        return disk.IsFull ? HealthCheckResult.Unhealthy(disk.Full().Message) : HealthCheckResult.Healthy();
    }
}
