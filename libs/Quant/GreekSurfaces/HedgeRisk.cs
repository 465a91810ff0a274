using Nestor.Quant.Markets;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Weighs errors in a policy's Greeks by the yearly variance that they would add to a hedge. So an error in a volatile
/// index counts for more than one in a calm index, and errors that offset each other count for little.
/// </summary>
internal static class HedgeRisk
{
    /// <summary>An error in the liability counts as one in the delta of an index with this volatility.</summary>
    private const double OfLiability = 0.05;

    // Yearly volatilities that each index and each key rate has on its own, so that every Greek is learnt.
    private const double LeastOfIndex = 0.03;
    private const double LeastOfKeyRate = 0.003;

    private const double BasisPoint = 1e-4;

    /// <summary>At [figure, figure], for figures in their <see cref="OutputUnits"/>.</summary>
    public static double[,] Matrix(SurfaceLayout layout)
    {
        CapitalMarket market = layout.Market;
        double[,] covariances = market.Indices.Covariances();
        double[,] matrix = new double[layout.Figures, layout.Figures];
        for (int first = 1; first < layout.Figures; first++)
        {
            var (shock, size, least) = DriverOf(first, layout);
            for (int second = 1; second < layout.Figures; second++)
            {
                var (otherShock, otherSize, _) = DriverOf(second, layout);
                matrix[first, second] = market.PeriodsInYear * size * otherSize * covariances[shock, otherShock];
            }

            matrix[first, first] += least * least;
        }

        matrix[0, 0] = OfLiability * OfLiability;
        return matrix;
    }

    /// <summary>The shock that moves a Greek's factor, the gain for each unit of it, and the factor's least risk.</summary>
    private static (int Shock, double Size, double Least) DriverOf(int figure, SurfaceLayout layout)
    {
        if (figure <= layout.Indices)
        {
            return (figure - 1, 1, LeastOfIndex);
        }

        CapitalMarket market = layout.Market;
        double years = layout.KeyRates[figure - 1 - layout.Indices];
        double loading = market.Rates.Loading((int)Math.Round(years * market.PeriodsInYear));
        double gainPerRate = OutputUnits.Rho / OutputUnits.Money / BasisPoint;
        return (layout.Indices, gainPerRate * market.Rates.Shock * loading / years, gainPerRate * LeastOfKeyRate);
    }
}
