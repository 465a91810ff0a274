using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Nestor.Hosting.Events;
using Nestor.Hosting.Local;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Services;

/// <summary>The stores, the queue and the peers that services stand on: a data folder, or NATS.</summary>
public static class Platform
{
    /// <param name="offered">The service that this host answers other processes' calls for, if any.</param>
    public static void AddPlatform(this IServiceCollection services, HostSettings settings, string? offered)
    {
        services
            .AddSingleton<BlobSweeper>()
            .AddSingleton<LargeParts>()
            .AddSingleton<LiabilityModels>()
            .AddSingleton(provider => new Peers(
                provider.GetRequiredService<IServer>(),
                settings.Role == HostRole.Member ? provider.GetRequiredService<Roster>() : null
            ));
        if (settings.NatsUrl is { } url)
        {
            AddNats(services, url, settings.Threads, offered);
            return;
        }

        services
            .AddSingleton(_ => new LocalDatabase(settings.DataFolder))
            .AddRecords<SqliteRecordStore, FileOwnerMark>()
            .AddHostedService<DataFolderCheck>()
            .AddSingleton<IAnswerLog, SqliteAnswerLog>()
            .AddSingleton<IEventLog, SqliteEventLog>()
            .AddSingleton<IBlobStore>(new FileBlobStore(settings.DataFolder))
            .AddSingleton<IWorkQueue>(new MemoryWorkQueue(settings.Threads));
        if (settings.Serving)
        {
            services.AddHealthChecks().AddCheck<DataFolderCheck>("data");
        }
    }

    private static IServiceCollection AddRecords<TRecords, TMark>(this IServiceCollection services)
        where TRecords : class, IRecordStore
        where TMark : class, IOwnerMark =>
        services
            .AddSingleton<TRecords>()
            .AddSingleton<IOwnerMark, TMark>()
            .AddSingleton(provider =>
                ActivatorUtilities.CreateInstance<StoreOwnership>(provider, provider.GetRequiredService<TRecords>())
            )
            .AddSingleton<IRecordStore>(provider =>
                ActivatorUtilities.CreateInstance<OwningRecordStore>(provider, provider.GetRequiredService<TRecords>())
            );

    private static void AddNats(IServiceCollection services, string url, int threads, string? offered) =>
        services
            .AddSingleton(provider => new Broker(url, provider.GetRequiredService<ILogger<Broker>>()))
            .AddSingleton<Roster>()
            .AddRecords<NatsRecordStore, NatsOwnerMark>()
            .AddSingleton<IAnswerLog, NatsAnswerLog>()
            .AddSingleton<IEventLog, NatsEventLog>()
            .AddSingleton<IBlobStore, NatsBlobStore>()
            .AddSingleton(provider => new NatsWorkQueue(
                provider.GetRequiredService<Broker>(),
                provider.GetRequiredService<Roster>(),
                threads
            ))
            .AddSingleton<IWorkQueue>(provider => provider.GetRequiredService<NatsWorkQueue>())
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<NatsMembership>(provider, offered ?? ""))
            .AddHostedService(provider => provider.GetRequiredService<NatsMembership>())
            .AddHostedService<StoreWatchdog>()
            .AddHostedService<StoreRoom>()
            .AddHealthChecks()
            .AddCheck<NatsMembership>("nats");
}
