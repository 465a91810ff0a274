using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

/// <summary>The second stage and the audit's sample, on losses whose truth is known.</summary>
public class TailTests
{
    private const int M = 4000;
    private static readonly TailRegion Worst5 = new(0.95);

    [Theory]
    [InlineData(0, 200)]
    [InlineData(0.05, 400)]
    [InlineData(1, M)]
    public void A_given_margin_is_used_as_given_and_the_cvar_is_that_of_the_simulated_alone(
        double margin,
        int simulated
    )
    {
        var (truth, predicted) = Draw(1, 1);
        TailSearch search = Search(truth, predicted, Worst5, margin);
        Assert.Equal(Accuracy.Worst(predicted, simulated).Order(), search.Simulated.Order());
        Assert.Equal(
            search.Simulated.Select(i => truth[i]).OrderDescending().Take(200).Average(),
            new ConditionalValueAtRisk(0.95).Of(new(search.Losses())).Value,
            1e-12
        );
    }

    [Theory]
    [InlineData(0.1, 0, false)]
    [InlineData(0.1, 0.1, false)]
    [InlineData(0.2, 0.05, true)]
    [InlineData(0.6, 0, false)]
    public void The_stated_chance_of_a_miss_is_not_too_low(double error, double noise, bool heavy)
    {
        const int Trials = 150;
        double stated = 0,
            missed = 0;
        for (int seed = 0; seed < Trials; seed++)
        {
            var (truth, predicted) = Draw(seed, error, heavy);
            TailSearch search = Search(truth, predicted, Worst5, null, noise);
            Assert.InRange(search.MissChance, 0, 0.1);
            (stated, missed) = (
                stated + search.MissChance,
                missed + (Accuracy.TailRecall(search.Simulated, truth, 0.95) < 1 ? 1 : 0)
            );
        }

        // Errors with a tail as heavy as Student's are allowed twice the chance.
        double most = (heavy ? 2 : 1) * Math.Max(stated, 1);
        Assert.InRange(missed, 0, most + (4 * Math.Sqrt(most)));
    }

    [Fact]
    public void A_better_metamodel_gets_a_narrower_margin_and_a_useless_or_backward_one_gets_everything()
    {
        var (truth, good) = Draw(1, 0.05);
        Assert.InRange(Search(truth, good, Worst5, null).Margin, 0, 0.03);
        Assert.InRange(Search(Draw(1, 0.5).Truth, good, Worst5, null).Margin, 0.1, 0.7);
        foreach (
            double[] poor in new[]
            {
                new double[M],
                Draw(2, 1).Predicted,
                [.. truth.Select(loss => -loss)],
                [.. truth.Select(loss => loss > 1.8 ? -9 : loss)],
            }
        )
        {
            TailSearch search = Search(truth, poor, Worst5, null);
            Assert.InRange(Accuracy.TailRecall(search.Simulated, truth, 0.95), 0.99, 1);
            Assert.InRange(search.Margin, 0.9, 1);
        }
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(20)]
    public void A_given_margin_that_is_too_narrow_is_seen_to_miss_about_what_it_does(double error)
    {
        var (truth, predicted) = Draw(1, error);
        TailSearch search = Search(truth, predicted, Worst5, 0.01);
        Assert.InRange(
            search.ExpectedMisses / (200 * (1 - Accuracy.TailRecall(search.Simulated, truth, 0.95))),
            0.7,
            1.4
        );
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(9.0)]
    public void Everything_past_a_threshold_is_simulated(double threshold)
    {
        var (truth, predicted) = Draw(1, 0.1);
        var excess = new MeanExcess(threshold);
        Assert.Equal(
            excess.Of(new(truth)),
            excess.Of(new(Search(truth, predicted, new TailRegion(null, threshold), null).Losses()))
        );
    }

    [Theory]
    [InlineData(M, 300)]
    [InlineData(50_000, 300)]
    [InlineData(350, 300)]
    public void The_stand_ins_of_an_audit_are_unbiased_although_the_tail_is_sampled_more(int count, int size)
    {
        double[] losses = [.. Enumerable.Range(0, count).Select(i => Math.Exp(5.0 * (i * 7919L % count) / count))];
        double[] means =
        [
            .. Enumerable
                .Range(0, 100)
                .Select(seed => new AuditSample(losses, size, 0.05, (ulong)seed))
                .Select(sample => sample.StandIns().Average(place => losses[sample.Scenarios[place]])),
        ];
        Assert.Equal(losses.Average(), means.Mean(), 4 * means.StandardDeviation() / 10);
        int[] chosen = new AuditSample(losses, size, 0.05, 1).Scenarios;
        Assert.Equal(
            (size, (int)Math.Min(100, Math.Ceiling(count / 20.0))),
            (
                chosen.Distinct().Count(),
                chosen.Intersect(Accuracy.Worst(losses, (int)Math.Ceiling(count / 20.0))).Count()
            )
        );
    }

    [Fact]
    public void An_audit_of_every_scenario_stands_for_itself() =>
        Assert.Equal([0, 1, 2], new AuditSample([3, 1, 2], 300, 0.05, 1).StandIns().Order());

    private static (double[] Truth, double[] Predicted) Draw(int seed, double error, bool heavy = false)
    {
        var random = new Random(seed);
        double[] predicted = [.. Normal.Samples(random, 0, 1).Take(M)];
        return (
            [
                .. predicted.Select(loss =>
                    loss + (error * (heavy ? StudentT.Sample(random, 0, 1, 6) : Normal.Sample(random, 0, 1)))
                ),
            ],
            predicted
        );
    }

    private static TailSearch Search(
        double[] truth,
        double[] predicted,
        TailRegion tail,
        double? margin,
        double noise = 0
    )
    {
        var (search, random) = (new TailSearch(predicted, tail, margin, 0.1, 1), new Random(7));
        while (search.Next() is { Length: > 0 } next)
        {
            search.Record(
                next,
                [.. next.Select(i => truth[i] + (noise * Normal.Sample(random, 0, 1)))],
                [.. next.Select(_ => Math.Pow(noise * Normal.Sample(random, 0, 1), 2))]
            );
        }

        return search;
    }
}
