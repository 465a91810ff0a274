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
            LossLedger ledger = model.Project(block, engine, Cost);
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

                Assert.Equal(cash, ledger.Unhedged[i], 1e-8);
                Assert.Equal(cash + hedge, ledger.Losses()[i], 1e-8);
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
        MonteCarloValuer Hedge(VectorWidth width) => model.Simulated(new(3, Purpose.InnerPaths), new(inner), width);
        double[] Losses(int[] indices, VectorWidth width)
        {
            using var block = ScenarioBlock.Generate(model.Market, 3, indices, term, width);
            return model.Project(block, Hedge(width), 0.01).Losses();
        }

        int[] all = [.. Enumerable.Range(0, 300)];
        double[] expected = Losses(all, VectorWidth.Bits512);
        Assert.Equal(expected, all.Chunk(37).SelectMany(part => Losses(part, VectorWidth.Bits256)));
        Assert.Equal(expected, all.Chunk(129).SelectMany(part => Losses(part, VectorWidth.Bits128)));

        using ScenarioBlock one = model.Scenarios(1, seed: 3, first: 123);
        var projection = new OuterProjection(model, Hedge(Hardware.WidestVectors));
        var byDate = new CashFlowLedger(new LedgerShape(1, term, projection.Estimates));
        projection.Post(one, byDate, 1, term);
        projection.Post(one, byDate, 0, 1);
        var ledger = new LossLedger(byDate.Shape, model.Market.Curve, 0.01);
        for (int t = 0; t < term; t++)
        {
            byDate.PostPeriod(t, ledger);
        }

        Assert.Equal(expected[123], ledger.Losses()[0]);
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
        ControlVariate control = controlled ? new(Models.Reference, Hardware.WidestVectors) : null;
        MonteCarloValuer hedge = Models.Reference.Simulated(new(1, Purpose.InnerPaths), sampling, control: control);
        LossLedger ledger = Models.Reference.Project(block, hedge, 0);
        double[] simulated = ledger.Losses(),
            exact = Models.Reference.Project(block, new ExactEngine(Models.Reference), 0).Losses();
        double[] gaps = [.. simulated.Zip(exact, (a, b) => a - b)],
            squares = [.. gaps.Select(gap => gap * gap)];
        var noise = new InnerNoise(ledger.Losses(1), ledger.Losses(2), sampling.FirstHalfShare);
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
        Assert.Equal(1 / 6.0, block.States(0).Column(0)[0], 1e-12);
        Assert.Equal(Posterior(1 / 6.0), block.States(1).Column(0)[0], 1e-12);
        Assert.Equal(block.States(1).Column(0)[0], block.States(1).Column(0)[1]);
        Assert.Equal(1, block.States(2).Column(0)[1]);
        Assert.Equal(Posterior(0.04), block.States(1).Column(0)[2], 1e-12);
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
            ILiabilityValuer hedge in new ILiabilityValuer[]
            {
                new ExactEngine(model),
                model.Simulated(default, new(4)),
            }
        )
        {
            Assert.Equal(new double[5], model.Project(block, hedge, 0.01).Losses());
        }
    }
}
