using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Training;

namespace Nestor.Metamodels.Transfers;

/// <summary>A stored model to learn from. Nothing here writes to one.</summary>
internal sealed record Source(ModelRecord Record, Weights Weights)
{
    public Model Model => Record.Model;
}

/// <summary>Finds the sources of a transfer in the registry.</summary>
internal sealed class Sources(ModelStore models, IBlobStore blobs)
{
    private const int MostRanked = 100;
    private const int MostReported = 10;

    /// <summary>What can be told before any simulation. Returns warnings.</summary>
    /// <param name="planned">Names that a study will give models to.</param>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the reason.</exception>
    public async Task<List<string>> CheckAsync(
        RunSpec spec,
        ICollection<string> planned,
        CancellationToken cancellation
    )
    {
        List<string> warnings = [];
        foreach (var (field, id) in spec.Sources().Where(named => !planned.Contains(named.Id)))
        {
            Model source = (await NamedAsync(spec, field, id, cancellation, planned)).Model;
            if (TransferRules.Leak(source, spec) is { } leak)
            {
                warnings.Add(leak);
            }
        }

        TransferSpec asked = spec.Procedure.Metamodel()!.Transfer;
        if (!asked.HasFrom && planned.Count == 0 && (await CandidatesAsync(spec, null, cancellation)).Count == 0)
        {
            warnings.Add(
                asked.Method == TransferMethod.Auto
                    ? $"The metamodel is trained from scratch: {NoCandidate(spec)}."
                    : throw NoSource(spec)
            );
        }

        return warnings;
    }

    /// <summary>
    /// The source that the spec names, or else the one that explains the pilot best. Null only for auto, when there is
    /// none.
    /// </summary>
    public async Task<Source?> ChooseAsync(Assignment assignment, Func<Weights, Task<double>> unexplained)
    {
        RunSpec spec = assignment.Spec;
        CancellationToken cancellation = assignment.Cancellation;
        if (spec.Sources().FirstOrDefault() is ({ } field, { } id))
        {
            return await LoadAsync(await NamedAsync(spec, field, id, cancellation), cancellation);
        }

        if (await CandidatesAsync(spec, assignment.Pool, cancellation) is { Count: > 0 } candidates)
        {
            return await BestAsync(candidates, assignment, unexplained);
        }

        return assignment.Metamodel.Transfer.Method == TransferMethod.Auto ? null : throw NoSource(spec);
    }

    public async Task<Source[]> OthersAsync(RunSpec spec, CancellationToken cancellation) =>
        await Task.WhenAll(
            spec.Sources()
                .Skip(1)
                .Select(async named =>
                    await LoadAsync(await NamedAsync(spec, named.Field, named.Id, cancellation), cancellation)
                )
        );

    /// <summary>
    /// Of a multi-task model and those of its heads that are still stored, the one that explains the pilot best.
    /// </summary>
    public async Task<Source> BestHeadAsync(
        Source source,
        Assignment assignment,
        Func<Weights, Task<double>> unexplained
    )
    {
        ModelRecord?[] found = await Task.WhenAll(
            (source.Model.Transfer?.Heads ?? []).Select(id => models.FindRecordAsync(id, assignment.Cancellation))
        );

        // An imported model may have taken a deleted head's id.
        List<ModelRecord> heads =
        [
            .. found
                .OfType<ModelRecord>()
                .Where(head =>
                    head.Model.Transfer?.Heads.Contains(source.Model.Id) == true
                    && TransferRules.Alike(head.Model, source.Model)
                ),
        ];
        if (heads.Count == 0)
        {
            return source;
        }

        var best = await BestAsync([source.Record, .. heads], assignment, unexplained);
        return best.Model.Id == source.Model.Id ? source : best;
    }

    private static string NoCandidate(RunSpec spec) =>
        spec.Procedure.Metamodel() is var metamodel && metamodel!.Transfer.Method == TransferMethod.Combined
            ? "no stored model of this kind and shape was trained by multi_task"
            : $"no stored {metamodel!.Kind.ShortName()} has this shape"
                + $"{(metamodel.Transfer.Method == TransferMethod.MultiTask ? " and its pilot" : "")}, "
                + "apart from any that learnt this contract on these same scenarios";

    private static Grpc.Core.RpcException NoSource(RunSpec spec) =>
        FaultStatus.ToException(new Fault($"{spec.MetamodelPath()}.transfer", $"has no source: {NoCandidate(spec)}"));

    private async Task<ModelRecord> NamedAsync(
        RunSpec spec,
        string field,
        string id,
        CancellationToken cancellation,
        ICollection<string>? planned = null
    )
    {
        ModelRecord? record = await models.FindRecordAsync(id, cancellation);
        string? fault =
            record is null
                ? $"there is no model '{id}'; "
                    + $"{(planned?.Count > 0 ? $"use {Wording.Alternatives(planned)}, or " : "")}see 'nestor "
                    + "models list'"
            : TransferRules.Obstacle(record.Model, spec, joins: field.EndsWith(']')) is { } obstacle
                ? $"model {id} {obstacle}"
            : null;
        if (fault is not null)
        {
            throw FaultStatus.ToException(new Fault(field, fault));
        }

        return record!;
    }

    /// <summary>One that has seen the pilot would come first for having learnt its noise.</summary>
    private async Task<List<ModelRecord>> CandidatesAsync(
        RunSpec spec,
        SourcePool? pool,
        CancellationToken cancellation
    ) =>
        await models
            .ListAsync(cancellation)
            .Where(record =>
                pool is null || record.Model.CreateTime < pool.Before || pool.Models.Contains(record.Model.Id)
            )
            .Where(record =>
                TransferRules.Obstacle(record.Model, spec) is null && !TransferRules.HasSeen(record.Model, spec)
            )
            .OrderByDescending(record => record.Model.CreateTime)
            .Take(MostRanked)
            .ToListAsync(cancellation);

    /// <summary>Adds them to the model's ranking.</summary>
    private async Task<Source> BestAsync(
        List<ModelRecord> candidates,
        Assignment assignment,
        Func<Weights, Task<double>> unexplained
    )
    {
        Transfer transfer = assignment.Model.Transfer;
        CancellationToken cancellation = assignment.Cancellation;
        List<(ModelRecord Record, double Unexplained)> scored = [];
        foreach (ModelRecord record in candidates)
        {
            // On scenarios that it has learnt, a network looks better than it is by as much as it did in its own
            // training.
            ModelScores own = record.Model.Scores;
            double flattery = TransferRules.SharesScenarios(record.Model, assignment.Spec)
                ? Math.Max(((own.ValidationMse + own.TestMse) / 2) - own.TrainingMse, 0)
                : 0;
            double share = await unexplained((await LoadAsync(record, cancellation)).Weights) + flattery;
            scored.Add((record, double.IsFinite(share) ? share : double.MaxValue));
        }

        RankedSource[] ranked =
        [
            .. transfer.Ranking,
            .. scored.Select(each => new RankedSource
            {
                Id = each.Record.Model.Id,
                Name = each.Record.Model.Name,
                Unexplained = each.Unexplained,
            }),
        ];
        transfer.Ranking.Clear();
        transfer.Ranking.Add(ranked.DistinctBy(each => each.Id).OrderBy(each => each.Unexplained).Take(MostReported));
        return await LoadAsync(scored.MinBy(each => each.Unexplained).Record, cancellation);
    }

    private async Task<Source> LoadAsync(ModelRecord record, CancellationToken cancellation) =>
        new(record, await blobs.ReadWeightsAsync(record.Model.WeightsSha256, cancellation));
}
