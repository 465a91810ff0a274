using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks an agent's training and its transfer, and fills in their defaults.</summary>
internal static class AgentRules
{
    private const int MostLayers = 4;
    private const int MostUnits = 128;
    private const int MostTeachers = 8;

    public static void Resolve(RunSpec spec, Findings findings)
    {
        HedgeSpec hedge = spec.Hedge;
        ResolveTraining(hedge, spec.HedgesAsBook(), findings);
        hedge.Transfer = hedge.Transfer?.Method == PolicyTransferMethod.Scratch ? null : hedge.Transfer;
        if (hedge.Transfer is not null)
        {
            ResolveTransfer(hedge, findings);
        }
    }

    /// <param name="isBook">An episode of a book has a decision for each instrument, so it needs fewer.</param>
    private static void ResolveTraining(HedgeSpec hedge, bool isBook, Findings findings)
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
        if (!agent.HasEpochs)
        {
            agent.Epochs = isBook ? 40 : 100;
        }

        if (!agent.HasUpdates)
        {
            agent.Updates = ppo ? 4 : 8;
        }

        if (!agent.HasBatch)
        {
            agent.Batch = (ppo, isBook) switch
            {
                (false, false) => 2048,
                (false, true) => 1024,
                (true, false) => 512,
                (true, true) => 128,
            };
        }

        if (
            findings.Count($"{Path}.epochs", agent.Epochs, 1, Limits.Epochs)
                & findings.Count($"{Path}.updates", agent.Updates, 1, 1000)
            && agent.Batch <= EpisodeRules.MostBatch
        )
        {
            findings.Check(
                Path,
                (long)agent.Epochs * agent.Updates * agent.Batch <= Limits.Episodes,
                $"epochs times updates times batch must be at most {Limits.Episodes:N0}"
            );
        }

        // From the band PPO has little to find, and noise that is as wide as the band would teach it a wider one.
        bool treadsLightly = ppo && hedge.StartsFromBand();
        if (!agent.HasLearningRate)
        {
            agent.LearningRate = treadsLightly ? 0.002 : 0.005;
        }

        findings.Between($"{Path}.learning_rate", agent.LearningRate, 1e-8, 1);
        if (agent.Start != AgentStart.Unspecified)
        {
            findings.Choice($"{Path}.start", agent.Start);
        }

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
            if (!agent.HasExploration)
            {
                agent.Exploration = treadsLightly ? 0.1 : 0.3;
            }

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
                "applies only with method: distil"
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
