using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class StrategyTests
{
    [Fact]
    public void In_the_environment_the_delta_policy_and_no_hedge_have_the_bytes_of_the_outer_projection()
    {
        for (int number = 0; number < 48; number += 5)
        {
            ContractProblem problem = Problem(number);
            using ScenarioBlock block = problem.Model.Scenarios(37);
            using var episodes = problem.Along(block);
            LossLedger ledger = problem.Model.Project(block, problem.Liability, problem.Cost);
            HedgingEnvironment played = BandRule.Delta.Play(episodes);
            Assert.Equal(ledger.Losses(), played.Losses);
            Assert.Equal(ledger.Unhedged.ToArray(), BandRule.NoHedge.Play(episodes).Losses);
            Assert.Equal(
                played.Losses.Sum() - problem.Model.Project(block, problem.Liability, 0).Losses().Sum(),
                played.Costs,
                1e-7
            );
        }
    }

    [Fact]
    public void Costs_and_turnover_are_those_of_the_trades()
    {
        ContractProblem problem = Problem(1);
        using var episodes = new EpisodeSource(problem).Draw(default, 0, 1);
        List<double> trades = [];
        HedgingEnvironment played = new BandRule(0.9, 0.05).Play(episodes, play =>
            trades.Add(Math.Abs(play.Holdings[0] - play.Position.Held[0]))
        );
        Assert.InRange(trades.Count(trade => trade == 0), 1, trades.Count - 2);
        Assert.Equal(trades.Sum(), played.Turnover, 1e-9);
        Assert.Equal(
            trades.Select((trade, t) => 0.01 * trade * Math.Exp(-problem.Model.Market.Rate * t)).Sum(),
            played.Costs,
            1e-9
        );
    }

    [Theory]
    [InlineData(0, Withheld.None)]
    [InlineData(6, Withheld.None)]
    [InlineData(6, Withheld.Regime)]
    [InlineData(6, Withheld.Delta | Withheld.Liability)]
    public void Changing_the_future_changes_no_action(int memory, Withheld withheld)
    {
        ContractProblem problem = Problem(4, withheld);
        int known = problem.Term / 2;
        foreach (Strategy strategy in new Strategy[] { RandomAgent(memory), new BandRule(0.9, 0.01) })
        {
            double[][] holdings = Holdings(
                problem,
                strategy,
                2,
                (i, t) => Math.Exp(0.05 * Math.Sin(t * (t <= known ? 1 : 2 + i))),
                (i, t) => 1 + ((t + (t <= known ? 0 : i)) % 2)
            );
            Assert.All(holdings[..(known + 1)], date => Assert.Equal(date[0], date[1]));
            Assert.Contains(holdings[(known + 1)..], date => date[0] != date[1]);
        }
    }

    [Theory]
    [InlineData(Withheld.None, false)]
    [InlineData(Withheld.Regime, true)]
    public void A_withheld_regime_changes_no_action(Withheld withheld, bool alike) =>
        Assert.Equal(
            alike,
            Holdings(Problem(4, withheld), RandomAgent(6), 2, (_, t) => Math.Exp(0.05 * Math.Sin(t)), (i, _) => 1 + i)
                .All(date => date[0] == date[1])
        );

    [Theory]
    [InlineData(Withheld.Delta, false)]
    [InlineData(Withheld.Liability, false)]
    [InlineData(Withheld.Delta | Withheld.Liability, true)]
    public void With_the_delta_and_the_liability_withheld_the_model_changes_no_action(Withheld withheld, bool alike)
    {
        ContractProblem problem = Problem(5, withheld);
        var other = new ContractProblem(
            problem.Model,
            new ExactEngine(problem.Model with { Contract = problem.Model.Contract with { NetFee = 0.02 } }),
            problem.Cost,
            withheld
        );
        double[][] Play(ContractProblem each) =>
            Holdings(each, RandomAgent(0), 1, (_, t) => Math.Exp(0.05 * Math.Sin(t)), (_, _) => 1);
        Assert.Equal(alike, Play(problem).Zip(Play(other)).All(date => date.First[0] == date.Second[0]));
    }

    [Theory]
    [InlineData(0, Withheld.None)]
    [InlineData(6, Withheld.None)]
    [InlineData(6, Withheld.Regime)]
    public void A_live_hedge_trades_as_in_the_environment_and_starts_afresh_at_issue(int memory, Withheld withheld)
    {
        ContractProblem problem = Problem(4, withheld);
        Agent agent = RandomAgent(memory);
        var live = new LiveContract(problem, agent);
        foreach (int scenario in new[] { 0, 1 })
        {
            using ScenarioBlock block = problem.Model.Scenarios(1, first: scenario);
            using var episodes = problem.Along(block);
            List<PolicyState> states = problem.Model.StatesAlong(block);
            agent.Play(episodes, play =>
            {
                LiveDecision made = live.Decide(
                    new LiveState(
                        play.Period,
                        states[play.Period],
                        play.Now.Growth[0],
                        block.States(play.Period)[0],
                        null,
                        null
                    )
                );
                Assert.Equal(play.Holdings[0], made.Holdings[0], 1e-3);
                Assert.Equal(play.Losses[0], made.Loss, 1e-3);
            });
        }
    }

    [Fact]
    public void An_episode_has_the_same_outputs_beside_any_others_and_at_any_width()
    {
        var network = new AgentKernel(RandomAgent(5).Weights);
        float[] Last(int first, int count, VectorWidth width)
        {
            INetworkRun run = network.Start(count, width);
            float[] outputs = new float[2 * count];
            for (int t = 0; t < 3; t++)
            {
                run.Step(
                    [
                        .. Enumerable
                            .Range(0, Observations.Count * count)
                            .Select(at => MathF.Sin((100 * t) + (7 * (at / count)) + first + (at % count))),
                    ],
                    outputs
                );
            }

            return outputs[..count];
        }

        float[] expected = Last(0, 150, VectorWidth.Bits512);
        Assert.Equal(150, expected.Distinct().Count());
        Assert.All(Enum.GetValues<VectorWidth>(), width =>
            Assert.Equal(expected, Last(0, 1, width).Concat(Last(1, 70, width)).Concat(Last(71, 79, width)))
        );
    }

    [Fact]
    public void Each_objectives_gradient_is_that_of_its_value()
    {
        double[] losses = [.. Enumerable.Range(0, 50).Select(i => 20 * Math.Sin(i * i))];
        foreach (
            Objective objective in new Objective[]
            {
                new CvarObjective(0.95),
                new MeanVarianceObjective(0.1),
                new EntropicObjective(0.1),
            }
        )
        {
            double Moved(int place, double by) =>
                objective.Of([.. losses.Select((loss, i) => i == place ? loss + by : loss)]);
            Assert.All(objective.Gradient(losses), (slope, i) =>
                Assert.Equal((Moved(i, 1e-5) - Moved(i, -1e-5)) / 2e-5, slope, 1e-6)
            );
        }

        Assert.Equal(1 + (0.5 * 4), new MeanVarianceObjective(0.5).Of([-1, 3]), 1e-12);
        Assert.Equal(1e6 + (Math.Log(0.5) / 2), new EntropicObjective(2).Of([0, 1e6]), 1e-6);
    }

    [Fact]
    public void Paired_intervals_cover_the_true_difference_and_are_narrower_than_unpaired_ones()
    {
        const int Trials = 300;
        var random = new Random(1);
        double Normal() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

        // The first is normal with a standard deviation of 1.2, and the second with 1.
        foreach (
            var (measure, truth) in new (RiskMeasure, double)[]
            {
                (new ConditionalValueAtRisk(0.95), 0.2 * 2.062713),
                (new ValueAtRisk(0.95), 0.2 * 1.644854),
                (new StandardDeviation(), 0.2),
                (new MeanVariance(0.5), 0.22),
                (new EntropicRisk(0.5), 0.11),
            }
        )
        {
            (Estimate Paired, double Apart)[] trials =
            [
                .. Enumerable
                    .Range(0, Trials)
                    .Select(_ =>
                    {
                        double[] second = [.. Enumerable.Range(0, 2000).Select(_ => Normal())],
                            first = [.. second.Select(shared => 1.2 * ((0.96 * shared) + (0.28 * Normal())))];
                        LossSample one = new(first),
                            other = new(second);
                        return (
                            measure.Difference(first, one, second, other),
                            double.Hypot(measure.Of(one).HalfWidth, measure.Of(other).HalfWidth)
                        );
                    }),
            ];
            Assert.Equal(
                0.95,
                trials.Average(trial => trial.Paired.Low <= truth && truth <= trial.Paired.High ? 1 : 0),
                4 * Math.Sqrt(0.95 * 0.05 / Trials)
            );
            Assert.InRange(trials.Select(trial => trial.Paired.HalfWidth / trial.Apart).Median(), 0.1, 0.6);
        }
    }

    private static ContractProblem Problem(int number, Withheld withheld = Withheld.None) =>
        Models.Varied(number) is var model ? new(model, new ExactEngine(model), 0.01, withheld) : null;

    /// <summary>Its outputs are large enough for every input to move its trades.</summary>
    internal static Agent RandomAgent(int memory, int inputs = Observations.Count)
    {
        Weights weights = new AgentShape(inputs, memory, [7], BandAction.Outputs, false).StartingWeights(
            new KeyedRandom(1, Purpose.StartingWeights)
        );
        weights["actor.1.weight"] = new WeightArray(
            [2, 7],
            [.. weights["actor.1.weight"].Values.Select(value => 30 * value)]
        );
        weights[Agent.LeewayArray] = new WeightArray([1], [0.5]);
        return new Agent(weights);
    }

    /// <summary>At [date][scenario], given each scenario's growth and regime at each date.</summary>
    private static double[][] Holdings(
        ContractProblem problem,
        Strategy strategy,
        int count,
        Func<int, int, double> growth,
        Func<int, int, int> regime
    )
    {
        using var block = ScenarioBlock.Observe(
            problem.Model.Market,
            [.. Enumerable.Range(0, count)],
            problem.Term,
            i =>
                new(
                    Enumerable.Range(1, problem.Term).Select(t => growth(i, t)).ToArray(),
                    Enumerable.Range(0, problem.Term + 1).Select(t => (byte)regime(i, t)).ToArray()
                )
        );
        using var episodes = problem.Along(block);
        List<double[]> holdings = [];
        strategy.Play(episodes, play => holdings.Add(play.Holdings[..count].ToArray()));
        return [.. holdings];
    }
}
