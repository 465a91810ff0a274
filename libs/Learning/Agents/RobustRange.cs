using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// The same episodes in each market that a robust hedge must serve. A strategy's regret in one is its risk less a
/// yardstick's. The worst risk would only ever look at the hardest market, and the worst regret looks at them all.
/// </summary>
internal sealed class RobustRange : ITrainingMarkets
{
    /// <summary>An epoch's regrets count for this much of the next one's.</summary>
    private const double Memory = 0.9;

    /// <summary>The log of a market's share rises by this for a regret of one unit of loss in one epoch.</summary>
    private const double Response = 2;

    /// <summary>This much of the training is shared evenly, so that no market is forgotten.</summary>
    private const double EvenShare = 0.1;

    /// <summary>
    /// A yardstick leads the delta hedge by at most so many times what a band can with no premium. The rest of a lead is
    /// a bet on the drift, and chasing it would lose to the delta hedge where there is none.
    /// </summary>
    private const double MostLead = 1.5;

    private readonly HedgingProblem problem;
    private readonly Objective objective;
    private readonly MarketStress[] markets;
    private readonly FixedEpisodes[] episodes;
    private readonly double[] yardsticks;

    /// <param name="count">The episodes in each market. All are held at once.</param>
    public RobustRange(
        EpisodeSource source,
        Objective objective,
        StreamKey family,
        int count,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        problem = source.Problem;
        this.objective = objective;
        markets = source.Scenarios.Range;
        episodes = Array.ConvertAll(markets, market =>
        {
            cancellation.ThrowIfCancellationRequested();
            return new FixedEpisodes(source, family, count, threads, market);
        });
        double[] ofDelta = Array.ConvertAll(episodes, own => objective.Of(own.Play(BandRule.Delta).Losses));
        double[] leads = [.. ofDelta.Select((risk, place) => LeadOfBand(place, risk, cancellation))];
        double mostLead = MostLead * leads[Array.IndexOf(markets, MarketStress.NoPremium)];
        yardsticks = [.. ofDelta.Zip(leads, (risk, lead) => risk - Math.Min(lead, mostLead))];
    }

    public Assessment Assess(Strategy strategy)
    {
        (double[] Losses, double Costs)[] played = Array.ConvertAll(episodes, own => own.Play(strategy));
        double[] regrets = [.. played.Zip(yardsticks, (own, yardstick) => objective.Of(own.Losses) - yardstick)];
        return new Assessment(played[0].Losses, played[0].Costs, regrets);
    }

    public double[] WorstRegrets(IReadOnlyList<Strategy> strategies)
    {
        double[][] risks = Array.ConvertAll(episodes, own => own.Risks(objective, strategies));
        return
        [
            .. strategies.Select((_, place) => risks.Zip(yardsticks, (own, yardstick) => own[place] - yardstick).Max()),
        ];
    }

    /// <summary>
    /// A market for each part of a batch. A market's share grows with its recent regrets, which drives the worst of them
    /// down (Sagawa and others 2020).
    /// </summary>
    public MarketStress[] Choose(int parts, IReadOnlyList<AgentEpoch> curve, KeyedRandom random)
    {
        double[] recent = new double[markets.Length];
        foreach (AgentEpoch epoch in curve)
        {
            recent = [.. recent.Zip(epoch.Regrets, (earlier, regret) => (Memory * earlier) + regret)];
        }

        double[] weights =
        [
            .. recent.Select(regret => Math.Exp(Response * (regret - recent.Max()) / problem.LossUnit)),
        ];
        double[] shares =
        [
            .. weights.Select(weight => double.Lerp(weight / weights.Sum(), 1.0 / markets.Length, EvenShare)),
        ];

        // Evenly spaced points give each market its share as nearly as whole parts can.
        double offset = random.Uniform();
        MarketStress At(double point) =>
            markets[Enumerable.Range(1, markets.Length - 1).Count(first => shares.Take(first).Sum() <= point)];
        return [.. Enumerable.Range(0, parts).Select(part => At((part + offset) / parts))];
    }

    /// <summary>
    /// By how much the band that is tuned for a market beats the delta hedge there. Where only one regime has a premium,
    /// or the volatility is another, no one hedge could match that band, so it is 0.
    /// </summary>
    private double LeadOfBand(int place, double riskOfDelta, CancellationToken cancellation)
    {
        MarketStress market = markets[place];
        if (market.Premium != market.SecondPremium || market.Volatility != 1)
        {
            return 0;
        }

        return riskOfDelta
            - BandTuner.Search(problem, bands => episodes[place].Risks(objective, bands), cancellation).Risk;
    }
}
