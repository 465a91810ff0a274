namespace Nestor.Quant.Tests;

public class KernelTests
{
    private static readonly StreamKey Key = new(0x1234_5678_9abc, Purpose.InnerPaths);

    [Theory]
    [MemberData(nameof(Models.Widths), MemberType = typeof(Models))]
    public void Each_path_matches_the_reference_on_the_same_draws(VectorWidth width)
    {
        int paths = 0,
            acrossAKink = 0;
        for (int number = 0; number < 288; number++)
        {
            PricingModel model =
                number == 95 ? Models.Reference
                : number < 96 ? Models.Varied(number)
                : Models.InForce(number);
            var (period, state, market) = StateOf(model, number);
            bool antithetic = number % 96 >= 48;
            var kernel = model.Kernel(Key, antithetic, values: true, width);
            for (int sample = 0; sample < 40; sample++, paths++)
            {
                Greeks[] expected =
                [
                    .. (antithetic ? new[] { 1, -1 } : [1]).Select(sign =>
                        ReferenceContract.Value(model, period, state, Growth(model, period, sample, market, sign))
                    ),
                ];
                SampleSums actual = kernel.Simulate(period, state, market, sample, 1);
                double value = expected.Average(e => e.Value),
                    delta = expected.Average(e => e.DollarDelta),
                    size = state.Fund + state.Guarantee;
                Assert.Equal(value, actual.Value, 1e-5 * (size + Math.Abs(value)));
                acrossAKink += Math.Abs(actual.Delta - delta) > 1e-5 * (size + Math.Abs(delta)) ? 1 : 0;
            }
        }

        // A pathwise delta jumps at a kink, and rounding can put a path on its other side.
        Assert.InRange(acrossAKink, 0, paths / 1000);
    }

    [Theory]
    [MemberData(nameof(Models.Widths), MemberType = typeof(Models))]
    public void Every_leftover_length_gives_the_sum_of_its_paths_to_the_bit(VectorWidth width)
    {
        foreach (bool antithetic in new[] { false, true })
        {
            PricingModel model = Models.Varied(4);
            var single = model.Kernel(Key, antithetic, values: true, VectorWidth.Bits128);
            var batched = model.Kernel(Key, antithetic, values: true, width);
            double value = 0,
                delta = 0;
            for (int count = 1; count <= 260; count++)
            {
                SampleSums one = single.Simulate(1, new(900, 1000), 1, count - 1, 1),
                    all = batched.Simulate(1, new(900, 1000), 1, 0, count);
                Assert.Equal((value += one.Value, delta += one.Delta), (all.Value, all.Delta));
            }

            Assert.Equal((antithetic ? 2 : 1) * 260 * 261 / 2 * (model.Contract.Term - 1), batched.PathSteps);
        }
    }

    [Fact]
    public void Leaving_out_the_values_changes_no_delta()
    {
        for (int number = 0; number < 48; number++)
        {
            PricingModel model = Models.Varied(number);
            var (period, state, market) = StateOf(model, number);
            double Delta(bool values) =>
                model.Kernel(Key, false, values, Hardware.WidestVectors).Simulate(period, state, market, 0, 50).Delta;
            Assert.Equal(Delta(true), Delta(false));
        }
    }

    [Fact]
    public void The_total_pathwise_delta_is_a_bump_of_the_invested_fund()
    {
        for (int number = 0; number < 144; number++)
        {
            PricingModel model = (number < 48 ? Models.Varied(number) : Models.InForce(number)) with
            {
                Delta = DeltaKind.Total,
            };
            var (period, state, market) = StateOf(model, number);
            double bumped = Enumerable
                .Range(0, 200)
                .Sum(sample =>
                {
                    double At(double bump) =>
                        ReferenceContract
                            .Value(model, period, state, Growth(model, period, sample, market, 1), bump)
                            .Value;
                    return (At(1 + 1e-8) - At(1 - 1e-8)) / 2e-8;
                });
            Assert.Equal(
                bumped / 200,
                model.Kernel(Key, false, true, Hardware.WidestVectors).Simulate(period, state, market, 0, 200).Delta
                    / 200,
                0.02
            );
        }
    }

    [Fact]
    public void Without_dynamic_lapse_the_frozen_delta_is_the_total_one_times_the_fund_over_the_invested_fund()
    {
        PricingModel model = Models.Reference with { Contract = Models.Gmwb with { Lapse = new([new(0, 0.004)]) } };
        double Delta(DeltaKind kind) =>
            (model with { Delta = kind })
                .Kernel(Key, false, true, Hardware.WidestVectors)
                .Simulate(200, new(20, 300), 0, 0, 1000)
                .Delta;
        Assert.Equal(20 / (20 - (0.00375 * 300)), Delta(DeltaKind.FrozenLapse) / Delta(DeltaKind.Total), 1e-5);
    }

    [Theory]
    [InlineData(1e-6, 1e15)]
    [InlineData(1e15, 1e-6)]
    [InlineData(0, 1)]
    [InlineData(0, 0)]
    public void Extreme_states_in_the_wildest_market_stay_finite(double fund, double guarantee)
    {
        var model = new PricingModel(
            Models.Gmwb with
            {
                Term = 1200,
            },
            new RegimeSwitching(0.025, new(1, 1), new(-1, 0), 1, 0),
            DeltaKind.Total
        );
        SampleSums sums = model
            .Kernel(Key, true, true, Hardware.WidestVectors)
            .Simulate(1, new(fund, guarantee), 0.5, 0, 500);
        Assert.True(double.IsFinite(sums.ValueSquares) && double.IsFinite(sums.DeltaSquares), $"{sums}");
    }

    private static (int Period, PolicyState State, double Market) StateOf(PricingModel model, int number) =>
        (number % 5 == 0 ? 0 : number * 7 % model.Contract.Term) is var period
            ? (
                period,
                model.Contract.StateAt(period, 300 + (number * 37 % 700), 1000),
                model.Market is Gbm ? 0 : number % 3 / 2.0
            )
            : default;

    private static IEnumerable<double> Growth(PricingModel model, int period, int sample, double market, int sign) =>
        new ReferenceDraws(Key, 7, period, sample)
            .Path((LognormalMarket)model.Market, ProbabilityMeasure.RiskNeutral, market, sign)
            .Select(step => step.Growth);
}
