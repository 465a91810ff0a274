using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a transfer's settings, and whether a model can be its source.</summary>
public static class TransferRules
{
    private const int MostOthers = 7;

    /// <summary>The models that a resolved spec names as sources, each with its field.</summary>
    public static IEnumerable<(string Field, string Id)> Sources(this RunSpec spec) =>
        spec.Procedure.Metamodel()?.Transfer is not { } transfer
            ? []
            :
            [
                .. transfer.HasFrom
                    ? [($"{spec.MetamodelPath()}.transfer.from", transfer.From)]
                    : Array.Empty<(string, string)>(),
                .. transfer.Others.Select((id, i) => ($"{spec.MetamodelPath()}.transfer.others[{i}]", id)),
            ];

    /// <summary>Why a model cannot be a source for a resolved spec; null if it can.</summary>
    /// <param name="joins">Whether it is one of transfer.others.</param>
    public static string? Obstacle(Model source, RunSpec target, bool joins = false)
    {
        MetamodelSpec wanted = target.Procedure.Metamodel()!;
        if (source.Retirement is not null)
        {
            return "is a network of retirement plans";
        }

        if (source.Spec.Hedge.HasRule())
        {
            return "is a hedging policy; name it in hedge.transfer.from";
        }

        if (source.Kind != wanted.Kind)
        {
            bool couldServe =
                source.Kind == MetamodelKind.DeltaSurface ? target.NoDeltaSurface() is null : source.Kind.Transfers();
            return $"is of kind {source.Kind.ShortName()}, and this metamodel {wanted.Kind.ShortName()}"
                + (couldServe ? $"; write kind: {source.Kind.ShortName()}" : "");
        }

        if (Sizes(source.Spec).Except(Sizes(target)).ToList() is { Count: > 0 } sizes)
        {
            return $"has {string.Join(" and ", sizes)}, and this metamodel "
                + $"{string.Join(" and ", Sizes(target).Except(Sizes(source.Spec)))}; give it the source's sizes";
        }

        if (wanted.Kind.IsNetwork() && source.Spec.Book is not null)
        {
            return "is a network that was trained on a book, and of a book's models only greek_surface "
                + "can be transferred";
        }

        if (wanted.Kind.IsNetwork() && Term(source.Spec) != Term(target))
        {
            return $"reads {Term(source.Spec)}, and this contract has {Term(target)}; "
                + "only a delta surface transfers between terms";
        }

        if ((joins || wanted.Transfer.Method == TransferMethod.MultiTask) && source.HasImportedBy)
        {
            return "was imported, and multi_task needs its pilot, which an exported file does not hold; "
                + "use fine_tune, or train it here";
        }

        return wanted.Transfer.Method == TransferMethod.Combined && source.Transfer?.Method != TransferMethod.MultiTask
            ? "was not trained by multi_task, so it has no heads for combined to choose from; use freeze"
            : null;
    }

    /// <summary>Whether two models have the same kind, sizes and term.</summary>
    public static bool Alike(Model one, Model other) =>
        one.Kind == other.Kind
        && one.Kind != MetamodelKind.Unspecified
        && Term(one.Spec) == Term(other.Spec)
        && Sizes(one.Spec).SequenceEqual(Sizes(other.Spec));

    /// <summary>
    /// Whether this very contract on these very scenarios has had a part in a model's weights, so that nothing is held
    /// out from it.
    /// </summary>
    public static bool HasSeen(Model source, RunSpec target) => source.Data.Seen.Contains(ModelFit.PilotOf(target));

    /// <summary>
    /// Whether a network has learnt these scenarios for any contract. It can recall a scenario's noise, which a surface
    /// cannot.
    /// </summary>
    public static bool SharesScenarios(Model source, RunSpec target) =>
        source.Kind.IsNetwork()
        && ModelFit.PilotOf(target).Scenarios is var scenarios
        && source.Data.Seen.Any(pilot => pilot.Scenarios == scenarios);

    /// <summary>The warning for a source that may flatter the scores; null for one that cannot.</summary>
    public static string? Leak(Model source, RunSpec target) =>
        HasSeen(source, target)
            ? $"Model {source.Id} has learnt from this contract on these same scenarios, "
                + "so nothing is held out from it, and the scores are too good. Use another seed or file."
        : SharesScenarios(source, target)
            ? $"Model {source.Id} has learnt from these same scenarios, for another contract. "
                + "The more alike the contracts are, the more that overstates its accuracy. Use another seed or file."
        : null;

    internal static void Resolve(MetamodelSpec metamodel, string path, Findings findings)
    {
        TransferSpec transfer = metamodel.Transfer;
        transfer.Method = transfer.Method == TransferMethod.Unspecified ? TransferMethod.Auto : transfer.Method;
        if (transfer.Method == TransferMethod.Scratch)
        {
            metamodel.Transfer = null;
            return;
        }

        if (findings.Choice($"{path}.method", transfer.Method))
        {
            findings.Check(
                $"{path}.method",
                metamodel.Kind.IsNetwork() || transfer.Method is TransferMethod.Auto or TransferMethod.FineTune,
                $"{transfer.Method.ShortName()} is for networks; a surface takes fine_tune or auto"
            );
        }

        if (transfer.Method == TransferMethod.Freeze)
        {
            transfer.Layers = transfer.Layers != Layers.Unspecified ? transfer.Layers : metamodel.SharedLayers();
            if (findings.Choice($"{path}.layers", transfer.Layers))
            {
                findings.Check(
                    $"{path}.layers",
                    metamodel.Kind != MetamodelKind.Fnn || transfer.Layers == Layers.Dense,
                    "must be dense: fnn has no recurrent layers"
                );
            }
        }

        findings.Check(
            $"{path}.layers",
            transfer.Method == TransferMethod.Freeze || transfer.Layers == Layers.Unspecified,
            "applies only with method: freeze"
        );
        if (transfer.HasFrom)
        {
            findings.ModelName($"{path}.from", transfer.From);
        }

        if (
            transfer.Others.Count != 0
            && findings.Check(
                $"{path}.others",
                metamodel.Kind.IsNetwork() && transfer.Method is TransferMethod.MultiTask or TransferMethod.Auto,
                "applies only to a network, with method: multi_task or auto"
            )
            && findings.Check($"{path}.others", transfer.HasFrom, "needs from, the model to start from")
            && findings.Check(
                $"{path}.others",
                transfer.Others.Count <= MostOthers,
                $"may list at most {MostOthers} models"
            )
            && transfer.Others.Index().All(other => findings.ModelName($"{path}.others[{other.Index}]", other.Item))
        )
        {
            findings.Check(
                $"{path}.others",
                transfer.Others.Append(transfer.From).Distinct().Count() > transfer.Others.Count,
                "names a model twice, or the one in from"
            );
        }
    }

    private static string Term(RunSpec spec)
    {
        var (periods, channels) = spec.ReturnsRead();
        return $"{periods} {spec.Annuity.Period.ShortName()}s{(channels > 1 ? $" of {channels} returns" : "")}";
    }

    /// <summary>What fixes the shapes of its arrays.</summary>
    private static string[] Sizes(RunSpec spec)
    {
        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        if (metamodel.Kind == MetamodelKind.GreekSurface)
        {
            bool hasState = spec.Market is { Heston: not null } or { RegimeSwitching: not null };
            return
            [
                $"greeks.key_rates: [{string.Join(", ", spec.KeyRates())}]",
                hasState ? "a market whose volatility moves" : "a market of constant volatility",
            ];
        }

        return
        [
            $"recurrent: {SpecEditing.Describe(metamodel.Recurrent)}",
            $"dense: {SpecEditing.Describe(metamodel.Dense)}",
            $"time_splines: {metamodel.TimeSplines}",
            $"fund_splines: {metamodel.FundSplines}",
        ];
    }
}
