using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class HedgingTests
{
    [Fact]
    public void Losses_follow_the_formula_on_the_reference_contract()
    {
        const double Cost = 0.01;
        for (int number = 0; number < 48; number += 5)
        {
            PricingModel model = Models.Varied(number);
            var engine = new ExactEngine(model);
            using ScenarioBlock block = model.Scenarios(11);
            HedgeLedger ledger = OuterProjection.Losses(model, block, engine, Cost);
            for (int i = 0; i < block.Count; i++)
            {
                double[] growth = [.. Enumerable.Range(1, block.Periods).Select(t => block.Growth(t)[i])];
                double r = model.Market.Rate,
                    index = 1,
                    units = 0,
                    hedge = 0,
                    cash = 0;
                PolicyState state = model.Contract.AtStart;
                foreach (var (t, next) in ReferenceContract.Project(model, 0, state, growth).Index())
                {
                    double delta = engine.At(t, state, block.States(t)[i]).DollarDelta;
                    hedge +=
                        Math.Exp(-r * t)
                        * (
                            (delta * (1 - (Math.Exp(-r) * growth[t])))
                            + (Cost * index * Math.Abs((delta / index) - units))
                        );
                    cash += Math.Exp(-r * (t + 1)) * next.Cash;
                    (units, index, state) = (delta / index, index * growth[t], next.State);
                }

                Assert.Equal(cash, ledger.Unhedged(i), 1e-8);
                Assert.Equal(cash + hedge, ledger.Loss(i), 1e-8);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(10)]
    public void A_scenario_has_the_same_bytes_in_any_block_at_any_width_and_when_traced_in_parts(int inner)
    {
        PricingModel model = Models.Varied(4);
        int term = model.Contract.Term;
        SimulatedDeltas Hedge(VectorWidth width) =>
            new(model, new StreamKey(3, Purpose.InnerPaths), new InnerSampling(inner), width, values: false, default);
        double[] Losses(int[] indices, VectorWidth width)
        {
            using var block = ScenarioBlock.Generate(model.Market, 3, indices, term, width);
            return OuterProjection.Losses(model, block, Hedge(width), 0.01).Losses(indices.Length);
        }

        int[] all = [.. Enumerable.Range(0, 300)];
        double[] expected = Losses(all, VectorWidth.Bits512);
        Assert.Equal(expected, all.Chunk(37).SelectMany(part => Losses(part, VectorWidth.Bits256)));
        Assert.Equal(expected, all.Chunk(129).SelectMany(part => Losses(part, VectorWidth.Bits128)));

        using ScenarioBlock one = model.Scenarios(1, seed: 3, first: 123);
        SimulatedDeltas hedge = Hedge(Hardware.WidestVectors);
        var ledger = new HedgeLedger(1, hedge.Estimates, model.Market.Rate, 0.01);
        OuterProjection
            .Trace(model, one, hedge, 0, 1)
            .Concat(OuterProjection.Trace(model, one, hedge, 1, term - 1))
            .ToList()
            .ForEach(ledger.Post);
        Assert.Equal(expected[123], ledger.Loss(0));
    }

    [Theory]
    [InlineData(20, true, false)]
    [InlineData(15, false, false)]
    [InlineData(4, true, true)]
    public void Split_samples_measure_the_inner_noise_and_most_of_its_bias(int inner, bool antithetic, bool controlled)
    {
        const int M = 6000;
        var sampling = new InnerSampling(inner, antithetic);
        using ScenarioBlock block = Models.Reference.Scenarios(M);
        var hedge = new SimulatedDeltas(
            Models.Reference,
            new StreamKey(1, Purpose.InnerPaths),
            sampling,
            Hardware.WidestVectors,
            values: false,
            default,
            controlled ? new(Models.Reference, Hardware.WidestVectors) : null
        );
        HedgeLedger ledger = OuterProjection.Losses(Models.Reference, block, hedge, 0);
        double[] simulated = ledger.Losses(M),
            exact = OuterProjection.Losses(Models.Reference, block, new ExactEngine(Models.Reference), 0).Losses(M);
        double[] gaps = [.. simulated.Zip(exact, (a, b) => a - b)],
            squares = [.. gaps.Select(gap => gap * gap)];
        var noise = new InnerNoise(ledger.Losses(M, 1), ledger.Losses(M, 2), sampling.FirstHalfShare);
        Assert.Equal(0, gaps.Mean(), 4 * gaps.StandardDeviation() / Math.Sqrt(M));
        Assert.Equal(squares.Mean(), noise.Variance, 4 * Math.Sqrt(2.0 / M) * squares.StandardDeviation());

        var measure = new StandardDeviation();
        double value = measure.Of(new(simulated)).Value;
        Assert.InRange(noise.Bias(measure, value) / (value - measure.Of(new(exact)).Value), 0.7, 1.1);
    }

    [Fact]
    public void Without_regimes_the_hedger_filters_them_from_past_returns_only()
    {
        RegimeSwitching m = Models.Market;
        using var block = ScenarioBlock.Observe(m, [0, 1, 2], 2, i =>
            new(new[] { 0.9, i == 0 ? 1.01 : 1e-9 }, i == 2 ? new byte[] { 1, 0, 2 } : default)
        );
        double Posterior(double prior) =>
            prior * Normal.PDF(-0.02, 0.08, Math.Log(0.9)) is var wild
                ? wild / (wild + ((1 - prior) * Normal.PDF(0.0085, 0.035, Math.Log(0.9))))
                : 0;
        Assert.Equal(1 / 6.0, block.States(0)[0], 1e-12);
        Assert.Equal(Posterior(1 / 6.0), block.States(1)[0], 1e-12);
        Assert.Equal(block.States(1)[0], block.States(1)[1]);
        Assert.Equal(1, block.States(2)[1]);
        Assert.Equal(Posterior(0.04), block.States(1)[2], 1e-12);
    }

    [Fact]
    public void Once_every_policy_has_lapsed_nothing_more_is_lost()
    {
        var model = Models.Reference with
        {
            Contract = Models.Gmwb with { Term = 12, Lapse = new([new(0, 1)], new()) },
        };
        using ScenarioBlock block = model.Scenarios(5);
        foreach (
            IDeltaSource hedge in new IDeltaSource[]
            {
                new ExactEngine(model),
                new SimulatedDeltas(model, default, new(4), Hardware.WidestVectors, values: false, default),
            }
        )
        {
            Assert.Equal(new double[5], OuterProjection.Losses(model, block, hedge, 0.01).Losses(5));
        }
    }
}
