using Nestor.Quant.Strategies;
using Nestor.Quant.Valuation;

namespace Nestor.Api.Specs;

/// <summary>What the kinds of hedge have and need.</summary>
public static class Hedges
{
    /// <summary>The names of the strategies in a result.</summary>
    public const string Policy = "policy";
    public const string Delta = "delta";
    public const string Band = "band";
    public const string Untrained = "untrained";
    public const string Unhedged = "none";

    /// <summary>
    /// Between a run's seed and that of its surface's pilot, so that a policy owes nothing to the scenarios that it is
    /// measured on.
    /// </summary>
    private const ulong PilotSeeds = 1UL << 40;

    private const int UsualCompressed = 128;

    /// <summary>Whether it follows a policy: a stored one, a band or an agent.</summary>
    public static bool HasRule(this HedgeSpec? hedge) =>
        hedge is not null && (hedge.HasPolicy || hedge.Strategy == HedgeStrategy.Band || hedge.Strategy.IsAgent());

    public static bool IsAgent(this HedgeStrategy strategy) => strategy == HedgeStrategy.Deep || strategy.IsPpo();

    public static bool IsPpo(this HedgeStrategy strategy) =>
        strategy is HedgeStrategy.Ppo or HedgeStrategy.RecurrentPpo;

    public static bool TrainsAgent(this HedgeSpec? hedge) => hedge is { HasPolicy: false } && hedge.Strategy.IsAgent();

    /// <summary>
    /// Whether its policy sees totals and Greeks from a Greek surface, as one must for anything but one contract on one
    /// index at a flat rate.
    /// </summary>
    public static bool HedgesAsBook(this RunSpec spec) => spec.Hedge.HasRule() && spec.NoDeltaSurface() is not null;

    /// <summary>Whether its hedge holds a bond for each key rate.</summary>
    public static bool HedgesRho(this RunSpec spec) =>
        spec.Hedge?.Strategy == HedgeStrategy.DeltaRho
        || (spec.Hedge.HasRule() && (spec.Hedge!.HasBondCost || spec.Market?.HullWhite is not null));

    /// <summary>The hedge that a policy is set against, and whose Greeks it needs.</summary>
    public static HedgeStrategy PlainStrategy(this RunSpec spec) =>
        spec.HedgesRho() ? HedgeStrategy.DeltaRho : HedgeStrategy.Delta;

    public static int HedgeInstruments(this RunSpec spec) =>
        (spec.Market?.IndexNames().Length ?? 1) + (spec.HedgesRho() ? spec.KeyRates().Count : 0);

    /// <summary>Of a spec that names none. The first release trusted the drift, and its specs still do.</summary>
    public static HedgeDrift UsualDrift(this RunSpec spec) =>
        spec.HedgesAsBook() ? HedgeDrift.Robust : HedgeDrift.Market;

    /// <summary>By default not where the band would teach an agent the delta that is withheld from it.</summary>
    public static bool StartsFromBand(this HedgeSpec hedge) =>
        hedge.Training.Start == AgentStart.Band
        || (hedge.Training.Start == AgentStart.Unspecified && !hedge.Withhold.Contains(Feature.Delta));

    public static int CompressedCount(this HedgeSpec hedge) =>
        hedge.HasCompressedPolicies ? hedge.CompressedPolicies : UsualCompressed;

    /// <summary>The names of the fields that apply to it.</summary>
    public static string[] Settings(this HedgeSpec hedge)
    {
        string[] ofAny = ["strategy", "delta", "cost"];
        string[] ofPolicy = [.. ofAny, "bond_cost", "policy", "objective", "compressed_policies", "held_out"];
        string[] ofLearning = [.. ofPolicy, "withhold", "drift"];
        return hedge.Strategy switch
        {
            _ when hedge.HasPolicy => ofPolicy,
            HedgeStrategy.DeltaRho => [.. ofAny, "bond_cost"],
            HedgeStrategy.Band => [.. ofLearning, "band"],
            _ when hedge.Strategy.IsAgent() => [.. ofLearning, "leeway", "training", "transfer"],
            _ => ofAny,
        };
    }

    /// <summary>The names of the fields of hedge.training that apply to it.</summary>
    public static string[] TrainingSettings(this HedgeStrategy strategy) =>
        [
            "epochs",
            "updates",
            "batch",
            "learning_rate",
            "validation_episodes",
            "dense",
            "start",
            strategy == HedgeStrategy.RecurrentPpo ? "memory" : "",
            .. strategy.IsPpo()
                ? ["clip_range", "discount", "gae_lambda", "passes", "exploration"]
                : Array.Empty<string>(),
        ];

    /// <summary>The policies that it names as sources, each with its field.</summary>
    public static IEnumerable<(string Field, string Id)> Sources(this HedgeSpec hedge) =>
        hedge.Transfer is not { } transfer
            ? []
            : transfer
                .Others.Select((id, i) => ($"hedge.transfer.others[{i}]", id))
                .Prepend(("hedge.transfer.from", transfer.From));

    /// <summary>
    /// The run that fits the surface for a resolved spec's policy, which is one of the plain hedge. It never has
    /// the user's scenarios that the policy is measured on, or their future would change the policy's trades.
    /// </summary>
    /// <param name="onOwnScenarios">Whether a Greek surface learns from those of the user's that are not held out.</param>
    public static RunSpec ForSurface(this RunSpec spec, bool onOwnScenarios = false)
    {
        string kind = spec.HedgesAsBook() ? "Greek" : "delta";
        var pilot = new RunSpec(spec)
        {
            Name = $"{Text.Wording.Clip(spec.Name)}, {kind} surface".TrimStart(',', ' '),
            Hedge = new HedgeSpec { Strategy = spec.PlainStrategy(), Delta = spec.Hedge.Delta },
            Valuation = null,
            Shocks = null,
            Solve = null,
            Reserve = null,
            CashFlows = null,
            Effectiveness = null,
            Device = Device.Unspecified,
        };
        int count = Math.Max(spec.Procedure.SingleStage.PilotScenarios, Limits.LeastPilotScenarios);
        if (!spec.HedgesAsBook())
        {
            pilot.Seed = unchecked(spec.Seed + PilotSeeds);
            pilot.Scenarios = new ScenariosSpec { Count = count };
        }
        else if (!spec.Scenarios.HasCount && !onOwnScenarios)
        {
            pilot.Scenarios.ForgetFile();
            pilot.Scenarios.Count = count;
        }

        return pilot;
    }

    /// <summary>The same training with no source, whether of a policy or of a metamodel.</summary>
    public static RunSpec WithoutTransfer(this RunSpec spec)
    {
        var copy = new RunSpec(spec) { Name = $"{Text.Wording.Clip(spec.Name)}, from scratch".TrimStart(',', ' ') };
        if (copy.Hedge?.Transfer is null)
        {
            copy.Procedure?.Metamodel()?.Transfer = null;
        }

        copy.Hedge?.Transfer = null;
        return copy;
    }

    /// <summary>In the order of a shard's estimates.</summary>
    public static string[] Names(this Strategies strategies) =>
        [
            Policy,
            Delta,
            .. strategies.Band is null ? [] : new[] { Band },
            .. strategies.Untrained ? [Untrained] : Array.Empty<string>(),
        ];

    public static Objective ToObjective(this ObjectiveSpec objective) =>
        objective.HasCvar ? new CvarObjective(objective.Cvar)
        : objective.HasEntropic ? new EntropicObjective(objective.Entropic)
        : new MeanVarianceObjective(objective.MeanVariance);

    public static Withheld ToWithheld(this HedgeSpec hedge) =>
        hedge.Withhold.Aggregate(Withheld.None, (all, feature) => all
            | feature switch
            {
                Feature.Delta => Withheld.Delta,
                Feature.Liability => Withheld.Liability,
                _ => Withheld.Regime,
            });

    public static ContractProblem ToContractProblem(this RunSpec spec, ILiabilityModel liability, Withheld withheld) =>
        new(spec.ToPricingModel(), liability, spec.Hedge.Cost, withheld);

    public static BandRule ToRule(this BandSpec band) => new(band.Ratio, band.Width);

    public static BandSpec ToSpec(this BandRule band) => new() { Ratio = band.Ratio, Width = band.Width };

    /// <summary>Of the policy that it makes. A band has two.</summary>
    public static long PolicyParameters(this RunSpec spec) => spec.ToPolicyShape()?.Parameters ?? 2;

    /// <summary>Null unless it trains an agent.</summary>
    public static AgentShape? ToPolicyShape(this RunSpec spec)
    {
        HedgeSpec hedge = spec.Hedge;
        int inputs = spec.HedgesAsBook() ? BookObservations.Count : Observations.Count;
        return hedge.TrainsAgent()
            ? new(inputs, hedge.Training.Memory, [.. hedge.Training.Dense], BandAction.Outputs, hedge.Strategy.IsPpo())
            : null;
    }
}
