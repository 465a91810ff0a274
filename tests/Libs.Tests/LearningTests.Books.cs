using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Learning;
using Nestor.Learning.Agents;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Strategies;

namespace Nestor.Libs.Tests;

/// <summary>Hedging agents, on three policies that mature at different dates, with a surface of random weights.</summary>
public partial class LearningTests
{
    private const string BookSpec = """
        market: {per: year, rate: 0.03, hull_white: {mean_reversion: 0.05, volatility: 0.01},
          indices: [{name: a, risk_premium: 0.04, volatility: 0.2}, {name: b, risk_premium: 0.02, volatility: 0.1}],
          correlations: [{between: [a, b], value: 0.7}]}
        funds: [{name: f, mix: {a: 0.5, b: 0.5}}]
        annuity: {rider: gmmb, period: quarter, term: 12, premium: 1000}
        hedge: {strategy: deep, cost: 0.01, bond_cost: 0.002}
        scenarios: {count: 100}
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Deep_hedgings_gradient_on_a_book_is_that_of_finite_differences(bool smooth)
    {
        // With every episode counted, so many are given to Torch in two parts.
        using Episodes episodes = BookEpisodes().Draw(default, 0, smooth ? 4000 : 400);
        Objective objective = smooth ? new MeanVarianceObjective(1 / episodes.Problem.LossUnit) : Cvar;

        AssertExactGradient(episodes, objective);
    }

    [Fact]
    public void On_a_book_the_rewards_of_the_instruments_add_up_to_the_gain_over_a_free_delta_hedge()
    {
        EpisodeSource source = BookEpisodes();
        using Episodes episodes = source.Draw(default, 0, 1);
        using var task = new RewardedHedging(source.Draw(default, 0, 1), leeway: 0.1, varianceWeight: 0);
        var agent = new Agent(Lively(new AgentShape(BookObservations.Count, 0, [3], 2, false)));
        float[] rewards = new float[task.Count];
        double total = 0;

        foreach (float[] outputs in new Trajectory(agent, episodes).Outputs.Chunk(BandAction.Outputs * task.Count))
        {
            task.Step(outputs, rewards);
            total += rewards.Sum();
        }

        HedgingEnvironment delta = BandRule.Delta.Play(episodes);
        double gain = delta.Losses[0] - delta.Costs - agent.Play(episodes).Losses[0];
        Assert.Equal(gain / source.Problem.LossUnit, total, 1e-5);
    }

    private static EpisodeSource BookEpisodes()
    {
        var run = new AnnuityRun(new ResolvedSpec(new SpecDocument(BookSpec).Spec).Spec);
        SurfaceLayout layout = run.Spec.ToSurfaceLayout();
        var random = new Random(1);
        WeightArray Random(int[] shape) =>
            new(shape, [.. Enumerable.Range(0, shape[0] * shape[1]).Select(_ => 0.3 * (random.NextDouble() - 0.5))]);
        var weights = Weights.Of(GreekSurface.Arrays(layout).Select(array => (array.Name, Random(array.Shape))));
        var policies = new[] { 4, 9, 12 }.Select(term =>
            run.Products.ModelOf(new(run.OwnBook.Policies[0]) { Remaining = term })
        );
        var book = new SurfaceBook(GreekSurface.From(layout, weights), policies, run.Instruments);
        BookScales scales = BookSurvey.Of(book, run.Market, run.Generated(12), seed: 1, size: 3000);
        return new EpisodeSource(new BookProblem(run.Market, run.Instruments, scales), book, run.Generated(12));
    }
}
