namespace Nestor.Quant.Strategies;

/// <summary>What an agent saw and did in some episodes, date by date.</summary>
public sealed class Trajectory
{
    private readonly Episodes episodes;
    private readonly BandAction action;
    private readonly List<(double[] Held, double[] Holdings)> dates = [];

    public Trajectory(Agent agent, Episodes episodes)
    {
        this.episodes = episodes;
        action = new BandAction(episodes.Problem, agent.Leeway);
        AgentHedger hedger = agent.Start(episodes.Problem, episodes.Count);
        Seen = new float[episodes.Problem.Term * hedger.Seen.Length];
        Outputs = new float[episodes.Problem.Term * hedger.Outputs.Length];
        new HedgingEnvironment(episodes).Play(hedger, play =>
        {
            hedger.Seen.CopyTo(Seen, play.Period * hedger.Seen.Length);
            hedger.Outputs.CopyTo(Outputs, play.Period * hedger.Outputs.Length);
            dates.Add((play.Position.Held.ToArray(), play.Holdings.ToArray()));
        });
    }

    /// <summary>At [date][row][episode].</summary>
    public float[] Seen { get; }

    /// <summary>At [date][output][episode].</summary>
    public float[] Outputs { get; }

    /// <summary>
    /// The steps at which the network's outputs set the holding, in order. At the others it has no effect.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public List<Adjustment> Trades()
    {
        List<Adjustment> trades = [];
        for (int t = 0; t < dates.Count; t++)
        {
            for (int i = 0; i < episodes.Count; i++)
            {
                if (dates[t].Held[i] != dates[t].Holdings[i] && Slopes(t, i) is { Centre: not 0 } slopes)
                {
                    trades.Add(new Adjustment(t, i, slopes.Centre, slopes.Width));
                }
            }
        }

        return trades;
    }

    /// <summary>
    /// The derivative of a weighted sum of the episodes' losses by the holding chosen at each trade, backwards through
    /// the episode. A holding gains or loses until the next trade, changes that trade's cost, and changes what the
    /// agent sees from then on.
    /// </summary>
    /// <param name="byRow">For each trade, its holding's derivative by each row of the observation.</param>
    [MethodImpl(AggressiveOptimization)]
    public double[] Backpropagate(List<Adjustment> trades, ReadOnlySpan<float> byRow, ReadOnlySpan<double> weights)
    {
        HedgingProblem problem = episodes.Problem;
        double[] byLoss = weights.ToArray();
        double[] byHeld = new double[episodes.Count];
        double[] byTrade = new double[trades.Count];
        for (int t = dates.Count - 1, trade = trades.Count - 1; t >= 0; t--)
        {
            double now = problem.Discount(t);
            double next = problem.Discount(t + 1);
            ReadOnlySpan<double> growth = episodes[t + 1].Growth;
            for (int i = episodes.Count - 1; i >= 0; i--)
            {
                int side = Math.Sign(dates[t].Holdings[i] - dates[t].Held[i]);
                double cost = byLoss[i] * now * problem.Cost * side;
                double byHolding = (byLoss[i] * (now - (next * growth[i]))) + cost + (byHeld[i] * growth[i]);
                byHeld[i] = side == 0 ? byHolding : -cost;
                if (trade >= 0 && trades[trade].Period == t && trades[trade].Episode == i)
                {
                    var (held, loss) = Observations.Slopes(
                        problem,
                        Size(t, i),
                        SeenAt(t, Observations.HeldRow, i),
                        SeenAt(t, Observations.LossRow, i)
                    );
                    byHeld[i] += byHolding * byRow[(trade * Observations.Count) + Observations.HeldRow] * held;
                    byLoss[i] += byHolding * byRow[(trade * Observations.Count) + Observations.LossRow] * loss;
                    byTrade[trade--] = byHolding;
                }
            }
        }

        return byTrade;
    }

    [MethodImpl(AggressiveInlining)]
    public float SeenAt(int period, int row, int episode) =>
        Seen[(((period * Observations.Count) + row) * episodes.Count) + episode];

    private double Size(int t, int i) => Observations.Size(episodes[t].Invested[i], episodes[t].Guarantee[i]);

    private (double Centre, double Width) Slopes(int t, int i) =>
        action.Slopes(
            Size(t, i),
            episodes[t].Delta[i],
            dates[t].Held[i],
            Outputs[(2 * t * episodes.Count) + i],
            Outputs[(((2 * t) + 1) * episodes.Count) + i]
        );
}

/// <summary>A trade whose size an agent's network set.</summary>
/// <param name="ByCentre">With <paramref name="ByWidth"/>, the holding's derivatives by the network's outputs.</param>
public readonly record struct Adjustment(int Period, int Episode, double ByCentre, double ByWidth);
