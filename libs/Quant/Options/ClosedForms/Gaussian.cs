using MathNet.Numerics;

namespace Nestor.Quant.Options.ClosedForms;

internal static class Gaussian
{
    /// <summary>A spread of the log price below which it is taken as certain.</summary>
    public const double Certain = 1e-7;

    public static double Cdf(double z) => 0.5 * SpecialFunctions.Erfc(-z * Constants.Sqrt1Over2);

    /// <summary>e^logWeight × Φ(z), where the first may overflow and the second underflow.</summary>
    public static double Weighted(double logWeight, double z) =>
        z > -30
            ? Math.Exp(Math.Min(logWeight, 700)) * Cdf(z)
            : Math.Exp(logWeight - (z * z / 2)) / (-z * Constants.Sqrt2Pi) * (1 - ((1 - (3 / (z * z))) / (z * z)));

    /// <summary>e^logWeight × P(low &lt; Z &lt; high), from the tail in which nothing cancels.</summary>
    public static double Mass(double logWeight, double low, double high) =>
        low + high > 0
            ? Weighted(logWeight, -low) - Weighted(logWeight, -high)
            : Weighted(logWeight, high) - Weighted(logWeight, low);

    /// <summary>Black's formula: E(sign × (e^X − e^logStrike))⁺ for a normal X.</summary>
    public static double Black(double mean, double sd, double strike, double logStrike, int sign)
    {
        double forward = Math.Exp(mean + (sd * sd / 2));
        double z = (mean - logStrike) / sd;
        return sd < Certain
            ? Math.Max(sign * (forward - strike), 0)
            : sign * ((forward * Cdf(sign * (z + sd))) - (strike * Cdf(sign * z)));
    }
}
