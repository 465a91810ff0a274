using MathNet.Numerics;
using Nestor.Quant.Draws;

namespace Nestor.Quant.Measures;

public static class Convergence
{
    private const int Resamples = 1000;

    /// <summary>
    /// The slope of log MSE on log budget; null if an MSE is 0. Its interval is by bootstrap of whole repetitions,
    /// since a repetition has the same seed at every budget.
    /// </summary>
    /// <param name="errors">At each budget, the error of each repetition.</param>
    public static Estimate? Slope(double[] budgets, double[][] errors, ulong seed)
    {
        var random = new KeyedRandom(seed, Purpose.Bootstrap);
        double[] logs = [.. budgets.Select(budget => Math.Log(budget))];
        int[] all = [.. Enumerable.Range(0, errors[0].Length)];
        double Of(int[] repetitions) =>
            Fit.Line(logs, [.. errors.Select(own => Math.Log(repetitions.Average(i => own[i] * own[i])))]).B;
        double[] resampled =
        [
            .. Enumerable
                .Range(0, Resamples)
                .Select(_ => Of([.. all.Select(_ => random.Below(all.Length))]))
                .Where(double.IsFinite),
        ];
        if (!double.IsFinite(Of(all)) || resampled.Length == 0)
        {
            return null;
        }

        var slopes = new LossSample(resampled);
        return new Estimate(Of(all), slopes.Quantile(0.025), slopes.Quantile(0.975));
    }
}
