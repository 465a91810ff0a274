using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>A network that reads <see cref="Observations"/> and answers with a <see cref="BandAction"/>, for each lane.</summary>
public sealed class Agent(Weights weights) : Strategy
{
    public const string LeewayArray = "leeway";

    private readonly AgentKernel actor = new(weights);

    public override Weights Weights => weights;

    public AgentShape Shape { get; } = AgentShape.Of(weights);

    public double Leeway => weights.Scalar(LeewayArray);

    public override bool Remembers => Shape.Memory > 0;

    public override AgentHedger Start(HedgingProblem problem, int count)
    {
        int lanes = count * problem.Instruments.Count;
        return new(problem, actor.Start(lanes), new BandAction(problem, Leeway), lanes);
    }
}

/// <summary>An agent in play.</summary>
public sealed class AgentHedger(HedgingProblem problem, INetworkRun network, BandAction action, int lanes) : IHedger
{
    /// <summary>At the latest date, at [row][lane].</summary>
    public float[] Seen { get; } = new float[Observations.RowsOf(problem) * lanes];

    /// <summary>At the latest date, at [output][lane].</summary>
    public float[] Outputs { get; } = new float[BandAction.Outputs * lanes];

    public void Decide(in Situation now, in Position position, Span<double> holdings)
    {
        Observations.Write(problem, now, position, Seen);
        network.Step(Seen, Outputs);
        action.Apply(now, position.Held, Outputs, holdings);
    }
}
