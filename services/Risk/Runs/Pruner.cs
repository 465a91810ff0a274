using Grpc.Core;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Runs;

/// <summary>Deletes the runs that ended long ago, and if asked the models that are then left with no run.</summary>
internal sealed class Pruner(RunStore runs, RunDeletion deletion, Peers peers)
{
    public const int MostDays = 36_500;

    public async Task<PruneResponse> PruneAsync(PruneRequest request, CancellationToken cancellation)
    {
        if (request is not { HasOlderThanDays: true, OlderThanDays: >= 0 and <= MostDays })
        {
            throw FaultStatus.ToException(new Fault("older_than_days", $"must be given, from 0 to {MostDays:N0}"));
        }

        DateTimeOffset cutOff = DateTimeOffset.UtcNow.AddDays(-request.OlderThanDays);
        List<RunRecord> all = await runs.ListAsync(cancellation).ToListAsync(cancellation);
        HashSet<string> inUse =
        [
            .. all.Where(record => !record.Run.State.HasEnded()).SelectMany(record => record.Uses),
        ];
        bool IsKept(RunRecord record) =>
            record.Run.Pinned
            || !record.Run.State.HasEnded()
            || record.Run.FinishTime.ToDateTimeOffset() > cutOff
            || inUse.Contains(RecordKeys.Runs + record.Run.Id);

        // A study and its runs go or stay together.
        IGrouping<string, RunRecord>[] families =
        [
            .. all.GroupBy(record => record.Run.HasParent ? record.Run.Parent : record.Run.Id),
        ];
        RunRecord[] kept = [.. families.Where(family => family.Any(IsKept)).SelectMany(family => family)];
        RunRecord[] old =
        [
            .. families
                .Where(family => !family.Any(IsKept))
                .SelectMany(family => family.Where(record => record.Run.Id == family.Key))
                .OrderBy(record => record.Run.FinishTime),
        ];
        var response = new PruneResponse
        {
            Runs = { old.Select(RunIndex.Summarise) },
            Models = { request.Models ? await OrphansAsync(kept, cutOff, cancellation) : [] },
        };
        if (!request.DryRun)
        {
            await deletion.DeleteAsync(old, cancellation);
            foreach (string model in response.Models)
            {
                await DeleteModelAsync(model, cancellation);
            }
        }

        return response;
    }

    /// <summary>The old models that were trained here, and that none of some runs trained or used.</summary>
    private async Task<List<string>> OrphansAsync(
        RunRecord[] kept,
        DateTimeOffset cutOff,
        CancellationToken cancellation
    )
    {
        HashSet<string> needed =
        [
            .. kept.SelectMany(record =>
                record.Uses.Concat([RecordKeys.Runs + record.Run.Id, RecordKeys.Models + record.Run.Model])
            ),
        ];
        List<string> orphans = [];
        var request = new ListModelsRequest { PageSize = 100 };
        do
        {
            ListModelsResponse page = await peers.CallAsync(Peers.Metamodels, invoker =>
                new MetamodelService.MetamodelServiceClient(invoker).ListModelsAsync(
                    request,
                    cancellationToken: cancellation
                )
            );
            orphans.AddRange(
                page.Models.Where(model => !model.HasImportedBy && model.CreateTime.ToDateTimeOffset() <= cutOff)
                    .Where(model => !needed.Overlaps([RecordKeys.Models + model.Id, RecordKeys.Runs + model.RunId]))
                    .Select(model => model.Id)
            );
            request.PageToken = page.NextPageToken;
        } while (request.PageToken.Length > 0);
        return orphans;
    }

    private async Task DeleteModelAsync(string id, CancellationToken cancellation)
    {
        try
        {
            await peers.CallAsync(Peers.Metamodels, invoker =>
                new MetamodelService.MetamodelServiceClient(invoker).DeleteModelAsync(
                    new DeleteModelRequest { Id = id },
                    cancellationToken: cancellation
                )
            );
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.NotFound)
        {
            // Another replica has pruned it.
        }
    }
}
