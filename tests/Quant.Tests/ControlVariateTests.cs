using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class ControlVariateTests
{
    private static readonly StreamKey Key = new(5, Purpose.InnerPaths);

    [Fact]
    public void It_leaves_every_contract_s_means_alone_and_lowers_their_noise()
    {
        const int Paths = 40_000;
        List<double> gains = [];
        for (int number = 0; number < 96; number++)
        {
            PricingModel model = number < 48 ? Models.Varied(number, 30) : Models.InForce(number, 30);
            model =
                number % 5 == 0 ? model with { Market = new Heston(0.002, 0, 0.003, 0.0025, 0.15, 0.03, -0.7) } : model;
            int period = number * 7 % model.Contract.Term / 2;
            SampleSums Sums(ControlVariate control) =>
                model
                    .Kernel(Key, false, true, Hardware.WidestVectors, control)
                    .Simulate(
                        period,
                        model.Contract.StateAt(period, 600 + (number * 37 % 400), 1000),
                        model.Market.PriorState(period),
                        0,
                        Paths
                    );
            SampleSums plain = Sums(null),
                hedged = Sums(new ControlVariate(model, Hardware.WidestVectors));
            double Error(double sum, double squares) =>
                Math.Sqrt(Math.Max(squares - (sum * sum / Paths), 0) + 1e-4) / Paths;
            var (plainError, hedgedError) = (
                Error(plain.Delta, plain.DeltaSquares),
                Error(hedged.Delta, hedged.DeltaSquares)
            );

            Assert.Equal(plain.Delta / Paths, hedged.Delta / Paths, 4 * (plainError + hedgedError));
            Assert.Equal(
                plain.Value / Paths,
                hedged.Value / Paths,
                4 * (Error(plain.Value, plain.ValueSquares) + Error(hedged.Value, hedged.ValueSquares))
            );
            Assert.True(hedgedError < (1.2 * plainError) + 0.05, $"{number}: {hedgedError} against {plainError}");
            gains.Add(Math.Pow(plainError / hedgedError, 2));
        }

        Assert.InRange(gains.Order().ElementAt(gains.Count / 2), 2, 1000);
    }

    [Theory]
    [InlineData(DeltaKind.FrozenLapse)]
    [InlineData(DeltaKind.Total)]
    public void The_reference_contract_has_the_exact_delta_with_a_tenth_of_the_variance(DeltaKind kind)
    {
        const int Pairs = 200_000;
        PricingModel model = Models.Reference with { Delta = kind };
        Greeks exact = new ExactEngine(model).At(60, new(600, 800), 0);
        SampleSums Sums(ControlVariate control) =>
            model.Kernel(Key, true, true, Hardware.WidestVectors, control).Simulate(60, new(600, 800), 0, 0, Pairs);
        double Variance(double sum, double squares) => (squares / Pairs) - Math.Pow(sum / Pairs, 2);
        SampleSums plain = Sums(null),
            hedged = Sums(new ControlVariate(model, Hardware.WidestVectors));

        // The grid has an error of its own.
        Assert.Equal(
            exact.DollarDelta,
            hedged.Delta / Pairs,
            (4 * Math.Sqrt(Variance(hedged.Delta, hedged.DeltaSquares) / Pairs)) + 0.02
        );
        Assert.Equal(
            exact.Value,
            hedged.Value / Pairs,
            (4 * Math.Sqrt(Variance(hedged.Value, hedged.ValueSquares) / Pairs)) + 0.005
        );
        Assert.InRange(
            Variance(plain.Delta, plain.DeltaSquares) / Variance(hedged.Delta, hedged.DeltaSquares),
            10,
            1000
        );
        Assert.InRange(
            Variance(plain.Value, plain.ValueSquares) / Variance(hedged.Value, hedged.ValueSquares),
            10,
            1000
        );
    }

    [Theory]
    [InlineData("gbm", 0)]
    [InlineData("regimes", 0)]
    [InlineData("regimes", 0.3)]
    [InlineData("alternating regimes", 1)]
    [InlineData("heston", 0.003)]
    [InlineData("heston near zero", 0.0001)]
    public unsafe void Innovations_in_variance_have_a_mean_of_zero_whatever_came_before(string name, double state)
    {
        const int Batches = 8000,
            Steps = 4,
            Ways = Batch.Ways;
        Market market = name switch
        {
            "gbm" => new Gbm(0.002, new(0, 0.05)),
            "regimes" => Models.Market,
            "alternating regimes" => Models.Market with { LeaveFirst = 0.9, LeaveSecond = 0.8 },
            _ => new Heston(0.002, 0, 0.003, 0.0025, 0.15, name == "heston" ? 0.03 : 0.15, -0.7),
        };
        var (sampler, streams, lanes) = (
            market.Sampler<Lanes256>(ProbabilityMeasure.RiskNeutral),
            new PathStreams<Lanes256>(),
            PathStreams<Lanes256>.Capacity
        );
        LaneBuffer<Lanes256> states = new(Ways),
            growth = new(Steps * Ways),
            innovations = new(Steps * Ways);
        states.Floats.Fill((float)state);

        // Each step's innovation alone, then times the last one's sign, then times the last return's.
        RunningStatistics[] moments = [.. Enumerable.Range(0, 3 * Steps).Select(_ => new RunningStatistics())];
        for (int batch = 0; batch < Batches; batch++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                PathStreams<Lanes256>.Name(streams.Names + lane, batch, lane);
            }

            streams.Start(Key, 0, Ways);
            sampler.Start(states.Start, Ways);
            sampler.Sample(streams, growth.Start, null, null, innovations.Start, Steps, Ways);
            for (int at = 0; at < Steps * lanes; at++)
            {
                var (step, innovation) = (at / lanes, innovations.Floats[at]);
                moments[3 * step].Push(innovation);
                moments[(3 * step) + 1]
                    .Push(step > 0 ? innovation * Math.Sign(innovations.Floats[at - lanes]) : innovation);
                moments[(3 * step) + 2]
                    .Push(step > 0 ? innovation * Math.Sign(growth.Floats[at - lanes] - 1) : innovation);
            }
        }

        Assert.All(moments, each => Assert.InRange(each.Mean / each.StandardDeviation * Math.Sqrt(each.Count), -4, 4));
    }

    [Fact]
    public void Every_vector_width_gives_the_same_bits()
    {
        foreach (PricingModel model in Enumerable.Range(0, 8).Select(number => Models.InForce(number, 12)))
        {
            Assert.Single(
                Enum.GetValues<VectorWidth>()
                    .Select(width =>
                        model
                            .Kernel(Key, true, true, width, new ControlVariate(model, width, rough: true))
                            .Simulate(0, model.Contract.AtStart, 0, 0, 301)
                    )
                    .Distinct()
            );
        }
    }

    [Theory]
    [InlineData(1e-6, 1e15)]
    [InlineData(1e15, 1e-6)]
    [InlineData(0, 1)]
    [InlineData(0, 0)]
    public void Extreme_states_in_the_wildest_market_stay_finite(double fund, double guarantee)
    {
        foreach (
            Annuity contract in new[]
            {
                Models.Gmwb,
                Models.Gmwb with
                {
                    RatchetEvery = 12,
                },
                new Annuity(new MaturityBenefit(), 1, 1, 1),
            }
        )
        {
            var model = new PricingModel(
                contract with
                {
                    Term = 1200,
                },
                new RegimeSwitching(0.025, new(1, 1), new(-1, 0), 1, 0),
                DeltaKind.Total
            );
            SampleSums sums = model
                .Kernel(Key, true, true, Hardware.WidestVectors, new(model, Hardware.WidestVectors, rough: true))
                .Simulate(1, new(fund, guarantee), 0.5, 0, 500);
            Assert.True(double.IsFinite(sums.ValueSquares) && double.IsFinite(sums.DeltaSquares), $"{sums}");
        }
    }
}
