using Microsoft.Extensions.Hosting;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>
/// Stops a host before its services start, if the data folder's database and blobs do not go together.
/// </summary>
internal sealed class DataFolderCheck(StoreOwnership ownership) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken) => ownership.OpenAsync(cancellationToken);

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
