using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class BookTests
{
    private static readonly LifeTable Law = LifeTable.GompertzMakeham(0.00022, 2.7e-6, 1.124);

    [Fact]
    public void The_law_gives_the_published_rates() =>
        // The Standard Ultimate Survival Model of Dickson, Hardy and Waters.
        Assert.Equal([0.000250, 0.003398, 0.032658], [Law.Rates[20], Law.Rates[60], Law.Rates[80]], (a, b) =>
            Math.Abs(a - b) < 5e-7
        );

    [Fact]
    public void Select_rates_give_way_to_ultimate_ones_on_anniversaries()
    {
        var table = new LifeTable(60, [0.1, 0.2, 0.3, 0.4]) { Select = { [60] = [0.01, 0.02] } };
        double Yearly(double[] deaths, int t) => 1 - Math.Pow(1 - deaths[t], 4);
        double[] deaths = table.Deaths(60.7, elapsed: 3, periods: 6, perYear: 4, multiplier: 2);

        Assert.Equal([0.02, 0.04, 0.04, 0.04, 0.04, 0.6], deaths.Select((_, t) => Yearly(deaths, t)), (a, b) =>
            Math.Abs(a - b) < 1e-12
        );
        Assert.Equal(0.2, Yearly((table with { NearestBirthday = true }).Deaths(60.7, 0, 1, 4, 1), 0), 1e-12);
        Assert.Equal([59, null, 64], [table.Gap(59, 0, 1, 4), table.Gap(60, 0, 16, 4), table.Gap(60, 0, 17, 4)]);
    }

    [Theory]
    [InlineData(70, 0)]
    [InlineData(125, 0.004)]
    public void A_death_benefit_is_a_weighted_sum_of_puts(double age, double rollUp)
    {
        var (rate, sigma, fee) = (0.003, 0.05, 0.002);
        var contract = new Annuity(new NoLivingBenefit(), 120, 1000, 1100)
        {
            GrossFee = fee,
            RollUp = rollUp,
            DeathBenefit = true,
            Deaths = [.. Law.Deaths(age, 0, 120, 12, 1)],
        };
        var model = new PricingModel(contract, new Gbm(rate, new(0.005, sigma)), DeltaKind.Total);
        var (value, delta, alive) = (0.0, 0.0, 1.0);
        for (int t = 1; t <= 120; alive *= 1 - contract.Deaths[t++ - 1])
        {
            double fund = 1000 * Math.Pow(1 - fee, t),
                strike = 1100 * Math.Pow(1 + rollUp, t) * Math.Exp(-rate * t),
                spread = sigma * Math.Sqrt(t),
                d = (Math.Log(fund / strike) / spread) + (spread / 2);
            value +=
                alive
                * contract.Deaths[t - 1]
                * ((strike * Normal.CDF(0, 1, spread - d)) - (fund * Normal.CDF(0, 1, -d)));
            delta -= alive * contract.Deaths[t - 1] * fund * Normal.CDF(0, 1, -d);
        }

        Greeks exact = new ExactEngine(model).At(0, contract.AtStart, 0);

        Assert.Equal(value, exact.Value, 0.005);
        Assert.Equal(delta, exact.DollarDelta, 0.1);
        AssertSimulated(model, 0, contract.AtStart, 0, new Greeks(value, delta));
    }

    [Fact]
    public void The_exact_engine_agrees_with_the_kernel_on_every_rider()
    {
        foreach (
            var (number, model) in Enumerable
                .Range(0, 96)
                .Select(number => Models.InForce(number, 30))
                .Index()
                .Where(each => !each.Item.Contract.TracksBalance)
        )
        {
            int period = number * 5 % model.Contract.Term;
            PolicyState state = model.Contract.StateAt(period, number % 12 == 1 ? 0 : 200 + (number * 53 % 1100), 1000);
            AssertSimulated(model, period, state, 0, new ExactEngine(model).At(period, state, 0));
        }
    }

    [Fact]
    public void The_projection_and_the_hedging_environment_follow_the_reference()
    {
        for (int number = 0; number < 96; number++)
        {
            PricingModel model = Models.InForce(number);
            using ScenarioBlock block = model.Scenarios(9);
            var flat = new SurfaceBasis(model, 4, 4);
            var noDelta = new DeltaSurface(flat, new double[flat.Size], new double[flat.Size]);
            using Episodes episodes = new ContractProblem(model, noDelta, Cost: 0).Along(block);
            double[] expected =
            [
                .. Enumerable
                    .Range(0, 9)
                    .Select(i =>
                        ReferenceContract
                            .Value(
                                model,
                                0,
                                model.Contract.AtStart,
                                Enumerable.Range(1, block.Periods).Select(t => block.Growth(t)[i])
                            )
                            .Value
                    ),
            ];

            Assert.Equal(expected, model.Project(block, null, 0).Losses(), (a, b) => Math.Abs(a - b) < 1e-8);
            Assert.Equal(expected, Strategies.BandRule.NoHedge.Play(episodes).Losses, (a, b) => Math.Abs(a - b) < 1e-8);
        }
    }

    [Fact]
    public void Costs_fall_on_the_net_trade()
    {
        // One loses when the index falls, and the other, whose guarantee has ratcheted, when it rises.
        PricingModel put = Models.Reference with { Contract = new Annuity(new MaturityBenefit(), 24, 1000, 1000) },
            call = put with { Contract = put.Contract with { Term = 12, Ratchet = true } };
        using ScenarioBlock block = put.Scenarios(1);
        var shape = new LedgerShape(1, 24, 1);
        var book = new LossLedger(shape, put.Market.Curve, cost: 0.01);
        var byDate = new CashFlowLedger(shape);
        double[] net = new double[24];
        foreach (PricingModel model in (PricingModel[])[put, call])
        {
            var engine = new ExactEngine(model);
            new OuterProjection(model, engine).Post(block, book);
            new OuterProjection(model, engine).Post(block, byDate);
            double carried = 0;
            foreach (var (t, state) in model.StatesAlong(block).SkipLast(1).Index())
            {
                double delta = engine.At(t, state, block.States(t)[0]).DollarDelta;
                net[t] += delta - carried;
                carried = delta * block.Growth(t + 1)[0];
            }
        }

        double turnover = net.Select((trade, t) => Math.Exp(-0.002 * t) * Math.Abs(trade)).Sum();
        Assert.Equal(0.01 * turnover, book.Losses()[0] - book.LossBeforeCosts(0), 1e-9);

        // The policy that matures first closes its hedge for nothing, in the ledger by date too.
        var reduced = new LossLedger(shape, put.Market.Curve, cost: 0.01);
        for (int t = 0; t < shape.Periods; t++)
        {
            byDate.PostPeriod(t, reduced);
        }

        Assert.Equal(book.Losses()[0], reduced.Losses()[0], 1e-9);
        Assert.Equal(2000, byDate.ContractsAt(0).Fund[0]);
    }

    [Fact]
    public void One_path_a_policy_shows_its_own_noise()
    {
        PricingModel model = Models.Reference with
        {
            Contract = Models.Gmwb with { Term = 60, Benefit = new WithdrawalBenefit(0.016) },
        };
        using ScenarioBlock block = model.Scenarios(1000);
        var book = new LossLedger(new LedgerShape(1000, 60, 3), model.Market.Curve, cost: 0);
        for (int policy = 0; policy < 30; policy++)
        {
            MonteCarloValuer onePath = model.Simulated(new(1, Purpose.InnerPaths, policy), new(1));
            new OuterProjection(model, new NoiseOfOnePath(onePath, policy)).Post(block, book);
        }

        double[] exact = model.Project(block, new ExactEngine(model), 0).Losses();
        double[] gaps = [.. exact.Select((loss, i) => Math.Pow(book.LossBeforeCosts(i) - (30 * loss), 2))],
            told = new InnerNoise(book.Losses(1), book.Losses(2), 0.5).Variances;
        double error = gaps.Zip(told, (a, b) => a - b).StandardDeviation() / Math.Sqrt(1000);

        Assert.Equal(gaps.Mean(), told.Mean(), 3 * error);
    }

    [Theory]
    [InlineData(0.7, 101)]
    [InlineData(0.98, 100)]
    [InlineData(0.98, 7)]
    public void The_tail_s_weights_give_the_CVaR(double level, int count)
    {
        double[] losses = [.. Normal.Samples(new Random(1), 0, 1).Take(count)];
        var measure = new ConditionalValueAtRisk(level);

        Assert.Equal(
            measure.Of(new LossSample(losses)).Value,
            measure.Weights(losses).Sum(each => each.Value * losses[each.Key]),
            1e-12
        );
    }

    private static void AssertSimulated(
        PricingModel model,
        int period,
        PolicyState state,
        double market,
        Greeks expected
    )
    {
        const int Samples = 100_000;
        SampleSums sums = model
            .Kernel(new(1, Purpose.Valuation), true, true, Hardware.WidestVectors)
            .Simulate(period, state, market, 0, Samples);
        static double Error(double sum, double squares) =>
            Math.Sqrt(Math.Max(squares - (sum * sum / Samples), 0)) / Samples;

        Assert.Equal(expected.Value, sums.Value / Samples, 0.02 + (4 * Error(sums.Value, sums.ValueSquares)));
        Assert.Equal(expected.DollarDelta, sums.Delta / Samples, 0.2 + (4 * Error(sums.Delta, sums.DeltaSquares)));
    }
}
