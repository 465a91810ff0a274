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
        Rows = Observations.RowsOf(episodes.Problem);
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

    /// <summary>Of an observation.</summary>
    public int Rows { get; }

    /// <summary>At [date][row][lane].</summary>
    public float[] Seen { get; }

    /// <summary>At [date][output][lane].</summary>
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
            for (int lane = 0; lane < episodes.Lanes; lane++)
            {
                if (dates[t].Held[lane] != dates[t].Holdings[lane] && Slopes(t, lane) is { Centre: not 0 } slopes)
                {
                    trades.Add(new Adjustment(t, lane, slopes.Centre, slopes.Width));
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
        double[] byLoss = weights.ToArray();
        double[] byHeld = new double[episodes.Lanes];
        double[] byHolding = new double[episodes.Lanes];
        double[] byTrade = new double[trades.Count];
        int trade = trades.Count - 1;
        for (int t = dates.Count - 1; t >= 0; t--)
        {
            ThroughPeriod(t, byLoss, byHeld, byHolding);
            for (; trade >= 0 && trades[trade].Period == t; trade--)
            {
                byTrade[trade] = byHolding[trades[trade].Lane];
                ThroughObservation(trades[trade], byTrade[trade], byRow.Slice(trade * Rows, Rows), byLoss, byHeld);
            }
        }

        return byTrade;
    }

    [MethodImpl(AggressiveInlining)]
    public float SeenAt(int period, int row, int lane) => Seen[(((period * Rows) + row) * episodes.Lanes) + lane];

    /// <summary>Finds the derivatives by a date's holdings, and carries those by the money held back to it.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void ThroughPeriod(int period, double[] byLoss, double[] byHeld, double[] byHolding)
    {
        var (held, holdings) = dates[period];
        ReadOnlySpan<double> early = episodes[period].Discount;
        ReadOnlySpan<double> late = episodes[period + 1].Discount;
        ReadOnlySpan<double> delta = episodes[period].Delta;
        ReadOnlySpan<double> maturing = episodes[period].Maturing;
        ReadOnlySpan<double> growth = episodes[period + 1].Growth;
        int lane = 0;
        foreach (TradedInstrument instrument in episodes.Problem.Instruments)
        {
            for (int i = 0; i < episodes.Count; i++, lane++)
            {
                int side = Math.Sign(holdings[lane] - held[lane]);
                double ofCost = byLoss[i] * early[i] * instrument.Cost * side;
                double ofReturn = byLoss[i] * (early[i] - (late[i] * growth[lane]));
                double carry = growth[lane] * Situation.ContinuingSlope(holdings[lane], delta[lane], maturing[lane]);
                byHolding[lane] = ofReturn + ofCost + (byHeld[lane] * carry);
                byHeld[lane] = side == 0 ? byHolding[lane] : -ofCost;
            }
        }
    }

    /// <summary>Adds what a trade owes to the holdings and the loss that the agent saw.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void ThroughObservation(
        Adjustment trade,
        double byHolding,
        ReadOnlySpan<float> byRow,
        double[] byLoss,
        double[] byHeld
    )
    {
        HedgingProblem problem = episodes.Problem;
        Situation now = episodes[trade.Period];
        var (instrument, episode) = Math.DivRem(trade.Lane, episodes.Count);
        float Row(int row) => SeenAt(trade.Period, row, trade.Lane);

        double heldSlope = Observations.HeldSlope(problem, action.Unit(now, trade.Lane), Row(Observations.HeldRow));
        double lossSlope = Observations.LossSlope(problem, Row(Observations.LossRow));
        byHeld[trade.Lane] += byHolding * byRow[Observations.HeldRow] * heldSlope;
        byLoss[episode] += byHolding * byRow[Observations.LossRow] * lossSlope;
        if (problem is not BookProblem book)
        {
            return;
        }

        double size = Observations.Size(now.Invested[episode], now.Guarantee[episode]);
        double exposureSlope = Observations.HeldSlope(problem, size, Row(BookObservations.ExposureRow));
        double byExposure = byHolding * byRow[BookObservations.ExposureRow] * exposureSlope;
        ReadOnlySpan<double> weights = book.Exposures(instrument);
        for (int other = 0; other < weights.Length; other++)
        {
            byHeld[(other * episodes.Count) + episode] += byExposure * weights[other];
        }
    }

    private (double Centre, double Width) Slopes(int period, int lane) =>
        action.Slopes(
            action.Unit(episodes[period], lane),
            episodes[period].Delta[lane],
            dates[period].Held[lane],
            Outputs[(2 * period * episodes.Lanes) + lane],
            Outputs[(((2 * period) + 1) * episodes.Lanes) + lane]
        );
}

/// <summary>A trade whose size an agent's network set.</summary>
/// <param name="ByCentre">With <paramref name="ByWidth"/>, the holding's derivatives by the network's outputs.</param>
public readonly record struct Adjustment(int Period, int Lane, double ByCentre, double ByWidth);
