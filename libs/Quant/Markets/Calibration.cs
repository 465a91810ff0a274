using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Markets;

/// <param name="Parameters">
/// The mean log return and the volatility; with two regimes, those and the chance of leaving, for the calmer and then
/// the other.
/// </param>
/// <param name="StandardErrors">Null where the maximum is on an edge, or flat.</param>
public sealed record LikelihoodFit(double[] Parameters, double[]? StandardErrors, double LogLikelihood)
{
    public double Aic => 2 * (Parameters.Length - LogLikelihood);
}

/// <summary>Fits markets to a history of log returns by maximum likelihood.</summary>
public static class Calibration
{
    public const int LeastForGbm = 6;
    public const int LeastForRegimes = 36;

    /// <summary>Over the history's own. The likelihood has no bound as a regime shrinks onto one return.</summary>
    private const double LeastVolatility = 0.1;

    /// <summary>
    /// In standard deviations of the history: rare crises, short crashes, even halves, and regimes that differ in their
    /// means.
    /// </summary>
    private static readonly double[][] Starts =
    [
        [0.1, 0.75, 0.04, -0.4, 1.7, 0.2],
        [0.05, 0.85, 0.01, -0.5, 2.5, 0.1],
        [0.1, 0.85, 0.05, -1.5, 1.5, 0.6],
        [0.1, 0.6, 0.03, -0.1, 1.3, 0.03],
        [0.2, 0.6, 0.3, -0.2, 1.3, 0.3],
        [0.6, 0.8, 0.1, -0.6, 0.9, 0.1],
        [-0.1, 0.8, 0.05, 0.8, 1.5, 0.3],
    ];

    /// <param name="returns">Not all the same.</param>
    public static LikelihoodFit FitGbm(double[] returns)
    {
        double sigma = returns.PopulationStandardDeviation();
        int n = returns.Length;
        return new(
            [returns.Mean(), sigma],
            [sigma / Math.Sqrt(n), sigma / Math.Sqrt(2 * n)],
            -n * (Math.Log(sigma) + ((1 + Math.Log(Math.Tau)) / 2))
        );
    }

    /// <summary>As Hardy (2001), with the chain started from its stationary distribution.</summary>
    public static LikelihoodFit FitRegimes(double[] returns)
    {
        double mean = returns.Mean();
        double sigma = returns.PopulationStandardDeviation();
        double[] z = [.. returns.Select(x => (x - mean) / sigma)];

        // A maximum at the floor is an artefact, so any other is better.
        double[] best = Starts
            .Select(start => Climb(z, Climb(z, start)))
            .MaxBy(p => (Math.Min(p[1], p[4]) > 1.05 * LeastVolatility, LogLikelihood(z, p)))!;
        best = best[1] <= best[4] ? best : [.. best[3..], .. best[..3]];
        double[] Scaled(double[] p, double shift) =>
            [
                .. p.Select(
                    (value, i) =>
                        (i % 3) switch
                        {
                            0 => shift + (sigma * value),
                            1 => sigma * value,
                            _ => value,
                        }
                ),
            ];
        return new(
            Scaled(best, mean),
            StandardErrors(z, best) is { } errors ? Scaled(errors, 0) : null,
            LogLikelihood(z, best) - (z.Length * Math.Log(sigma))
        );
    }

    /// <summary>The chance that each period was in regime 2, given the returns up to its end.</summary>
    public static double[] FilteredRegimes(double[] returns, double[] p)
    {
        var market = new RegimeSwitching(0, new Regime(p[0], p[1]), new Regime(p[3], p[4]), p[2], p[5]);
        double state = market.PriorState(0)[0];
        return [.. returns.Select(x => state = market.Filter(state, Math.Exp(x))[0])];
    }

    /// <summary>By Hamilton's filter.</summary>
    [MethodImpl(AggressiveOptimization)]
    internal static double LogLikelihood(double[] returns, double[] p)
    {
        double prior = p[2] / (p[2] + p[5]);
        double sum = 0;
        foreach (double x in returns)
        {
            double a = (x - p[0]) / p[1];
            double b = (x - p[3]) / p[4];
            double first = (1 - prior) * Math.Exp(-a * a / 2) / p[1];
            double second = prior * Math.Exp(-b * b / 2) / p[4];
            double both = Math.Max(first + second, 1e-300);
            sum += Math.Log(both);
            prior = ((first * p[2]) + (second * (1 - p[5]))) / both;
        }

        return sum - (returns.Length * Math.Log(Math.Tau) / 2);
    }

    private static double[] Climb(double[] z, double[] start)
    {
        double[] best = start;
        double highest = LogLikelihood(z, start);
        double Loss(Vector<double> free)
        {
            double[] p =
            [
                .. free.Select(
                    (x, i) =>
                        (i % 3) switch
                        {
                            0 => x,
                            1 => LeastVolatility + Math.Exp(Math.Clamp(x, -14, 14)),
                            _ => 1 / (1 + Math.Exp(-Math.Clamp(x, -14, 14))),
                        }
                ),
            ];
            double height = LogLikelihood(z, p);
            (best, highest) = height > highest ? (p, height) : (best, highest);
            return -height;
        }

        try
        {
            Vector<double> from = CreateVector.DenseOfEnumerable(
                start.Select(
                    (p, i) =>
                        (i % 3) switch
                        {
                            0 => p,
                            1 => Math.Log(p - LeastVolatility),
                            _ => Math.Log(p / (1 - p)),
                        }
                )
            );
            NelderMeadSimplex.Minimum(ObjectiveFunction.Value(Loss), from, CreateVector.Dense(6, 0.25), 1e-12, 1500);
        }
        catch (MaximumIterationsException)
        {
            // It crawls along a flat ridge, where the best so far is as good as any.
        }

        return best;
    }

    /// <summary>From the inverse of the likelihood's curvature, by central differences.</summary>
    private static double[]? StandardErrors(double[] z, double[] p)
    {
        double[] chances = [p[2], 1 - p[2], p[5], 1 - p[5]];
        double[] steps =
        [
            .. p.Select((value, i) => 0.01 * (i % 3 == 2 ? Math.Min(value, 1 - value) : p[(i / 3 * 3) + 1])),
        ];
        double At(int i, int up, int j, int right) =>
            LogLikelihood(
                z,
                [.. p.Select((value, k) => value + (steps[k] * ((k == i ? up : 0) + (k == j ? right : 0))))]
            );
        Matrix<double> information = CreateMatrix.Dense(6, 6, (i, j) =>
            (At(i, 1, j, -1) + At(i, -1, j, 1) - At(i, 1, j, 1) - At(i, -1, j, -1)) / (4 * steps[i] * steps[j])
        );
        bool inside = chances.Min() > 1e-5 && p[1] > 1.05 * LeastVolatility;
        return inside && information.Evd(Symmetricity.Symmetric).EigenValues.All(value => value.Real > 1e-3)
            ? [.. information.Inverse().Diagonal().Select(Math.Sqrt)]
            : null;
    }
}
