using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Deep hedging (Buehler and others 2019): the objective's exact gradient through whole episodes.</summary>
internal static class DeepHedging
{
    /// <summary>Each part has the objective of its own episodes, so it must hold some of the tail.</summary>
    public const int PartSize = 512;

    /// <summary>The lanes times the dates that Torch is given at once, which bounds its memory.</summary>
    private const int MostSteps = 1 << 17;

    /// <summary>
    /// Of the objective on some episodes, in the problem's unit of loss. Torch sees only the trades of the episodes
    /// that count, all dates at once: for the 95% CVaR, about a fiftieth of the steps.
    /// </summary>
    public static Tensor Gradient(AgentNetwork network, Agent agent, Episodes episodes, Objective objective)
    {
        HedgingProblem problem = episodes.Problem;
        double[] weights = objective.Gradient(agent.Play(episodes).Losses);
        IEnumerable<int> counted = Enumerable.Range(0, episodes.Count).Where(i => weights[i] != 0);
        Tensor Of(int[] places)
        {
            using Episodes taken = episodes.Take(places);
            return Gradient(
                network,
                new Trajectory(agent, taken),
                [.. places.Select(i => weights[i] / problem.LossUnit)]
            );
        }

        int atOnce = Math.Max(MostSteps / (problem.Term * problem.Instruments.Count), 1);
        Tensor[] gradients = [.. counted.Chunk(atOnce).Select(Of)];
        using var scope = new TorchScope();
        foreach (Tensor further in gradients.Skip(1))
        {
            gradients[0].add_(scope.Adopt(further), scope[1]);
        }

        return gradients[0];
    }

    /// <summary>Of a weighted sum of the episodes' losses.</summary>
    private static Tensor Gradient(AgentNetwork network, Trajectory trajectory, double[] weights)
    {
        List<Adjustment> trades = trajectory.Trades();
        int rows = trajectory.Rows;
        float[] seen = new float[trades.Count * rows];
        float[] slopes = new float[trades.Count * BandAction.Outputs];
        foreach (var (i, trade) in trades.Index())
        {
            (slopes[2 * i], slopes[(2 * i) + 1]) = ((float)trade.ByCentre, (float)trade.ByWidth);
            for (int row = 0; row < rows; row++)
            {
                seen[(i * rows) + row] = trajectory.SeenAt(trade.Period, row, trade.Lane);
            }
        }

        using var scope = new TorchScope();
        Tensor inputs = network.ToTensor(seen, trades.Count, rows).detach().requires_grad_();
        Tensor outputs = network.Forward(inputs).Actions;
        Tensor byOutput = network.ToTensor(slopes, trades.Count, BandAction.Outputs);
        float[] byRow = autograd.grad([outputs], [inputs], [byOutput], retain_graph: true)[0].ToFloats();
        double[] byTrade = trajectory.Backpropagate(trades, byRow, weights);
        return network.Gradient(
            [outputs],
            [byOutput.mul(network.ToTensor([.. byTrade.Select(slope => (float)slope)], trades.Count, 1))]
        );
    }
}
