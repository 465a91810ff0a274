using Nestor.Quant.Measures;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Tests;

public class SampledFigureTests
{
    [Fact]
    public void A_difference_on_common_draws_loses_the_error_that_they_share()
    {
        var before = new SampledFigure(10, [1, 5, 9]);
        var after = new SampledFigure(14, [3, 8, 13]);

        SampledFigure change = after.Minus(before);

        Assert.Equal(4, change.Value);
        Assert.Equal(1 / Math.Sqrt(3), change.StandardError.Value, 1e-12);
    }

    [Fact]
    public void An_exact_figure_adds_no_error_and_independent_ones_add_theirs_in_squares()
    {
        var first = new SampledFigure(1, [.. Enumerable.Range(0, 400).Select(i => 7.0 + (i % 2))]);
        var second = new SampledFigure(2, [.. Enumerable.Range(0, 900).Select(i => 2.0 * (i % 2))]);

        Assert.Equal(first.StandardError.Value, first.Minus(new SampledFigure(5, [])).StandardError.Value, 1e-12);
        Assert.Equal(double.Hypot(0.5 / 20, 1.0 / 30), first.Minus(second).StandardError.Value, 1e-4);
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(50, 0.0)]
    public void Equal_samples_have_no_error_though_their_batches_differ_in_size(int samples, double? error)
    {
        var batches = new SampleBatches(figures: 1);
        for (int sample = 0; sample < samples; sample++)
        {
            batches.Add(figure: 0, sample, 3);
        }

        SampledFigure mean = batches.Mean(figure: 0, samples);

        Assert.Equal((3, error), (mean.Value, mean.StandardError));
    }
}
