using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a transfer's settings, and whether a model can be its source.</summary>
public static class TransferRules
{
    private const int MostOthers = 7;

    /// <summary>The models that a resolved spec names as sources, each with its field.</summary>
    public static IEnumerable<(string Field, string Id)> Sources(this RunSpec spec) => spec.Procedure.Metamodel()?.Transfer is not { } transfer ? [] :
        [.. transfer.HasFrom ? [($"{spec.MetamodelPath()}.transfer.from", transfer.From)] : Array.Empty<(string, string)>(), .. transfer.Others.Select((id, i) => ($"{spec.MetamodelPath()}.transfer.others[{i}]", id))];

    /// <summary>Why a model cannot be a source for a resolved spec; null if it can.</summary>
    /// <param name="joins">Whether it is one of transfer.others.</param>
    public static string? Obstacle(Model source, RunSpec target, bool joins = false)
    {
        MetamodelSpec wanted = target.Procedure.Metamodel()!, held = source.Spec.Procedure.Metamodel()!;
        return source.Kind != wanted.Kind
                ? $"is of kind {source.Kind.ShortName()}, and this metamodel {wanted.Kind.ShortName()}{(source.Kind.Transfers() ? $"; write kind: {source.Kind.ShortName()}" : "")}"
            : Sizes(held).Except(Sizes(wanted)).ToList() is { Count: > 0 } sizes
                ? $"has {string.Join(" and ", sizes)}, and this metamodel {string.Join(" and ", Sizes(wanted).Except(Sizes(held)))}; give it the source's sizes"
            : wanted.Kind.IsNetwork() && source.Spec.Annuity.Term != target.Annuity.Term
                ? $"reads {source.Spec.Annuity.Term} periods, and this contract has {target.Annuity.Term}; only a delta surface transfers between terms"
            : (joins || wanted.Transfer.Method == TransferMethod.MultiTask) && source.HasImportedBy
                ? "was imported, and multi_task needs its pilot, which an exported file does not hold; use fine_tune, or train it here"
            : wanted.Transfer.Method == TransferMethod.Combined && source.Transfer?.Method != TransferMethod.MultiTask
                ? "was not trained by multi_task, so it has no heads for combined to choose from; use freeze"
            : null;
    }

    /// <summary>Whether two models have the same kind, sizes and term.</summary>
    public static bool Alike(Model one, Model other) =>
        one.Kind == other.Kind && one.Spec.Annuity.Term == other.Spec.Annuity.Term && Sizes(one.Spec.Procedure.Metamodel()!).SequenceEqual(Sizes(other.Spec.Procedure.Metamodel()!));

    /// <summary>Whether a model learnt this very contract on these very scenarios, so that none of them is held out from it.</summary>
    public static bool HasSeen(Model source, RunSpec target) =>
        source.Spec.Scenarios?.Sha256 == target.Scenarios?.Sha256 && (target.Scenarios is { HasFile: true } || source.Seed == target.Seed) && !ModelFit.Differences(source, target).Any();

    internal static void Resolve(MetamodelSpec metamodel, string path, Findings findings)
    {
        TransferSpec transfer = metamodel.Transfer;
        transfer.Method = transfer.Method == TransferMethod.Unspecified ? TransferMethod.Auto : transfer.Method;
        if (transfer.Method == TransferMethod.Scratch)
        {
            metamodel.Transfer = null;
            return;
        }

        _ = findings.Choice($"{path}.method", transfer.Method) && findings.Check(
            $"{path}.method", metamodel.Kind.IsNetwork() || transfer.Method is TransferMethod.Auto or TransferMethod.FineTune, $"{transfer.Method.ShortName()} is for networks; a delta surface takes fine_tune or auto");
        if (transfer.Method == TransferMethod.Freeze)
        {
            transfer.Layers = transfer.Layers != Layers.Unspecified ? transfer.Layers : metamodel.SharedLayers();
            _ = findings.Choice($"{path}.layers", transfer.Layers)
                && findings.Check($"{path}.layers", metamodel.Kind != MetamodelKind.Fnn || transfer.Layers == Layers.Dense, "must be dense: fnn has no recurrent layers");
        }

        findings.Check($"{path}.layers", transfer.Method == TransferMethod.Freeze || transfer.Layers == Layers.Unspecified, "goes with method: freeze");
        _ = !transfer.HasFrom || findings.ModelName($"{path}.from", transfer.From);
        _ = transfer.Others.Count == 0 || (
            findings.Check($"{path}.others", metamodel.Kind.IsNetwork() && transfer.Method is TransferMethod.MultiTask or TransferMethod.Auto, "goes with a network, and method: multi_task or auto")
            && findings.Check($"{path}.others", transfer.HasFrom, "needs from, the model to start from")
            && findings.Check($"{path}.others", transfer.Others.Count <= MostOthers, $"may list at most {MostOthers} models")
            && transfer.Others.Index().All(other => findings.ModelName($"{path}.others[{other.Index}]", other.Item))
            && findings.Check($"{path}.others", transfer.Others.Append(transfer.From).Distinct().Count() > transfer.Others.Count, "names a model twice, or the one in from"));
    }

    private static string[] Sizes(MetamodelSpec metamodel) =>
        [$"recurrent: {SpecEditing.Describe(metamodel.Recurrent)}", $"dense: {SpecEditing.Describe(metamodel.Dense)}", $"time_splines: {metamodel.TimeSplines}", $"fund_splines: {metamodel.FundSplines}"];
}
