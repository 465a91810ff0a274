using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using QLNet;
using Barrier = Nestor.Quant.Options.Barrier;
using Position = Nestor.Quant.Options.Position;

namespace Nestor.Quant.Tests.Options;

public class ClosedFormTests
{
    private static readonly Date Today = new(1, 1, 2025);
    private static readonly DayCounter Days = new Actual360();

    [Theory]
    [InlineData(95, false, 6.7924)]
    [InlineData(105, true, 2.3580)]
    public void Haugs_barriers(double level, bool up, double published) =>
        Assert.Equal(
            published,
            Value(
                new Underlying(100, 0, 0.25, 0.04),
                new(0, true, 100, 0.5) { Barrier = new Barrier(level, up), Rebate = 3 },
                0.08
            ),
            5e-5
        );

    [Fact]
    public void The_published_heston_call() =>
        Assert.Equal(
            16.0701549170,
            Value(new Underlying(100, 0, 0, 0.02) { Heston = new(0.04, 0.25, 4, 1, -0.5) }, new(0, true, 100, 1), 0.01),
            5e-8
        );

    [Fact]
    public void Broadies_puts()
    {
        Position Put(double strike, double level, double quantity) =>
            new(0, false, strike, 1.0 / 12, quantity) { Barrier = new Barrier(level, false, 1.0 / 52) };
        Portfolio book = Books.Of(
            new Underlying(100, 0.08, 0.2),
            [Put(101, 91, 1), Put(110, 100, 1), Put(114.5, 104.5, -1)],
            0.03,
            1.0 / 52,
            1.0 / 52
        );
        double now = ExactValuer.InitialValue(book);
        Assert.Equal(2.2278, now, 1e-4);
        Assert.Equal(
            0.361,
            new LossSample([.. Books.Exact(book, Books.States(book, 200_000)).Select(value => now - value)]).Quantile(
                0.95
            ),
            0.004
        );
    }

    [Fact]
    public void Random_options_have_the_values_of_QLNet()
    {
        Settings.setEvaluationDate(Today);
        var random = new KeyedRandom(8, Purpose.Bootstrap);
        double Between(double low, double high) => low + ((high - low) * random.Uniform());
        for (int trial = 0; trial < 100; trial++)
        {
            var (rate, days, up) = (Between(0, 0.1), 10 * (3 + random.Below(70)), random.Below(2) == 0);
            var asset = new Underlying(Between(80, 120), 0, Between(0.05, 0.6), Between(0, 0.06));
            var european = new Position(0, random.Below(2) == 0, Between(60, 140), days / 360.0);
            Position barrier = european with
            {
                Barrier = new Barrier(asset.Spot * (up ? Between(1.01, 1.5) : Between(0.6, 0.99)), up),
                Rebate = Between(0, 4),
            };
            var heston = new VarianceProcess(
                (float)Between(0.01, 0.2),
                Between(0.02, 0.2),
                Between(0.5, 5),
                Between(0.05, 1),
                Between(-0.9, 0.5)
            );

            var (spot, dividends, rates) = (
                new Handle<Quote>(new SimpleQuote(asset.Spot)),
                Curve(asset.Dividend),
                Curve(rate)
            );
            var process = new BlackScholesMertonProcess(
                spot,
                dividends,
                rates,
                new Handle<BlackVolTermStructure>(
                    new BlackConstantVol(Today, new NullCalendar(), asset.Volatility, Days)
                )
            );
            var (payoff, exercise) = (
                new PlainVanillaPayoff(european.Call ? Option.Type.Call : Option.Type.Put, european.Strike),
                new EuropeanExercise(Today + days)
            );
            Assert.Equal(
                Price(new VanillaOption(payoff, exercise), new AnalyticEuropeanEngine(process)),
                Value(asset, european, rate),
                1e-9
            );
            Assert.Equal(
                Price(
                    new BarrierOption(
                        up ? QLNet.Barrier.Type.UpOut : QLNet.Barrier.Type.DownOut,
                        barrier.Barrier.Level,
                        barrier.Rebate,
                        payoff,
                        exercise
                    ),
                    new AnalyticBarrierEngine(process)
                ),
                Value(asset, barrier, rate),
                1e-7
            );
            Assert.Equal(
                Price(
                    new DiscreteAveragingAsianOption(
                        Average.Type.Geometric,
                        1,
                        0,
                        [.. Enumerable.Range(1, days / 10).Select(k => Today + (10 * k))],
                        payoff,
                        exercise
                    ),
                    new AnalyticDiscreteGeometricAveragePriceAsianEngine(process)
                ),
                Value(asset, european with { Asian = true }, rate),
                1e-9
            );
            var model = new HestonModel(
                new HestonProcess(
                    rates,
                    dividends,
                    spot,
                    heston.Initial,
                    heston.MeanReversion,
                    heston.LongRun,
                    heston.Volatility,
                    heston.Correlation
                )
            );
            Assert.Equal(
                Price(new VanillaOption(payoff, exercise), new AnalyticHestonEngine(model, 144)),
                Value(asset with { Heston = heston }, european, rate),
                1e-5
            );
        }

        static Handle<YieldTermStructure> Curve(double rate) => new(new FlatForward(Today, rate, Days));
        static double Price(Instrument option, IPricingEngine engine)
        {
            option.setPricingEngine(engine);
            return option.NPV();
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(1e-6)]
    [InlineData(1e-4)]
    public void With_no_volatility_an_option_is_worth_what_it_will_pay(double volatility)
    {
        var (asset, call) = (new Underlying(100, 0, volatility), new Position(0, true, 90, 1));
        double certain = 100 - (90 * Math.Exp(-0.05));
        Assert.Equal(certain, Value(asset, call, 0.05), 1e-9);
        Assert.Equal(
            certain,
            Value(asset with { Heston = new(0, volatility * volatility, 1, 0.1 * volatility, -0.5) }, call, 0.05),
            1e-6
        );
        Assert.Equal(certain, Value(asset, call with { Barrier = new Barrier(106, true), Rebate = 3 }, 0.05), 1e-9);
        Assert.Equal(certain, Value(asset, call with { Barrier = new Barrier(101, false, 0.5) }, 0.05), 1e-6);
        Assert.Equal(3 / 1.03, Value(asset, call with { Barrier = new Barrier(103, true), Rebate = 3 }, 0.05), 1e-5);
    }

    [Fact]
    public void A_barrier_that_is_hit_already_is_worth_nothing() =>
        Assert.Equal(0, Value(Books.Stock, new(0, true, 90, 1) { Barrier = new Barrier(100, true), Rebate = 3 }, 0.05));

    [Fact]
    public void A_rebate_has_no_jump_where_a_negative_rate_leaves_no_real_root()
    {
        // The root is 0 where (r − q − σ²/2)² = −2rσ².
        double Rebate(double dividend) =>
            Value(
                new Underlying(100, 0, 0.2, dividend),
                new(0, true, 200, 3) { Barrier = new Barrier(110, true), Rebate = 1 },
                -0.02
            );
        Assert.Equal(Rebate(1e-9), Rebate(-1e-9), 1e-6);
    }

    private static double Value(Underlying asset, Position position, double rate) =>
        ExactValuer.InitialValue(Books.Of(asset, [position], rate, 10.0 / 360, 10.0 / 360));
}
