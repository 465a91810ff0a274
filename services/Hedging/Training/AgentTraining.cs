using Nestor.Learning;
using Nestor.Learning.Agents;

namespace Nestor.Hedging.Training;

/// <summary>
/// Trains a model's agent, from its checkpoint if there is one, and notes in the model how that went.
/// </summary>
internal sealed partial class AgentTraining(
    Checkpoints checkpoints,
    ComputeThreads threads,
    Devices devices,
    ILogger<AgentTraining> log
)
{
    public async Task<AgentState> TrainAsync(
        Model model,
        EpisodeSource source,
        BandRule tuned,
        Apprenticeship? apprenticeship,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        AgentSettings settings = SettingsOf(model.Spec, tuned);
        DeviceChoice device = devices.For(model.Spec.Device);
        var trainer = new AgentTrainer(source, settings, device, threads, apprenticeship);
        AgentState last = await checkpoints.TrainAsync(
            model.Id,
            "agent",
            saved => trainer.Train(Unpack(saved), cancellation),
            Pack,
            Report,
            cancellation
        );
        model.Device = TorchRuntime.UsesGpu(device) ? Device.Cuda : Device.Cpu;
        model.Policy.Risk = last.BestEpoch.Risk;
        model.Policy.BestEpoch = last.BestEpoch.Number;
        model.Policy.Curve.Add(last.Curve.Select(ToEpoch));
        model.Policy.StepsPerSecond =
            (double)(last.Curve[^1].Episodes - last.Curve[0].Episodes)
            * source.Problem.Term
            / last.Curve.Skip(1).Sum(epoch => epoch.Seconds);
        return last;

        void Report(AgentState state)
        {
            report(
                new TrainResponse
                {
                    PolicyCurve = { state.Curve.Select(ToEpoch) },
                    Epochs = settings.Epochs,
                    Fraction = (double)state.Curve[^1].Number / settings.Epochs,
                }
            );
            LogEpoch(model.Id, state.Curve[^1].Number, state.Curve[^1].Risk);
        }
    }

    private static AgentSettings SettingsOf(RunSpec spec, BandRule tuned)
    {
        HedgeSpec hedge = spec.Hedge;
        AgentSpec agent = spec.Hedge.Training;
        PpoSettings? ppo = hedge.Strategy.IsPpo()
            ? new(agent.ClipRange, agent.Discount, agent.GaeLambda, agent.Passes, agent.Exploration)
            : null;
        return new AgentSettings(
            spec.Seed,
            spec.ToPolicyShape()!,
            hedge.Objective.ToObjective(),
            hedge.Leeway,
            agent.Epochs,
            agent.Updates,
            agent.Batch,
            agent.LearningRate,
            agent.ValidationEpisodes,
            ppo
        )
        {
            IsRobust = hedge.Drift == HedgeDrift.Robust,
            Band = hedge.StartsFromBand() ? tuned : null,
        };
    }

    private static PolicyEpoch ToEpoch(AgentEpoch epoch) =>
        new()
        {
            Number = epoch.Number,
            Episodes = (int)epoch.Episodes,
            Risk = epoch.Risk,
            Mean = epoch.Mean,
            Sd = epoch.Sd,
            Costs = epoch.Costs,
            Seconds = epoch.Seconds,
            Regrets = { epoch.Regrets },
        };

    private static Checkpoint Pack(AgentState state) =>
        new()
        {
            Weights = Checkpoints.Pack(state.Weights),
            StartingWeights = Checkpoints.Pack(state.Start),
            BestWeights = Checkpoints.Pack(state.Best),
            Optimizer = Checkpoints.Pack(state.Optimizer),
            PolicyCurve = { state.Curve.Select(ToEpoch) },
        };

    private static AgentState? Unpack(Checkpoint? saved) =>
        saved is null
            ? null
            : new AgentState(
                Checkpoints.Unpack(saved.Weights),
                Checkpoints.Unpack(saved.StartingWeights),
                Checkpoints.Unpack(saved.BestWeights),
                Checkpoints.Unpack(saved.Optimizer),
                [
                    .. saved.PolicyCurve.Select(epoch => new AgentEpoch(
                        epoch.Number,
                        epoch.Episodes,
                        epoch.Risk,
                        epoch.Mean,
                        epoch.Sd,
                        epoch.Costs,
                        epoch.Seconds
                    )
                    {
                        Regrets = epoch.Regrets,
                    }),
                ]
            );

    [LoggerMessage(LogLevel.Information, "Policy {Policy} is at epoch {Epoch}, with a validation risk of {Risk}")]
    private partial void LogEpoch(string policy, int epoch, double risk);
}
