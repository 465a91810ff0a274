using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <param name="Leeway">See <see cref="BandAction"/>.</param>
/// <param name="Batch">Fresh episodes in an update.</param>
/// <param name="Updates">In an epoch, after which the policy is validated.</param>
/// <param name="LearningRate">At first. It falls to a twentieth, and PPO's exploration to a third.</param>
/// <param name="Ppo">Null for deep hedging.</param>
public sealed record AgentSettings(
    ulong Seed,
    AgentShape Shape,
    Objective Objective,
    double Leeway,
    int Epochs,
    int Updates,
    int Batch,
    double LearningRate,
    int ValidationEpisodes,
    PpoSettings? Ppo
)
{
    /// <summary>Whether it trains against a <see cref="RobustRange"/>.</summary>
    public bool IsRobust { get; init; }

    /// <summary>What it first learns to copy, so that training only has to improve on that. Null for nothing.</summary>
    public BandRule? Band { get; init; }
}

public enum Handover
{
    /// <summary>Every weight that the two have in common starts as the source's.</summary>
    FineTune,

    /// <summary>The source's hidden layers, frozen, under new output layers.</summary>
    Features,
    Distil,

    /// <summary>The source's critic shapes the rewards.</summary>
    Shaping,
}

/// <summary>
/// What a training takes over from stored agents (Li 2025, section 6.4). Only distillation takes more than one.
/// </summary>
public sealed record Apprenticeship(Handover Method, IReadOnlyList<Agent> Sources);

/// <summary>A policy on the validation episodes. Epoch 0 is before the first update.</summary>
/// <param name="Episodes">Played in training so far.</param>
/// <param name="Risk">The objective.</param>
/// <param name="Seconds">Of this epoch.</param>
public sealed record AgentEpoch(
    int Number,
    long Episodes,
    double Risk,
    double Mean,
    double Sd,
    double Costs,
    double Seconds
)
{
    /// <summary>In each market of a robust training; otherwise empty.</summary>
    public IReadOnlyList<double> Regrets { get; init; } = [];

    /// <summary>The epoch with the least is kept.</summary>
    public double Score => Regrets.Count > 0 ? Regrets.Max() : Risk;
}

/// <summary>
/// Training at the end of an epoch. Going on from it gives the weights that an unbroken training would.
/// </summary>
/// <param name="Start">Before the first update.</param>
public sealed record AgentState(
    Weights Weights,
    Weights Start,
    Weights Best,
    Weights Optimizer,
    IReadOnlyList<AgentEpoch> Curve
)
{
    /// <summary>Whether it started as the band. It must then never be kept where it is worse in the believed market.</summary>
    public bool StartedAsBand { get; init; }

    public AgentEpoch BestEpoch =>
        Curve.Where(epoch => !StartedAsBand || epoch.Risk <= Curve[0].Risk).MinBy(epoch => epoch.Score)!;
}
