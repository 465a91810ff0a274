using MathNet.Numerics;

namespace Nestor.Quant.Retirement;

/// <summary>
/// −ln P(T) / T for the Gaussian price P of a nominal zero, with no risk premium and no floors. It is linear in the
/// three rates.
/// </summary>
public readonly record struct ZeroYield(double Constant, double OnReal, double OnLong, double OnInflation)
{
    /// <param name="maturity">In years.</param>
    public static ZeroYield Of(Economy economy, double maturity)
    {
        RevertingRate real = economy.Real;
        RevertingRate longRun = economy.LongRun;
        RevertingRate inflation = economy.Inflation;
        ShockCorrelations rho = economy.Correlations;
        double r = Decayed(real.Speed, maturity);
        double l = Passed(real.Speed, longRun.Speed, maturity);
        double q = Decayed(inflation.Speed, maturity);
        double drift = (longRun.Mean * (maturity - r - l)) + (inflation.Mean * (maturity - q));

        // The closed form divides by each speed and by the gap between two, so its integral is taken by quadrature,
        // which is as exact.
        double variance = Integrate.GaussLegendre(Variance, 0, maturity, 128);
        return new ZeroYield((drift - (variance / 2)) / maturity, r / maturity, l / maturity, q / maturity);

        double Variance(double t)
        {
            double a = real.Volatility * Decayed(real.Speed, t);
            double b = longRun.Volatility * Passed(real.Speed, longRun.Speed, t);
            double c = inflation.Volatility * Decayed(inflation.Speed, t);
            return (a * a)
                + (b * b)
                + (c * c)
                + (2 * ((rho.RealLong * a * b) + (rho.RealInflation * a * c) + (rho.LongInflation * b * c)));
        }
    }

    /// <summary>Floored at 0.</summary>
    public double At(double real, double longRun, double inflation) =>
        Math.Max(Constant + (OnReal * real) + (OnLong * longRun) + (OnInflation * inflation), 0);

    public double Now(Economy economy) => At(economy.Real.Start, economy.LongRun.Start, economy.Inflation.Start);

    /// <summary>What a unit of a reverting rate adds to its own integral over a time.</summary>
    private static double Decayed(double speed, double time)
    {
        // The series keeps the digits that 1 − e^(−x) would lose for a small x.
        double x = speed * time;
        return x < 1e-4 ? time * (1 - (x / 2) + (x * x / 6)) : (1 - Math.Exp(-x)) / speed;
    }

    /// <summary>What a unit of the long rate adds to the short rate's integral.</summary>
    private static double Passed(double fast, double slow, double time) =>
        Math.Abs(fast - slow) > 1e-6
            ? fast * (Decayed(slow, time) - Decayed(fast, time)) / (fast - slow)
            : Decayed(fast, time) - (time * Math.Exp(-fast * time));
}
