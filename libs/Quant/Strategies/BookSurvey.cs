using System.Numerics.Tensors;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Strategies;

/// <summary>Finds a book's <see cref="BookScales"/> from the delta hedge in a few episodes.</summary>
public static class BookSurvey
{
    private const int Count = 256;

    /// <summary>The unit of loss, over the spread of the delta hedge's. It is about that for one contract.</summary>
    private const double LossSpreads = 1.5;

    /// <summary>The least unit of loss, over the book's size.</summary>
    private const double LeastLoss = 1e-6;

    /// <param name="size">The mean of the whole book's fund and guarantee today.</param>
    public static BookScales Of(SurfaceBook book, Market firstIndex, IScenarioSupply scenarios, ulong seed, double size)
    {
        // The delta hedge needs no scales, so any will do to draw its episodes.
        int instruments = book.Instruments.Count;
        var unknown = new InstrumentHabits(Volatility: 1, Gamma: 1, new double[instruments]);
        var rough = new BookScales(scenarios.Periods, size, size, [.. Enumerable.Repeat(unknown, instruments)]);
        var source = new EpisodeSource(new BookProblem(firstIndex, book.Instruments, rough), book, scenarios);
        using Episodes episodes = source.Draw(new StreamKey(seed, Purpose.SurveyEpisodes), first: 0, Count);

        double[][] returns = [.. Enumerable.Range(0, instruments).Select(place => ExcessReturns(episodes, place))];
        double[] volatilities = Array.ConvertAll(returns, own => BookProblem.Floored(Math.Sqrt(Covariance(own, own))));
        double Correlation(int first, int second) =>
            first == second
                ? 1
                : Covariance(returns[first], returns[second]) / (volatilities[first] * volatilities[second]);
        InstrumentHabits HabitsOf(double volatility, int place) =>
            new(
                volatility,
                MeanTrade(episodes, place) / volatility,
                [.. Enumerable.Range(0, instruments).Select(other => Correlation(place, other))]
            );

        double spread = Math.Sqrt(Moments.Of(BandRule.Delta.Play(episodes).Losses).Variance);
        return rough with
        {
            LossUnit = Math.Max(LossSpreads * spread, LeastLoss * size),
            Instruments = [.. volatilities.Select(HabitsOf)],
        };
    }

    /// <summary>Of every period of every episode, less their mean.</summary>
    private static double[] ExcessReturns(Episodes episodes, int instrument)
    {
        double[] returns = new double[episodes.Problem.Term * Count];
        for (int t = 0; t < episodes.Problem.Term; t++)
        {
            Span<double> ofPeriod = returns.AsSpan(t * Count, Count);
            TensorPrimitives.Divide(episodes[t + 1].Discount, episodes[t].Discount, ofPeriod);
            TensorPrimitives.Multiply(ofPeriod, episodes[t + 1].Column(Figure.Growth, instrument), ofPeriod);
        }

        TensorPrimitives.Subtract(returns, returns.Average(), returns);
        return returns;
    }

    private static double Covariance(double[] first, double[] second) =>
        first.Zip(second, (one, other) => one * other).Average();

    /// <summary>Over the book's size. The opening trade counts only where there is no other.</summary>
    private static double MeanTrade(Episodes episodes, int instrument)
    {
        double traded = 0;
        double sizes = 0;
        for (int t = 0; t < Math.Max(episodes.Problem.Term - 1, 1); t++)
        {
            Situation now = episodes[t];
            ReadOnlySpan<double> delta = now.Column(Figure.Delta, instrument);
            ReadOnlySpan<double> growth = episodes[t + 1].Column(Figure.Growth, instrument);
            ReadOnlySpan<double> nextDelta = episodes[t + 1].Column(Figure.Delta, instrument);
            for (int i = 0; i < Count; i++)
            {
                traded += Math.Abs(nextDelta[i] - (delta[i] * growth[i]));
                sizes += Observations.Size(now.Invested[i], now.Guarantee[i]);
            }
        }

        return traded / sizes;
    }
}
