using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Metamodels.Transfers;

/// <summary>Writes into a new model where it came from.</summary>
internal static class Lineage
{
    private const int MostSeen = 200;

    public static void Record(Model model, Approach approach)
    {
        model.Transfer.Method = approach.Method;
        model.Transfer.Layers = approach.Frozen;
        model.Transfer.Source = approach.Source?.Model.Id ?? "";
        model.Transfer.Heads.Add(approach.Companions.Select(companion => HeadId(model, companion)));
        AddAncestors(model, approach.Parents);
        model.Data.Seen.Add(
            approach
                .Parents.SelectMany(parent => parent.Model.Data.Seen)
                .Except(model.Data.Seen)
                .Take(MostSeen)
                .ToList()
        );
        if (
            approach
                .Parents.Select(parent => TransferRules.Leak(parent.Model, model.Spec))
                .FirstOrDefault(leak => leak is not null) is
            { } warning
        )
        {
            model.Transfer.Leak = warning;
        }
    }

    /// <summary>
    /// The model that a multi-task training makes for a companion's contract. It has the companion's spec and pilot,
    /// and no weights or scores yet.
    /// </summary>
    public static ModelRecord HeadFor(Source companion, Model target, IReadOnlyList<Source> companions)
    {
        Model source = companion.Model;
        string id = HeadId(target, companion);
        var head = new Model
        {
            Id = id,
            Name = $"{Wording.Clip(source.Name.Length > 0 ? source.Name : source.Id)}, trained with {target.Id}",
            Kind = source.Kind,
            Parameters = source.Parameters,
            Data = source.Data.Clone(),
            Spec = source.Spec,
            Seed = source.Seed,
            Device = target.Device,
            RunId = target.RunId,
            CreatedBy = target.CreatedBy,
            Transfer = new Transfer
            {
                Method = TransferMethod.MultiTask,
                Source = source.Id,
                Heads = { target.Transfer.Heads.Where(other => other != id).Prepend(target.Id) },
            },
        };
        AddAncestors(head, companions);
        head.Data.Seen.Clear();
        head.Data.Seen.Add(target.Data.Seen);
        return new ModelRecord
        {
            Model = head,
            Pilot = companion.Record.Pilot,
            Scenarios = companion.Record.Scenarios,
        };
    }

    private static string HeadId(Model target, Source companion) => Ids.Of($"{target.Id} {companion.Model.Id}");

    private static void AddAncestors(Model model, IReadOnlyList<Source> parents) =>
        model.Ancestors.Add(
            Ancestry.Of(
                [.. parents.Select(parent => parent.Model)],
                new Ancestor { Child = model.Id, Method = model.Transfer.Method }
            )
        );
}
