using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Barrier = Nestor.Quant.Options.Barrier;
using Position = Nestor.Quant.Options.Position;

namespace Nestor.Quant.Tests.Options;

public class OptionKernelTests
{
    private static readonly Underlying Heston = Books.Stock with { Heston = new(0.05, 0.04, 2, 0.6, -0.7) };

    public static TheoryData<int> Kinds => [.. Enumerable.Range(0, Books.Kinds.Length)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Inner_paths_and_the_likelihood_ratio_find_the_closed_form_in_each_scenario(int kind)
    {
        Portfolio book = Books.Of(Books.Stock, [Books.Kinds[kind]]);
        float[] states = Books.States(book, 19);
        double[] exact = Books.Exact(book, states);
        Assert.All(Books.Simulate(book, Schedule.Inner(book), states, 50_000), (found, i) =>
            Assert.Equal(exact[i], found.Mean, (4.5 * found.Error) + 2e-4)
        );
        foreach (bool normalised in new[] { true, false })
        {
            // The pulls give a standard error with seven degrees of freedom.
            var (values, pulls) = LikelihoodRatio
                .Create(book, normalised, Hardware.WidestVectors)
                .Value(Books.Inner, states, 300_000, default);
            Assert.All(
                pulls.Chunk(FitNoise.Groups).Select(own => Math.Sqrt(own.Sum(pull => pull * pull))),
                (error, i) => Assert.Equal(exact[i], values[i], Math.Min(8 * error, 0.3) + 2e-4)
            );
        }
    }

    /// <summary>
    /// With no dividend and a drift at the rate, the discounted value is a martingale. So this checks the outer paths,
    /// and the formulas at two dates against each other.
    /// </summary>
    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_mean_value_at_the_horizon_is_the_value_now(int kind)
    {
        Portfolio book = Books.Of(
            new Underlying(100, 0.05, 0.25),
            [Books.Kinds[kind] is { Barrier.LiveFrom: < 0.06 } early ? early with { Rebate = 0 } : Books.Kinds[kind]]
        );
        Moments values = Moments.Of(Books.Exact(book, Books.States(book, kind is 12 or 13 ? 10_000 : 200_000)));
        Assert.Equal(
            ExactValuer.InitialValue(book) * Math.Exp(0.05 * 0.06),
            values.Mean,
            4 * Math.Sqrt(values.Variance / values.Count)
        );
    }

    [Fact]
    public void Outer_paths_hit_barriers_between_their_dates_and_never_a_far_one_alone()
    {
        Position Call(double level) => new(0, true, 100, 1) { Barrier = new Barrier(level, true) };
        Portfolio book = Books.Of(new Underlying(100, 0.02, 0.2), [Call(104), Call(106)], horizon: 0.06, step: 0.06);
        float[][] states = [.. Books.States(book, 200_000).Chunk(book.Width)];
        double chance = 2 * Normal.CDF(0, 1, -Math.Log(1.04) / (0.2 * Math.Sqrt(0.06)));
        Assert.Equal(
            chance,
            states.Average(state => 1 - state[1]),
            4 * Math.Sqrt(chance * (1 - chance) / states.Length)
        );
        Assert.DoesNotContain(states, state => state[1] > state[2]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.95)]
    [InlineData(-0.6)]
    public void Correlated_assets_hit_their_barriers_together_as_they_do_on_a_fine_grid(double correlation)
    {
        double Alone(double step)
        {
            Position call = new(0, true, 90, 1) { Barrier = new Barrier(95, false) };
            var book = new Portfolio(
                0.05,
                [Books.Stock, Books.Stock],
                Correlations.Pairwise(2, correlation),
                [call, call with { Asset = 1 }],
                0.1,
                step
            );
            return Books.States(book, 100_000).Chunk(book.Width).Average(state => Math.Abs(state[2] - state[3]));
        }

        double fine = Alone(0.0005);
        Assert.Equal(fine, Alone(0.1), (0.03 * fine) + (4 * Math.Sqrt(2 * fine * (1 - fine) / 100_000)));
    }

    [Fact]
    public void Heston_paths_find_the_closed_form_and_with_a_still_variance_those_of_GBM()
    {
        Portfolio book = Books.Of(Heston, Books.Kinds[..2]);
        float[] states = Books.States(book, 6);
        Assert.All(Books.Simulate(book, Schedule.Inner(book), states, 200_000).Zip(Books.Exact(book, states)), each =>
            Assert.Equal(each.Second, each.First.Mean, 4 * each.First.Error)
        );

        Position[] exotics = [.. Books.Kinds.Where(position => !position.IsEuropean)];
        Portfolio still = Books.Of(Books.Stock with { Heston = new(0.0625, 0.0625, 1, 1e-4, 0.3) }, exotics);
        var (mean, error) = Books.Simulate(still, Schedule.Initial(still), still.InitialState(), 400_000)[0];
        Assert.Equal(ExactValuer.InitialValue(Books.Of(Books.Stock, exotics)), mean, 4 * error);
    }

    [Theory]
    [InlineData(false, 0.3, 0.3, 0.3)]
    [InlineData(false, 0.8, -0.4, 0.1)]
    [InlineData(false, 1, -1, -1)]
    [InlineData(true, 0.8, -0.4, 0.1)]
    public void Assets_have_their_own_laws_and_the_correlations_given(bool heston, double ab, double ac, double bc)
    {
        Underlying[] assets =
        [
            .. new Underlying[] { new(100, 0.08, 0.1), new(40, -0.1, 0.3), new(7, 0.2, 0.2) }.Select(asset =>
                asset with
                {
                    Heston = heston
                        ? new(asset.Volatility * asset.Volatility, asset.Volatility * asset.Volatility, 2, 0.05, -0.7)
                        : null,
                }
            ),
        ];
        var book = new Portfolio(
            0.05,
            assets,
            new[,]
            {
                { 1, ab, ac },
                { ab, 1, bc },
                { ac, bc, 1 },
            },
            [new(0, true, 100, 1)],
            0.25,
            0.125
        );
        const int Count = 200_000;
        float[] states = Books.States(book, Count);
        double[][] logs =
        [
            .. assets.Select(
                (_, asset) => states.Where((_, i) => i % book.Width == asset).Select(log => (double)log).ToArray()
            ),
        ];
        Assert.All(assets, (asset, i) =>
            Assert.Equal(
                asset.Drift * 0.25,
                Math.Log(logs[i].Average(Math.Exp)),
                4 * asset.Volatility * Math.Sqrt(0.25 / Count)
            )
        );
        Assert.All(assets, (asset, i) =>
            Assert.Equal(1, logs[i].StandardDeviation() / (asset.Volatility * 0.5), 0.003 + (4 / Math.Sqrt(2 * Count)))
        );
        Assert.All(new[] { (0, 1, ab), (0, 2, ac), (1, 2, bc) }, pair =>
            Assert.Equal(pair.Item3, Correlation.Pearson(logs[pair.Item1], logs[pair.Item2]), 4 / Math.Sqrt(Count))
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_numbers_depend_on_neither_the_vector_width_nor_the_company_that_a_path_keeps(bool heston)
    {
        var book = new Portfolio(
            0.05,
            [heston ? Heston : Books.Stock, heston ? Heston : new Underlying(100, 0, 0)],
            Correlations.Pairwise(2, -0.4),
            [.. Books.Kinds, Books.Kinds[7] with { Asset = 1 }],
            0.06,
            0.02
        );
        PathRange[] ranges =
        [
            .. Enumerable.Range(0, 150).Select(row => new PathRange(row, row, row % 3, 1 + (row * row % 171))),
        ];
        float[] states = Books.States(book, ranges.Length);
        PayoffSums[] alone =
        [
            .. ranges.Select(range =>
                new PortfolioPaths(book, VectorWidth.Bits128).Inner.Simulate(
                    Books.Inner,
                    states,
                    [range],
                    true,
                    default
                )[0]
            ),
        ];
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            var paths = new PortfolioPaths(book, width);
            Assert.Equal(states[(7 * book.Width)..], paths.States(Books.Outer, 7, ranges.Length - 7));
            Assert.Equal(alone, paths.Inner.Simulate(Books.Inner, states, ranges, true, default));
            if (!heston)
            {
                Assert.Equal(
                    LikelihoodRatio
                        .Create(book, true, VectorWidth.Bits128)
                        .Value(Books.Inner, states, 999, default)
                        .Values,
                    LikelihoodRatio.Create(book, true, width).Value(Books.Inner, states, 999, default).Values
                );
            }
        }
    }

    [Fact]
    public void With_no_volatility_every_path_pays_the_closed_form()
    {
        Portfolio book = Books.Of(
            new Underlying(100, 0.08, 0),
            [.. Books.Kinds, new(0, true, 90, 1) { Barrier = new Barrier(102, true), Rebate = 5 }]
        );
        float[] states = Books.States(book, 3);
        double exact = Books.Exact(book, states)[0];
        Assert.All(Books.Simulate(book, Schedule.Inner(book), states, 5), found =>
            Assert.Equal(exact, found.Mean, book.Rounding)
        );
        Assert.All(
            LikelihoodRatio.Create(book, false, Hardware.WidestVectors).Value(Books.Inner, states, 100, default).Values,
            value => Assert.Equal(exact, value, book.Rounding)
        );
    }

    [Fact]
    public void Dates_written_in_decimals_fall_on_the_steps()
    {
        Portfolio book = Books.Of(
            Books.Stock,
            [new(0, true, 100, 0.25) { Asian = true }],
            horizon: 0.057692308,
            step: 0.019230769
        );
        Assert.Equal(
            (3, 10, 13),
            (
                Schedule.Outer(book).Steps.Count(step => step.Fixing),
                Schedule.Inner(book).Steps.Length,
                book.FixingsOf(book.Positions[0])
            )
        );
        Assert.All(Schedule.Inner(book).Steps, step => Assert.True(step.Fixing));
    }
}
