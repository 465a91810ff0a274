using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Tests.Options;

public class SmootherTests
{
    private static Workbench Bench => new(TaskScheduler.Default, default);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(12)]
    public void The_tree_finds_the_neighbours_that_a_full_search_does(int width)
    {
        float[] points = Normals(700 * width, 1);
        var tree = new KdTree(points, width);
        int[] found = new int[45];
        foreach (var (i, query) in points.Chunk(width).Take(30).Index())
        {
            tree.Nearest(query, i, found);
            Assert.Equal(
                points
                    .Chunk(width)
                    .Index()
                    .OrderBy(other => other.Item.Zip(query, (a, b) => (double)(a - b) * (a - b)).Sum())
                    .Skip(1)
                    .Take(45)
                    .Select(other => other.Index),
                found
            );
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Regression_recovers_a_polynomial_and_a_flag_only_switches_it_off_with_cross_terms(bool laguerre)
    {
        float[] features =
        [
            .. Normals(3 * 1001, 2)
                .Select(
                    (z, i) =>
                        i % 3 == 1
                            ? z > 1
                                ? 4
                                : 0
                            : z
                ),
        ];
        double[] labels =
        [
            .. features.Chunk(3).Select(x => ((1 - (x[1] / 4.0)) * (7 + Math.Pow(x[0], 3))) - (2.0 * x[2] * x[2])),
        ];
        double Error(bool cross) =>
            Accuracy.MeanSquaredGap(
                new Polynomials([new(0, false), new(0, true), new(1, false)], 3, laguerre, cross)
                    .Fit(Set(features, labels), Bench)
                    .Predict(features),
                labels
            );
        Assert.InRange(Error(cross: true), 0, 1e-12);
        Assert.InRange(Error(cross: false), 0.1, 100);
    }

    /// <summary>The function wiggles faster than the grids start, so each must be widened.</summary>
    [Theory]
    [InlineData("knn", 0.03)]
    [InlineData("kernel", 0.03)]
    [InlineData("krr", 0.015)]
    public void Cross_validation_sees_through_noise(string kind, double most)
    {
        float[] features = Normals(4000, 3);
        double[] truth = [.. features.Select(x => Math.Sin(6 * x))];
        Workbench bench = Bench;
        ISmoother fit = Fit(kind, Set(features, [.. truth.Zip(Normals(4000, 4), (y, z) => y + (0.5 * z))]), bench);
        Assert.InRange(Accuracy.MeanSquaredGap(fit.Predict(features), truth), 0, most);
        Assert.DoesNotContain(fit.Choices, choice => choice.AtLimit);
        Assert.InRange(bench.Seconds(FitPhase.Tuning), 1e-6, 600);
    }

    [Fact]
    public void On_pure_noise_the_neighbours_widen_far_past_the_first_search() =>
        Assert.InRange(
            NearestNeighbours.Fit(Set(Normals(2000, 5), [.. Normals(2000, 6)]), null, Bench).Choices[0].Value,
            129,
            1999
        );

    [Theory]
    [InlineData("regression")]
    [InlineData("knn")]
    [InlineData("kernel")]
    [InlineData("krr")]
    public void Features_and_labels_that_do_not_vary_are_fitted(string kind) =>
        Assert.All(
            Fit(kind, Set(new float[300], [.. Enumerable.Repeat(3.0, 150)]), Bench).Predict(new float[20]),
            loss => Assert.Equal(3, loss, 1e-9)
        );

    [Theory]
    [InlineData("regression")]
    [InlineData("knn")]
    [InlineData("kernel")]
    [InlineData("krr")]
    public void The_pulls_tell_how_far_the_labels_noise_moves_a_measure(string kind)
    {
        const int Count = 1000,
            Trials = 60;
        float[] features = Normals(Count, 7);
        var measure = new ConditionalValueAtRisk(0.8);
        (double Value, double Error)[] found =
        [
            .. Enumerable
                .Range(0, Trials)
                .Select(trial =>
                {
                    TrainingSet set = Set(
                        features,
                        [.. features.Zip(Normals(Count, 100 + trial), (x, z) => (double)x + z)]
                    );
                    ISmoother fit = kind switch
                    {
                        "knn" => NearestNeighbours.Fit(set, 50, Bench),
                        "kernel" => NadarayaWatson.Fit(set, 0.2, Bench),
                        "krr" => new KernelRidge(20, 2.5, 4, 1e-4).Fit(set, Bench),
                        _ => Fit(kind, set, Bench),
                    };
                    double[] losses = fit.Predict(features);
                    return (
                        measure.Of(new LossSample(losses)).Value,
                        new FitNoise(losses, fit.Pulls(features)).HalfWidth(measure) / 2.3646
                    );
                }),
        ];
        Assert.Equal(
            1,
            Math.Sqrt(
                found.Average(each => each.Error * each.Error)
                    / Moments.Of([.. found.Select(each => each.Value)]).Variance
            ),
            4 / Math.Sqrt(2 * Trials)
        );
    }

    private static ISmoother Fit(string kind, TrainingSet set, Workbench bench) =>
        kind switch
        {
            "knn" => NearestNeighbours.Fit(set, null, bench),
            "kernel" => NadarayaWatson.Fit(set, null, bench),
            "krr" => new KernelRidge(KernelRidge.UsualCentres(set.Width, set.Count)).Fit(set, bench),
            _ => new Polynomials(
                [.. Enumerable.Range(0, set.Width).Select(group => new FeatureKind(group, false))],
                3,
                true,
                false
            ).Fit(set, bench),
        };

    private static TrainingSet Set(float[] features, double[] labels) =>
        features.Length / labels.Length is var width
            ? new(labels, width, (first, count) => features[(first * width)..((first + count) * width)])
            : null;

    private static float[] Normals(int count, int seed)
    {
        float[] normals = new float[count];
        new KeyedRandom((ulong)seed, Purpose.Pilot).Normals(normals);
        return normals;
    }
}
