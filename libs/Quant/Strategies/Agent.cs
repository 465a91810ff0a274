using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>A network that reads <see cref="Observations"/> and answers with a <see cref="BandAction"/>.</summary>
public sealed class Agent(Weights weights) : Strategy
{
    public const string LeewayArray = "leeway";

    private readonly AgentKernel actor = new(weights);

    public override Weights Weights => weights;

    public AgentShape Shape { get; } = AgentShape.Of(weights);

    public double Leeway => weights.Scalar(LeewayArray);

    public override bool Remembers => Shape.Memory > 0;

    public override AgentHedger Start(HedgingProblem problem, int count) =>
        new(problem, actor.Start(count), new BandAction(problem, Leeway), count);
}

/// <summary>An agent in play.</summary>
public sealed class AgentHedger(HedgingProblem problem, INetworkRun network, BandAction action, int count) : IHedger
{
    /// <summary>At the latest date, at [row][scenario].</summary>
    public float[] Seen { get; } = new float[Observations.Count * count];

    /// <summary>At the latest date, at [output][scenario].</summary>
    public float[] Outputs { get; } = new float[BandAction.Outputs * count];

    public void Decide(in Situation now, in Position position, Span<double> holdings)
    {
        Observations.Write(problem, now, position, Seen);
        network.Step(Seen, Outputs);
        action.Apply(now, position.Held, Outputs, holdings);
    }
}
