using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Nestor.Quant.Retirement;
using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Tests;

public class RetirementTests
{
    private static readonly Economy Paper = new(
        new(0, 0, 1, 0.01, -0.05),
        new(0.007, 0.028, 0.1, 0.0165, -9),
        new(0.01, 0.048, 0.4, 0.04, -0.02),
        new(new(0.008, 0.039, 0.011), new(-0.011, 0.113, 0.059), false),
        new(new(0.01, 0.052, 0.024), new(0.003, 0.166, 0.1), false),
        new(Math.Log(0.015), 0, 0, 0.13, -99),
        new(0.5, -0.3, -0.15, 0.9, 0.95, -0.25),
        10,
        7
    );

    private static readonly Client Saver = new(35, 85, 250_000, 150_000, 0.3);
    private static readonly Plan Balanced = new(65, 0.8, new(0, 0.3, 0.2, 0.5), new(0.2, 0.5, 0, 0.3));
    private static readonly PlanSpace Space = new(55, 70, 0.7, 0.95);

    [Theory]
    [InlineData(0.4)]
    [InlineData(0.0)]
    public void With_inflation_alone_the_yield_is_Vasiceks(double speed)
    {
        Economy economy = Paper with
        {
            Real = new(0, 0, 1, 0, -9),
            LongRun = new(0, 0, 0.1, 0, -9),
            Inflation = new(0.03, 0.048, speed, 0.01, -9),
        };
        double b = speed == 0 ? 10 : (1 - Math.Exp(-10 * speed)) / speed;
        double logA =
            speed == 0
                ? 1e-4 * 1000 / 6
                : ((0.048 - (1e-4 / (2 * speed * speed))) * (b - 10)) - (1e-4 * b * b / (4 * speed));
        Assert.Equal(((b * 0.03) - logA) / 10, ZeroYield.Of(economy, 10).Now(economy), 1e-12);
    }

    [Theory]
    [InlineData(1.0, 0.1)]
    [InlineData(0.3, 0.3)]
    [InlineData(0.0, 0.2)]
    public void The_yield_is_that_of_the_discount_factor_simulated_in_small_steps(double fast, double slow)
    {
        Economy economy = Paper with
        {
            Real = Paper.Real with { Speed = fast, Volatility = 0.03 },
            LongRun = Paper.LongRun with { Speed = slow },
        };
        var random = new Random(5);
        double[] discounts =
        [
            .. Enumerable
                .Range(0, 6000)
                .Select(_ =>
                {
                    var (r, l, q, sum) = (0.0, 0.007, 0.01, 0.0);
                    for (int step = 0; step < 500; step++, sum += 0.01 * (r + q))
                    {
                        sum += 0.01 * (r + q);
                        (r, l, q) = Step(economy, r, l, q, 0.02, random);
                    }

                    return Math.Exp(-sum);
                }),
        ];
        Assert.Equal(
            discounts.Mean(),
            Math.Exp(-10 * ZeroYield.Of(economy, 10).Now(economy)),
            4 * discounts.StandardDeviation() / Math.Sqrt(discounts.Length)
        );
    }

    [Fact]
    public void The_series_have_the_law_of_a_plain_simulation_of_the_model()
    {
        const int Count = 20_000,
            Years = 6;
        float[] kernel = Kernel(Saver with { FinalAge = 35 + Years }).Series(0, Count);
        var random = new Random(7);
        double[][] plain = [.. Enumerable.Range(0, Count).Select(_ => LastYear(Paper, Years, random))];
        double[][] fast =
        [
            .. kernel
                .Chunk(PlanKernel.SeriesCount * Years)
                .Select(scenario => scenario[^PlanKernel.SeriesCount..].Select(value => (double)value).ToArray()),
        ];

        // Every mean, and every product of two series, which covers the variances and the correlations.
        for (int a = 0; a < PlanKernel.SeriesCount; a++)
        {
            double centre = plain.Average(year => year[a]);
            for (int b = -1; b <= a; b++)
            {
                double other = b < 0 ? 0 : plain.Average(year => year[b]);
                Moments Of(double[][] years) =>
                    Moments.Of([.. years.Select(year => (year[a] - centre) * (b < 0 ? 1 : year[b] - other))]);
                Assert.Equal(
                    Of(plain).Mean,
                    Of(fast).Mean,
                    4 * Math.Sqrt((Of(plain).Variance + Of(fast).Variance) / Count)
                );
            }
        }
    }

    [Fact]
    public void A_plan_follows_the_papers_formula_in_each_scenario()
    {
        const int Count = 3001;
        Plan[] plans =
        [
            Balanced,
            Balanced with
            {
                RetirementAge = 35,
            },
            Balanced with
            {
                RetirementAge = 85,
                ExpenseRatio = 1.1,
            },
            .. Space.Draw(20, 3),
        ];
        PlanKernel kernel = Kernel(Saver);
        float[][] scenarios = [.. kernel.Series(0, Count).Chunk(PlanKernel.SeriesCount * Saver.Years)];
        int[] lasting = kernel.Lasting(plans, 0, Count, default);
        Assert.All(plans, (plan, i) =>
            Assert.InRange(lasting[i] - scenarios.Count(scenario => RealAssets(plan, scenario)[^1] >= 0), -1, 1)
        );

        AssetsByYear assets = kernel.Follow(Balanced, 0, Count, default);
        Assert.Equal(lasting[0], Count - assets.RunOutBy(Saver.Years));
        foreach (int year in new[] { 1, 30, 44, 50 })
        {
            double[] left = [.. scenarios.Select(scenario => RealAssets(Balanced, scenario)[year - 1])];
            Assert.InRange(assets.RunOutBy(year) - left.Count(amount => amount < 0), -1, 1);
            Assert.All([0.05, 0.5, 0.95], level =>
                Assert.Equal(
                    Math.Max(new LossSample(left).Quantile(level), 0),
                    assets.Quantile(year, level),
                    (0.016 * assets.Quantile(year, level)) + 150
                )
            );
        }
    }

    [Fact]
    public void Counts_do_not_depend_on_the_vector_width_or_the_cut()
    {
        Plan[] plans = Space.Draw(9, 1);
        PlanKernel wide = Kernel(Saver, VectorWidth.Bits512),
            narrow = Kernel(Saver, VectorWidth.Bits128);
        Assert.Equal(
            wide.Lasting(plans, 0, 1003, default),
            narrow.Lasting(plans, 0, 37, default).Zip(narrow.Lasting(plans, 37, 966, default), (a, b) => a + b)
        );
        Assert.Equal(
            wide.Series(5, 140),
            Kernel(Saver, VectorWidth.Bits256).Series(0, 145)[(5 * 50 * PlanKernel.SeriesCount)..]
        );
    }

    [Fact]
    public void With_no_volatility_the_percentiles_are_the_one_path_and_a_wild_economy_stays_finite()
    {
        var still = new RevertingRate(0.02, 0.02, 1, 0, -9);
        Economy certain = Paper with { Real = still, LongRun = still, Inflation = still };
        AssetsByYear assets = PlanKernel
            .Create(certain, Saver, default, VectorWidth.Bits256)
            .Follow(new Plan(65, 0.8, new(1, 0, 0, 0), new(1, 0, 0, 0)), 0, 10, default);
        double net = 0.2 * 150_000 * Math.Exp(0.02);
        Assert.Equal(
            (250_000 + (0.7 * (net + ((250_000 + (net / 2)) * (Math.Exp(0.04) - 1))))) / Math.Exp(0.02),
            assets.Quantile(1, 0.05),
            0.5
        );

        var boom = new Stock(new(0.2, 0.5, 0), new(0.2, 0.5, 1), true);
        Economy wild = Paper with { Large = boom, Small = boom, Inflation = new(0, 0, 0, 0.5, -9) };
        AssetsByYear rich = PlanKernel
            .Create(wild, new Client(0, 120, 1e15, 1e-6, 0), default, VectorWidth.Bits256)
            .Follow(new Plan(0, 0, new(0, 0, 0, 1), new(0, 0, 0, 1)), 0, 500, default);
        Assert.Equal(1, rich.Probability.Value);
        Assert.InRange(rich.Quantile(120, 0.95), 1e15, 1e41);
    }

    [Fact]
    public void The_networks_derivatives_match_bumps_and_its_weights_survive_storing()
    {
        int[] widths = LogisticNetwork.WidthsOf([4, 3]);
        var network = LogisticNetwork.Starting(widths, new KeyedRandom(1, Purpose.StartingWeights));
        float[] inputs = Space.Scale([Balanced]);
        double[] columns = new double[Plan.Inputs * NormalEquations.Block],
            slopes = new double[network.Count * NormalEquations.Block];
        NormalEquations.Transpose(inputs, Plan.Inputs, columns);
        ((ITerms)network).Fill(columns, slopes);
        double Bumped(int place, double by) =>
            network.With([.. network.Parameters.Select((value, i) => i == place ? value + by : value)]).Predict(inputs)[
                0
            ];
        Assert.All(Enumerable.Range(0, network.Count), i =>
            Assert.Equal((Bumped(i, 1e-5) - Bumped(i, -1e-5)) / 2e-5, slopes[i * NormalEquations.Block], 1e-8)
        );
        Assert.Equal(network.Parameters, LogisticNetwork.From(widths, network.ToWeights()).Parameters);
    }

    [Fact]
    public void Levenberg_Marquardt_recovers_a_network_of_its_own_shape()
    {
        int[] widths = LogisticNetwork.WidthsOf([2]);
        var teacher = LogisticNetwork.Starting(widths, new KeyedRandom(9, Purpose.StartingWeights));
        teacher = teacher.With([.. teacher.Parameters.Select(value => 3 * value)]);
        float[] inputs = Space.Scale(Space.Draw(600, 1)),
            unseen = Space.Scale(Space.Draw(100, 2));
        var (fitted, _) = LevenbergMarquardt.Fit(
            LogisticNetwork.Starting(widths, new KeyedRandom(1, Purpose.StartingWeights)),
            inputs,
            teacher.Predict(inputs),
            100,
            new Workbench(TaskScheduler.Default, default),
            _ => { }
        );
        Assert.InRange(teacher.Predict(unseen).StandardDeviation(), 0.05, 1);
        Assert.All(teacher.Predict(unseen).Zip(fitted.Predict(unseen)), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-3)
        );
        Assert.All(
            fitted.Predict(Space.Scale([Balanced with { ExpenseRatio = 1e6 }, Balanced with { ExpenseRatio = -1e6 }])),
            chance => Assert.InRange(chance, 0, 1)
        );
    }

    [Fact]
    public void A_mix_sums_to_one_however_a_share_is_moved()
    {
        var random = new Random(1);
        Assert.Equal(286, Mix.Tenths.Distinct().Count());
        foreach (Mix mix in Mix.Tenths)
        {
            var (asset, share) = (random.Next(4), random.Next(101) / 100.0);
            double[] moved = mix.With(asset, share).InPercents().Shares;
            Assert.Equal((share, 100), (moved[asset], moved.Sum(each => (int)Math.Round(100 * each))));
        }
    }

    private static PlanKernel Kernel(Client client, VectorWidth width = VectorWidth.Bits256) =>
        PlanKernel.Create(Paper, client, new StreamKey(1, Purpose.Economy), width);

    /// <summary>
    /// In the money of each year, as the paper has it, and then deflated. It is -1 from the year that it runs out.
    /// </summary>
    private static double[] RealAssets(Plan plan, float[] scenario)
    {
        var (assets, prices, lasts) = (Saver.Assets, 1.0, true);
        return
        [
            .. scenario
                .Chunk(PlanKernel.SeriesCount)
                .Select(
                    (year, t) =>
                    {
                        bool working = Saver.Age + t < plan.RetirementAge;
                        prices *= 1 + (double)year[(int)YearSeries.Inflation];
                        double net = Saver.Income * prices * ((working ? 1 : 0) - plan.ExpenseRatio),
                            earned = (working ? plan.Working : plan.Retired)
                                .Shares.Zip(year, (share, gain) => share * gain)
                                .Sum();
                        assets += (1 - Saver.TaxRate) * (net + ((assets + (net / 2)) * earned));
                        return (lasts &= assets >= 0) ? assets / prices : -1;
                    }
                ),
        ];
    }

    private static (double R, double L, double Q) Step(
        Economy e,
        double r,
        double l,
        double q,
        double dt,
        Random random
    )
    {
        // With these correlations, the long rate and inflation are independent given the real rate.
        double a = Normal.Sample(random, 0, 1),
            b = Tied(a, 0.5, random),
            c = Tied(a, -0.3, random);
        double Next(RevertingRate rate, double value, double mean, double shock) =>
            value + (rate.Speed * (mean - value) * dt) + (rate.Volatility * Math.Sqrt(dt) * shock);
        return (
            Next(e.Real, r, l, a),
            Next(e.LongRun, l, e.LongRun.Mean, b),
            Next(e.Inflation, q, e.Inflation.Mean, c)
        );
    }

    private static double Tied(double normal, double correlation, Random random) =>
        (correlation * normal) + (Math.Sqrt(1 - (correlation * correlation)) * Normal.Sample(random, 0, 1));

    private static double[] LastYear(Economy e, int years, Random random)
    {
        var (r, l, q, dividend, bond) = (
            e.Real.Start,
            e.LongRun.Start,
            e.Inflation.Start,
            e.LogDividend.Start,
            ZeroYield.Of(e, 10)
        );
        var (largeWild, smallWild, last) = (false, false, Array.Empty<double>());
        for (int year = 0; year < years; year++)
        {
            double cash = 0,
                prices = 0,
                large = 0,
                small = 0,
                before = bond.At(r, l, q);
            for (int month = 0; month < 12; month++)
            {
                double move = Normal.Sample(random, 0, 1),
                    shock = Normal.Sample(random, 0, 1);
                (cash, prices) = (cash + (Math.Max(r + q, 0) / 12), prices + (q / 12));
                (r, l, q) = Step(e, r, l, q, 1.0 / 12, random);
                (r, q) = (Math.Max(r, -0.05), Math.Max(q, -0.02));
                large += Excess(e.Large, ref largeWild, move, shock);
                small += Excess(e.Small, ref smallWild, Tied(move, 0.9, random), Tied(shock, 0.95, random));
                dividend += 0.13 / Math.Sqrt(12) * Tied(shock, -0.25, random);
            }

            double after = bond.At(r, l, q);
            last =
            [
                Math.Exp(cash) - 1,
                after + (7 * (before - after)),
                Math.Exp(cash + small) - 1,
                Math.Exp(cash + large) - 1,
                Math.Exp(prices) - 1,
                r,
                l,
                q,
                Math.Exp(dividend),
            ];
        }

        return last;

        static double Excess(Stock stock, ref bool wild, double move, double shock)
        {
            wild ^= Normal.CDF(0, 1, move) < (wild ? stock.Wild : stock.Calm).Leave;
            return (wild ? stock.Wild : stock.Calm).Mean + ((wild ? stock.Wild : stock.Calm).Volatility * shock);
        }
    }
}
