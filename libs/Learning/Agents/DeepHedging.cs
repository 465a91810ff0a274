using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Deep hedging (Buehler and others 2019): the objective's exact gradient through whole episodes.</summary>
internal static class DeepHedging
{
    /// <summary>Each part has the objective of its own episodes, so it must hold some of the tail.</summary>
    public const int PartSize = 512;

    /// <summary>
    /// Of the objective on some episodes, in the problem's unit of loss. Torch sees only the trades of the episodes
    /// that count, all dates at once: for the 95% CVaR, about a fiftieth of the steps.
    /// </summary>
    public static Tensor Gradient(AgentNetwork network, Agent agent, Episodes episodes, Objective objective)
    {
        double[] weights = objective.Gradient(agent.Play(episodes).Losses);
        int[] counted = [.. Enumerable.Range(0, episodes.Count).Where(i => weights[i] != 0)];
        using Episodes taken = episodes.Take(counted);
        var trajectory = new Trajectory(agent, taken);
        List<Adjustment> trades = trajectory.Trades();
        float[] seen = new float[trades.Count * Observations.Count];
        float[] slopes = new float[trades.Count * BandAction.Outputs];
        foreach (var (i, trade) in trades.Index())
        {
            (slopes[2 * i], slopes[(2 * i) + 1]) = ((float)trade.ByCentre, (float)trade.ByWidth);
            for (int row = 0; row < Observations.Count; row++)
            {
                seen[(i * Observations.Count) + row] = trajectory.SeenAt(trade.Period, row, trade.Episode);
            }
        }

        using var scope = new TorchScope();
        Tensor inputs = network.ToTensor(seen, trades.Count, Observations.Count).detach().requires_grad_();
        Tensor outputs = network.Forward(inputs).Actions;
        Tensor byOutput = network.ToTensor(slopes, trades.Count, BandAction.Outputs);
        float[] byRow = autograd.grad([outputs], [inputs], [byOutput], retain_graph: true)[0].ToFloats();
        double[] byTrade = trajectory.Backpropagate(
            trades,
            byRow,
            [.. counted.Select(i => weights[i] / episodes.Problem.LossUnit)]
        );
        return network.Gradient(
            [outputs],
            [byOutput.mul(network.ToTensor([.. byTrade.Select(slope => (float)slope)], trades.Count, 1))]
        );
    }
}
