using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a hedge, and fills in the defaults of its strategy.</summary>
internal static class HedgeRules
{
    private const int MostLayers = 4;
    private const int MostUnits = 128;
    private const int MostTeachers = 8;

    /// <summary>The measures are resolved already.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        HedgeSpec hedge = spec.Hedge ??= new HedgeSpec { Strategy = HedgeStrategy.None };
        hedge.Delta = hedge.Delta == DeltaMethod.Unspecified ? DeltaMethod.Total : hedge.Delta;
        findings.Choice("hedge.delta", hedge.Delta);
        findings.Fraction("hedge.cost", hedge.Cost);
        findings.Fraction("hedge.bond_cost", hedge.BondCost);
        if (
            !(
                hedge is { HasPolicy: true, Strategy: HedgeStrategy.Unspecified }
                || findings.Choice("hedge.strategy", hedge.Strategy)
            )
        )
        {
            return;
        }

        findings.Only(
            "hedge",
            hedge,
            hedge.Settings(),
            hedge.HasPolicy
                ? "is for training, and a stored policy is followed as it is"
                : $"is not a setting of strategy: {hedge.Strategy.ShortName()}"
        );
        if (!hedge.HasRule())
        {
            return;
        }

        findings.Check("scenarios", spec.Scenarios is not null, "is required: a policy is measured on them");
        ResolveObjective(
            hedge.Objective ??= new ObjectiveSpec
            {
                Cvar = spec.Measures.Select(QuantMapping.Level).FirstOrDefault(level => level is > 0 and < 1) ?? 0.95,
            },
            findings
        );
        if (hedge.HasPolicy)
        {
            findings.ModelName("hedge.policy", hedge.Policy);
            findings.Check(
                "hedge.policy",
                hedge.Strategy is not (HedgeStrategy.None or HedgeStrategy.Delta or HedgeStrategy.DeltaRho),
                $"does not go with strategy: {hedge.Strategy.ShortName()}; leave the strategy out"
            );
            return;
        }

        if (hedge.Drift != HedgeDrift.Unspecified && findings.Choice("hedge.drift", hedge.Drift))
        {
            findings.Check("hedge.drift", hedge.Band is null, "is for tuning, and hedge.band is followed as it is");
        }

        Feature[] withheld =
        [
            .. hedge
                .Withhold.Where((feature, i) => findings.Choice($"hedge.withhold[{i}]", feature))
                .Distinct()
                .Order(),
        ];
        hedge.Withhold.Clear();
        hedge.Withhold.Add(withheld);
        if (hedge.Strategy == HedgeStrategy.Band)
        {
            findings.Check(
                "hedge.withhold",
                withheld is [] or [Feature.Regime],
                "can only be [regime] for a band, which lies around the delta"
            );
            if (hedge.Band is { } band)
            {
                band.Ratio = band.HasRatio ? band.Ratio : 1;
                findings.Between("hedge.band.ratio", band.Ratio, 0, 2);
                if (findings.Required("hedge.band.width", band.HasWidth))
                {
                    findings.Between("hedge.band.width", band.Width, 0, 100);
                }
            }

            return;
        }

        hedge.Leeway = hedge.HasLeeway ? hedge.Leeway : 0.1;
        findings.Between("hedge.leeway", hedge.Leeway, 0, 2);
        ResolveTraining(hedge, Math.Clamp(spec.Annuity?.Term ?? 1, 1, Limits.Periods), findings);
        hedge.Transfer = hedge.Transfer?.Method == PolicyTransferMethod.Scratch ? null : hedge.Transfer;
        if (hedge.Transfer is not null)
        {
            ResolveTransfer(hedge, findings);
        }
    }

    private static void ResolveObjective(ObjectiveSpec objective, Findings findings)
    {
        bool given = objective.KindCase != ObjectiveSpec.KindOneofCase.None;
        if (!findings.OneOf("hedge.objective", given, "cvar", "mean_variance", "entropic"))
        {
            return;
        }

        if (objective.HasCvar)
        {
            findings.Level("hedge.objective.cvar", objective.Cvar);
            return;
        }

        double aversion = objective.HasEntropic ? objective.Entropic : objective.MeanVariance;
        findings.Between($"hedge.objective.{objective.KindCase.ShortName()}", aversion, 1e-15, 1e6);
    }

    private static void ResolveTraining(HedgeSpec hedge, int term, Findings findings)
    {
        const string Path = "hedge.training";
        AgentSpec agent = hedge.Training ??= new AgentSpec();
        HedgeStrategy strategy = hedge.Strategy;
        bool ppo = strategy.IsPpo();
        findings.Only(
            Path,
            agent,
            strategy.TrainingSettings(),
            $"is not a setting of strategy: {strategy.ShortName()}"
        );
        agent.Epochs = agent.HasEpochs ? agent.Epochs : 100;
        if (!agent.HasUpdates)
        {
            agent.Updates = ppo ? 4 : 8;
        }

        if (!agent.HasBatch)
        {
            agent.Batch = ppo ? 512 : 2048;
        }

        if (
            findings.Count($"{Path}.epochs", agent.Epochs, 1, Limits.Epochs)
            & findings.Count($"{Path}.updates", agent.Updates, 1, 1000)
            & findings.Count($"{Path}.batch", agent.Batch, 16, Math.Min(Limits.HeldDates / term, 65_536))
        )
        {
            findings.Check(
                Path,
                (long)agent.Epochs * agent.Updates * agent.Batch <= Limits.Episodes,
                $"epochs times updates times batch must be at most {Limits.Episodes:N0}"
            );
        }

        agent.LearningRate = agent.HasLearningRate ? agent.LearningRate : 0.005;
        findings.Between($"{Path}.learning_rate", agent.LearningRate, 1e-8, 1);
        agent.ValidationEpisodes = agent.HasValidationEpisodes
            ? agent.ValidationEpisodes
            : Hedges.EpisodesFor(8192, term);

        // A robust training holds them in up to seven markets, so it may have fewer.
        int heldEach = hedge.Drift == HedgeDrift.Robust ? 2 : 1;
        findings.Count(
            $"{Path}.validation_episodes",
            agent.ValidationEpisodes,
            100,
            Math.Min(Limits.HeldDates / term / heldEach, 100_000)
        );
        findings.Units($"{Path}.dense", agent.Dense, [32, 32], MostLayers, MostUnits);
        if (strategy == HedgeStrategy.RecurrentPpo)
        {
            agent.Memory = agent.HasMemory ? agent.Memory : 16;
            findings.Count($"{Path}.memory", agent.Memory, 1, MostUnits);
        }

        if (ppo)
        {
            agent.ClipRange = agent.HasClipRange ? agent.ClipRange : 0.2;
            findings.Fraction($"{Path}.clip_range", agent.ClipRange, 0.01);
            agent.Discount = agent.HasDiscount ? agent.Discount : 0.99;
            findings.Fraction($"{Path}.discount", agent.Discount);
            agent.GaeLambda = agent.HasGaeLambda ? agent.GaeLambda : 0.9;
            findings.Fraction($"{Path}.gae_lambda", agent.GaeLambda);
            agent.Passes = agent.HasPasses ? agent.Passes : 2;
            findings.Count($"{Path}.passes", agent.Passes, 1, 20);
            agent.Exploration = agent.HasExploration ? agent.Exploration : 0.3;
            findings.Between($"{Path}.exploration", agent.Exploration, 0.01, 3);
        }
    }

    private static void ResolveTransfer(HedgeSpec hedge, Findings findings)
    {
        PolicyTransferSpec transfer = hedge.Transfer;
        transfer.Compare = !transfer.HasCompare || transfer.Compare;
        transfer.Method =
            transfer.Method == PolicyTransferMethod.Unspecified ? PolicyTransferMethod.FineTune : transfer.Method;
        if (
            findings.Choice("hedge.transfer.method", transfer.Method)
            && findings.Check(
                "hedge.transfer.method",
                transfer.Method != PolicyTransferMethod.Shaping || hedge.Strategy.IsPpo(),
                "shaping is for ppo and recurrent_ppo: deep hedging has no rewards"
            )
            && findings.Check(
                "hedge.transfer.others",
                transfer.Others.Count == 0 || transfer.Method == PolicyTransferMethod.Distil,
                "goes with method: distil"
            )
            && findings.Check(
                "hedge.transfer.others",
                transfer.Others.Count < MostTeachers,
                $"may list at most {MostTeachers - 1} policies"
            )
            && findings.Required("hedge.transfer.from", transfer.HasFrom)
            && hedge.Sources().All(source => findings.ModelName(source.Field, source.Id))
        )
        {
            findings.Check(
                "hedge.transfer.others",
                hedge.Sources().DistinctBy(source => source.Id).Count() > transfer.Others.Count,
                "names a policy twice, or the one in from"
            );
        }
    }
}
