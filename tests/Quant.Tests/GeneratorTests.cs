using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class GeneratorTests
{
    /// <summary>The known answers published with Random123 (Salmon et al. 2011).</summary>
    [Theory]
    [InlineData("0 0 0 0", "0 0 0 0", "9c6ca96a e17eae66 fc10ecd4 5256a7d8")]
    [InlineData(
        "ffffffff ffffffff ffffffff ffffffff",
        "ffffffff ffffffff ffffffff ffffffff",
        "2a881696 57012287 f6c7446e a16a6732"
    )]
    [InlineData(
        "243f6a88 85a308d3 13198a2e 03707344",
        "a4093822 299f31d0 082efa98 ec4e6c89",
        "59cd1dbb b8879579 86b5d00c ac8b6d84"
    )]
    public void Streams_start_from_Threefry(string counter, string key, string expected)
    {
        static uint[] Words(string text) => [.. text.Split(' ').Select(word => Convert.ToUInt32(word, 16))];
        var streams = new PathStreams<Lanes128>();
        uint[] k = Words(key);
        foreach (var (i, word) in Words(counter).Index())
        {
            streams.Word(i)[2] = (int)word;
        }

        streams.Encipher(new StreamKey(k[0] | ((ulong)k[1] << 32), (Purpose)k[2], (int)k[3]), 1);
        Assert.Equal(Words(expected), Enumerable.Range(0, 4).Select(i => (uint)streams.Word(i)[2]));
        Assert.Equal(Words(expected), ReferenceDraws.Threefry(k, Words(counter)));
    }

    [Theory]
    [InlineData(0.0085, 0.035, 3e-7)]
    [InlineData(0, 0, 1e-9)]
    [InlineData(0.1, 0.3, 7e-7)]
    [InlineData(-1, 1, 2e-6)]
    public void Growth_factors_and_regimes_match_the_reference(double mean, double volatility, double tolerance)
    {
        var market = new RegimeSwitching(0, new(mean, volatility), new(-mean, volatility / 2), 1e-3, 0.123456);
        using var block = ScenarioBlock.Generate(
            market,
            5,
            [.. Enumerable.Range(0, 3001)],
            101,
            Hardware.WidestVectors
        );
        for (int i = 0; i < block.Count; i++)
        {
            var draws = new ReferenceDraws(new StreamKey(5, Purpose.OuterScenarios), i, 0, 0);
            Assert.Equal(ReferenceDraws.Uniform(draws.Next()) < 1e-3 / 0.124456 ? 1 : 0, block.States(0).Column(0)[i]);
            foreach (
                var (t, (growth, state)) in draws
                    .Path(market, ProbabilityMeasure.RealWorld, block.States(0).Column(0)[i])
                    .Take(101)
                    .Index()
            )
            {
                Assert.Equal(state, block.States(t + 1).Column(0)[i]);
                Assert.Equal(1, block.Growth(t + 1)[i] / growth, tolerance);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    [InlineData(0.04)]
    [InlineData(1)]
    public void A_uniform_has_its_chance(double chance) =>
        Assert.Equal(chance, ReferenceDraws.Uniform((uint)Uniforms.Threshold(chance)), 1e-9);

    /// <summary>Counts over every word in a slab, so there is no sampling error.</summary>
    [Theory]
    [InlineData(0.1, 0.04, 0.04)]
    [InlineData(0.7, 0.8, 0.04)]
    [InlineData(0.4, 0.001, 0.999)]
    public void The_angle_and_the_two_uniforms_of_a_word_are_independent(double from, double first, double second)
    {
        const double Slab = 0.02;
        int a = Uniforms.Threshold(first),
            b = Uniforms.Threshold(second),
            end = Uniforms.Threshold(from + Slab);
        long count = 0;
        for (int word = Uniforms.Threshold(from); word < end; word++)
        {
            int uniform = word * Uniforms.LatticeMultiplier;
            count += uniform < a & uniform * Uniforms.LatticeMultiplier < b ? 1 : 0;
        }

        Assert.Equal(Slab * first * second, count / 4294967296.0, 3e-8);
    }

    [Fact]
    public void Normals_have_their_moments_and_tails()
    {
        double[] z =
        [
            .. Enumerable
                .Range(0, 20)
                .SelectMany(part => Normals(new StreamKey(1, Purpose.InnerPaths), part, 0, 0, 1_000_000))
                .Select(x => (double)x),
        ];
        foreach (var (power, mean, variance) in new[] { (1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96) })
        {
            Assert.Equal(
                mean,
                z.Average(x =>
                    power switch
                    {
                        1 => x,
                        2 => x * x,
                        3 => x * x * x,
                        _ => x * x * x * x,
                    }
                ),
                4 * Math.Sqrt((double)variance / z.Length)
            );
        }

        foreach (double edge in new[] { 1, 2, 3, 4, 4.5 })
        {
            double expected = z.Length * Normal.CDF(0, 1, -edge);
            Assert.Equal(expected, z.Count(x => x > edge), 4 * Math.Sqrt(expected));
            Assert.Equal(expected, z.Count(x => x < -edge), 4 * Math.Sqrt(expected));
        }
    }

    [Fact]
    public void Streams_that_differ_in_any_part_of_their_name_are_independent()
    {
        const int N = 400_000;
        var key = new StreamKey(1, Purpose.InnerPaths);
        float[] own = Normals(key, 0, 0, 0, N + 2);
        float[][] others =
        [
            Normals(key with { Seed = 2 }, 0, 0, 0, N),
            Normals(key with { Seed = 1 + (1UL << 32) }, 0, 0, 0, N),
            Normals(key with { Purpose = Purpose.Audit }, 0, 0, 0, N),
            Normals(key with { Policy = 1 }, 0, 0, 0, N),
            Normals(key, 1, 0, 0, N),
            Normals(key, 0, 1, 0, N),
            Normals(key, 0, 0, 1, N),
            own[1..],
            own[2..],
        ];
        foreach (float[] other in others)
        {
            Assert.Equal(
                0,
                Correlation.Pearson(own.Take(N).Select(x => (double)x), other.Take(N).Select(x => (double)x)),
                4 / Math.Sqrt(N)
            );
            Assert.Equal(
                0,
                Correlation.Pearson(own.Take(N).Select(x => (double)x * x), other.Take(N).Select(x => (double)x * x)),
                4 / Math.Sqrt(N)
            );
        }
    }

    [Fact]
    public void The_chain_starts_stationary_and_leaves_each_regime_at_its_rate()
    {
        using ScenarioBlock block = Models.Reference.Scenarios(20_000);
        Assert.Equal(
            1 / 6.0,
            block.States(0).Column(0)[..block.Count].ToArray().Average(),
            4 * Math.Sqrt(5 / 36.0 / block.Count)
        );
        double[] visits = new double[2],
            exits = new double[2];
        for (int t = 0; t < 240; t++)
        {
            for (int i = 0; i < block.Count; i++)
            {
                visits[(int)block.States(t).Column(0)[i]]++;
                exits[(int)block.States(t).Column(0)[i]] += Math.Abs(
                    block.States(t + 1).Column(0)[i] - block.States(t).Column(0)[i]
                );
            }
        }

        Assert.Equal(0.04, exits[0] / visits[0], 4 * Math.Sqrt(0.04 * 0.96 / visits[0]));
        Assert.Equal(0.2, exits[1] / visits[1], 4 * Math.Sqrt(0.2 * 0.8 / visits[1]));
    }

    /// <summary>Eight draws from each of consecutive samples, as the kernel takes them.</summary>
    private static unsafe float[] Normals(StreamKey key, int scenario, int period, int firstSample, int count)
    {
        var streams = new PathStreams<Lanes256>();
        var buffer = new LaneBuffer<Lanes256>(8 * Batch.Ways);
        int lanes = PathStreams<Lanes256>.Capacity;
        List<float> normals = [];
        for (int sample = firstSample; normals.Count < count; sample += lanes)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                PathStreams<Lanes256>.Name(streams.Names + lane, scenario, sample + lane);
            }

            streams.Start(key, period, Batch.Ways);
            streams.Draw(buffer.Start, null, 8, Batch.Ways);
            normals.AddRange(Enumerable.Range(0, 8 * lanes).Select(i => buffer.Floats[(i % 8 * lanes) + (i / 8)]));
        }

        return [.. normals.Take(count)];
    }
}
