using MathNet.Numerics.Statistics;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Tests.Factors;

/// <summary>Strategies on a book of eight policies. What is tested holds for any weights, which here are random.</summary>
public class BookStrategyTests
{
    private static readonly PricingModel[] Policies =
    [
        .. Enumerable.Range(0, 8).Select(number => Economy.Member(Economy.Contract(number)).Model),
    ];
    private static readonly int LastMaturity = Policies.Max(policy => policy.Contract.Term);
    private static readonly HedgeInstrument[] Instruments = Economy.Instruments(cost: 0.004, bondCost: 0.001);
    private static readonly GreekSurface Surface = Economy.RandomSurface();
    private static readonly SurfaceBook Book = new(Surface, Policies, Instruments);

    [Theory]
    [InlineData(20)]
    [InlineData(int.MaxValue)]
    public void The_delta_policy_and_no_hedge_have_the_losses_of_the_outer_projection(int horizon)
    {
        EpisodeSource source = Source(Math.Min(horizon, LastMaturity));
        using ScenarioBlock block = source.Scenarios.Draw(default, [.. Enumerable.Range(0, 11)], MarketStress.None);
        LossLedger ledger = NewLedger(block);
        var kernel = new SurfaceKernel(Surface, block.Count);
        foreach (PricingModel policy in Policies)
        {
            kernel.Start(policy.Contract, expects: _ => true);
            new OuterProjection(policy, kernel) { Instruments = Instruments }.Post(block, ledger);
        }

        using Episodes episodes = source.Draw(default, 0, block.Count);

        HedgingEnvironment played = BandRule.Delta.Play(episodes);
        AssertClose(ledger.Losses(), played.Losses);
        AssertClose(ledger.Unhedged.ToArray(), BandRule.NoHedge.Play(episodes).Losses);
        Assert.Equal(ledger.TradingCosts(estimate: 0).Sum(), played.Costs, 1e-7);
    }

    [Fact]
    public void An_agent_s_entries_give_a_ledger_its_losses()
    {
        EpisodeSource source = Source(LastMaturity);
        using ScenarioBlock block = source.Scenarios.Draw(default, [0, 1, 2], MarketStress.None);
        using Episodes episodes = source.Draw(default, 0, block.Count);
        LossLedger ledger = NewLedger(block);
        Agent agent = RandomAgent(memory: 0);

        Book.PostContracts(block, ledger);
        EpisodeEntries.PostHedge(agent, episodes, ledger);

        AssertClose(agent.Play(episodes).Losses, ledger.Losses());
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0, false)]
    [InlineData(6, true)]
    public void Changing_the_future_of_the_indices_or_of_the_curve_changes_no_action(int memory, bool ofIndices)
    {
        const int Periods = 20;
        const int Known = 9;
        var problem = (BookProblem)Source(Periods).Problem;
        ObservedScenario ScenarioOf(int number)
        {
            double Wave(int t, bool changes) => Math.Sin(t * (t > Known && changes ? 2 + number : 1));
            double[] Growth(double size) =>
                [.. Enumerable.Range(1, Periods).Select(t => 1 + (size * Wave(t, ofIndices)))];
            double[] yields = [.. Enumerable.Range(0, Periods + 1).Select(t => 0.03 + (0.01 * Wave(t, !ofIndices)))];
            return new(Growth(0.08), default) { OtherGrowth = [Growth(-0.02)], Yields = yields };
        }

        var quotes = new YieldQuotes([5], default);
        using ScenarioBlock block = new FactorScenarios(Economy.Market, Economy.FirstIndex).Observe(
            [0, 1],
            Periods,
            ScenarioOf,
            quotes
        );
        using Episodes episodes = Book.Along(problem, block);

        foreach (Strategy strategy in new Strategy[] { RandomAgent(memory), new BandRule(0.9, 0.01) })
        {
            List<bool> alike = [];
            strategy.Play(episodes, play =>
                alike.Add(play.Holdings.ToArray().Chunk(2).All(pair => pair[0] == pair[1]))
            );
            Assert.Equal(Known + 1, alike.IndexOf(false));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void A_live_hedge_trades_every_instrument_as_in_the_environment(int memory)
    {
        EpisodeSource source = Source(LastMaturity);
        int firstMaturity = Policies.Min(policy => policy.Contract.Term);
        Agent agent = RandomAgent(memory);
        var live = new LiveBook((BookProblem)source.Problem, agent, issueValue: 0);
        using Episodes episodes = source.Draw(default, 0, 1);

        agent.Play(episodes, play =>
        {
            // A maturity closes some of the hedge, which only the caller knows.
            Situation now = play.Now;
            bool isTold = now.Period >= firstMaturity;
            double[] held = play.Position.Held.ToArray();
            LiveInstrument InstrumentAt(int place) =>
                new(now.Delta[place], now.Growth[place], isTold ? held[place] : null);
            LiveDecision made = live.Decide(
                new LiveBookState
                {
                    Period = now.Period,
                    Fund = now.Invested[0],
                    Guarantee = now.Guarantee[0],
                    Liability = now.Liability[0],
                    CashFlow = now.Paid[0],
                    Discount = now.Discount[0],
                    Instruments = [.. Enumerable.Range(0, held.Length).Select(InstrumentAt)],
                    Loss = isTold ? play.Losses[0] : null,
                }
            );
            AssertClose(play.Holdings.ToArray(), made.Holdings, 1e-2);
            Assert.Equal(play.Losses[0], made.Loss, 1e-2);
        });
    }

    [Fact]
    public void An_episode_has_the_same_loss_in_any_batch_and_nearly_that_once_packed()
    {
        const int Count = SurfaceBook.BlockScenarios + 5;
        EpisodeSource source = Source(periods: 10);
        Agent agent = RandomAgent(memory: 0);
        using Episodes all = source.Draw(default, 3, Count);
        using Episodes last = source.Draw(default, 3 + Count - 7, 7);
        using var unpacked = Episodes.Unpack(source.Problem, Count, all.Pack());

        double[] losses = agent.Play(all).Losses;

        Assert.Equal(losses[^7..], agent.Play(last).Losses);
        AssertClose(losses, agent.Play(unpacked).Losses, 1e-4 * source.Problem.LossUnit);
    }

    [Theory]
    [InlineData(false, 1, 1)]
    [InlineData(false, 0, 1)]
    [InlineData(false, 1.5, 1.25)]
    [InlineData(true, 1, 1)]
    [InlineData(true, 0, 1)]
    [InlineData(true, 1.5, 1.25)]
    public void A_stress_scales_each_index_s_premium_and_volatility(bool isOwn, double premium, double volatility)
    {
        const int Periods = 20;
        const int Count = 3000;
        var random = new Random(1);
        double rate = -Economy.Market.LogPrices[Periods] / Periods;
        double[] Growth(LognormalIndex index)
        {
            double mean = rate + index.RiskPremium - (index.Volatility * index.Volatility / 2);
            var law = new MathNet.Numerics.Distributions.LogNormal(mean, index.Volatility, random);
            return [.. law.Samples().Take(Periods)];
        }

        ObservedScenario Own(int _) =>
            new(Growth(Economy.Indices[0]), default) { OtherGrowth = [Growth(Economy.Indices[1])] };
        IScenarioSupply supply = isOwn
            ? new OwnScenarios(
                Economy.FirstIndex,
                Economy.Market,
                Periods,
                [.. Enumerable.Range(0, 4000).Select(Own)],
                quotes: null
            )
            : new GeneratedScenarios(Economy.FirstIndex, Economy.Market, Periods);

        using ScenarioBlock block = supply.Draw(
            default,
            [.. Enumerable.Range(0, Count)],
            new(premium, premium, volatility)
        );

        Discounts discounts = block.Rates.Discounts;
        Assert.All(Economy.Indices, (index, place) =>
        {
            double Excess(int t, int i) =>
                Math.Log(block.Growth(t + 1, place)[i] * discounts[t + 1, i] / discounts[t, i]);
            var (mean, spread) = Enumerable
                .Range(0, Count * Periods)
                .Select(at => Excess(at / Count, at % Count))
                .MeanStandardDeviation();

            // The mean of a user's returns is itself estimated, and a stress multiplies its error.
            double error = spread / Math.Sqrt(Count * Periods);
            Assert.Equal(premium * index.RiskPremium, mean + (spread * spread / 2), 4 * Math.Max(premium, 1) * error);
            Assert.Equal(volatility * index.Volatility, spread, 4 * error);
        });
    }

    [Fact]
    public void A_user_s_training_and_validation_scenarios_are_apart_and_each_is_used()
    {
        ObservedScenario[] scenarios =
        [
            .. Enumerable.Range(1, 8).Select(number => new ObservedScenario(new double[] { number }, default)),
        ];
        var supply = new OwnScenarios(Economy.FirstIndex, capital: null, periods: 1, scenarios, quotes: null);
        double[] Drawn(Purpose purpose)
        {
            using ScenarioBlock block = supply.Draw(
                new StreamKey(1, purpose),
                [.. Enumerable.Range(50, 20)],
                MarketStress.None
            );
            return [.. block.Growth(1)[..20].ToArray().Distinct().Order()];
        }

        Assert.Equal([1, 2, 3, 4, 5, 6], Drawn(Purpose.TrainingEpisodes));
        Assert.Equal([7, 8], Drawn(Purpose.ValidationEpisodes));
    }

    private static EpisodeSource Source(int periods)
    {
        var scenarios = new GeneratedScenarios(Economy.FirstIndex, Economy.Market, periods);
        BookScales scales = BookSurvey.Of(Book, Economy.FirstIndex, scenarios, seed: 1, size: 8000);
        return new EpisodeSource(new BookProblem(Economy.FirstIndex, Instruments, scales), Book, scenarios);
    }

    private static LossLedger NewLedger(ScenarioBlock block) =>
        new(
            new LedgerShape(block.Count, block.Periods, 1, Instruments.Length),
            block.Rates.Discounts,
            [.. Instruments.Select(instrument => instrument.Cost)]
        );

    private static Agent RandomAgent(int memory) => StrategyTests.RandomAgent(memory, BookObservations.Count);

    private static void AssertClose(double[] expected, double[] found, double tolerance = 1e-7)
    {
        Assert.Equal(expected.Length, found.Length);
        Assert.All(expected.Zip(found), pair => Assert.Equal(pair.First, pair.Second, tolerance));
    }
}
