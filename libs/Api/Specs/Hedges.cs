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

    /// <summary>Whether it follows a policy: a stored one, a band or an agent.</summary>
    public static bool HasRule(this HedgeSpec? hedge) =>
        hedge is not null && (hedge.HasPolicy || hedge.Strategy == HedgeStrategy.Band || hedge.Strategy.IsAgent());

    public static bool IsAgent(this HedgeStrategy strategy) => strategy == HedgeStrategy.Deep || strategy.IsPpo();

    public static bool IsPpo(this HedgeStrategy strategy) =>
        strategy is HedgeStrategy.Ppo or HedgeStrategy.RecurrentPpo;

    public static bool TrainsAgent(this HedgeSpec? hedge) => hedge is { HasPolicy: false } && hedge.Strategy.IsAgent();

    /// <summary>The names of the fields that apply to it.</summary>
    public static string[] Settings(this HedgeSpec hedge) =>
        [
            "strategy",
            "delta",
            "cost",
            hedge.Strategy == HedgeStrategy.DeltaRho ? "bond_cost" : "",
            .. hedge.HasPolicy ? ["policy", "objective"]
            : hedge.Strategy == HedgeStrategy.Band ? ["policy", "objective", "withhold", "band", "drift"]
            : hedge.Strategy.IsAgent() ? ["policy", "objective", "withhold", "leeway", "training", "transfer", "drift"]
            : Array.Empty<string>(),
        ];

    /// <summary>The names of the fields of hedge.training that apply to it.</summary>
    public static string[] TrainingSettings(this HedgeStrategy strategy) =>
        [
            "epochs",
            "updates",
            "batch",
            "learning_rate",
            "validation_episodes",
            "dense",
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
    /// The run that fits the delta surface for a resolved spec's policy: a delta hedge, on scenarios of its own.
    /// </summary>
    public static RunSpec ForSurface(this RunSpec spec) =>
        new(spec)
        {
            Name = $"{Text.Wording.Clip(spec.Name)}, delta surface".TrimStart(',', ' '),
            Seed = unchecked(spec.Seed + PilotSeeds),
            Hedge = new HedgeSpec { Strategy = HedgeStrategy.Delta, Delta = spec.Hedge.Delta },
            Scenarios = new ScenariosSpec
            {
                Count = Math.Max(spec.Procedure.SingleStage.PilotScenarios, Limits.LeastPilotScenarios),
            },
            Valuation = null,
            Shocks = null,
            Solve = null,
            Reserve = null,
            CashFlows = null,
            Effectiveness = null,
            Device = Device.Unspecified,
        };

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

    /// <summary>As many episodes as hold the dates of that many over 240 periods, and no more.</summary>
    public static int EpisodesFor(int usual, int term) => (int)(usual * 240L / Math.Max(term, 240));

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

    public static HedgingProblem ToHedgingProblem(this RunSpec spec, ILiabilityModel liability, Withheld withheld) =>
        new(spec.ToPricingModel(), liability, spec.Hedge.Cost, withheld);

    public static BandRule ToRule(this BandSpec band) => new(band.Ratio, band.Width);

    public static BandSpec ToSpec(this BandRule band) => new() { Ratio = band.Ratio, Width = band.Width };

    /// <summary>Of the policy that it makes. A band has two.</summary>
    public static long Parameters(this HedgeSpec hedge) => hedge.ToPolicyShape()?.Parameters ?? 2;

    /// <summary>Null unless it trains an agent.</summary>
    public static AgentShape? ToPolicyShape(this HedgeSpec hedge) =>
        hedge.TrainsAgent()
            ? new(
                Observations.Count,
                hedge.Training.Memory,
                [.. hedge.Training.Dense],
                BandAction.Outputs,
                hedge.Strategy.IsPpo()
            )
            : null;
}
