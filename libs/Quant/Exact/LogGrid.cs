using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Exact;

/// <summary>Evenly spaced values of ln y, where y = F⁺/G. Beyond both ends the liability is linear in y.</summary>
public readonly record struct LogGrid(double Lowest, double Step, int Nodes)
{
    /// <summary>Standard deviations of one period's log return that a convolution covers on each side.</summary>
    internal const double Reach = 6.5;

    /// <summary>Beyond e^±16 the smaller of fund and guarantee is a rounding error in the larger.</summary>
    private const double Farthest = 16;

    /// <summary>Keeps the tables of all dates and regimes within 128 MB.</summary>
    private const double MostValues = 16e6;

    public static LogGrid For(Annuity contract, LognormalMarket market)
    {
        double withdrawal = contract.Benefit.WithdrawalRate;
        double widest = market.Regimes.Max(r => r.Volatility);
        double narrowest = market.Regimes.Min(r => r.Volatility);
        double drift = Math.Abs(market.Rate) - Math.Log(contract.RelativeGrowth) + (widest * widest / 2);
        double onePeriod = (Reach * widest) + drift + 0.05;
        double wholeTerm = (5 * widest * Math.Sqrt(contract.Term)) + (drift * contract.Term) + onePeriod;

        // The lapse multiplier must be at its bound beyond the grid, or so close to its limit as not to matter.
        double[] bounds = contract.Lapse.Kinks() is [var most, .., var fewest] ? [most, fewest] : [1, 1];
        double below = -Math.Log(Math.Max(bounds[0], 1));
        double above = -Math.Log(Math.Clamp(bounds[1], 1e-4, 1));

        // The last of a balance may be far less than a withdrawal, and once it is gone nothing empties a small fund.
        double least = Enumerable
            .Range(1, contract.Term)
            .Select(period => contract.HasBalance ? contract.ScheduledBalance(period) : 1)
            .Where(left => left > 1e-4 * withdrawal)
            .Append(withdrawal)
            .Min();
        double lowest =
            least > 0
                ? Math.Min(Math.Log(least) - onePeriod, below - (contract.HasBalance ? wholeTerm : onePeriod))
                : below - wholeTerm;
        if ((contract.HasBalance || contract.Benefit.LastsForLife) && least > 0)
        {
            lowest = Math.Min(lowest, Math.Log(withdrawal) - wholeTerm);
        }

        double highest = contract.AlwaysRatchets
            ? onePeriod
            : above + wholeTerm + Math.Log(1 + (withdrawal * contract.Term));
        foreach (double kink in contract.Benefit.Kinks(contract, contract.Term).Where(kink => kink > 0))
        {
            lowest = Math.Min(lowest, Math.Log(kink) - wholeTerm);
            highest = Math.Max(highest, contract.AlwaysRatchets ? 0 : Math.Log(kink) + wholeTerm);
        }

        lowest = Math.Max(lowest, -Farthest);
        highest = Math.Min(highest, Farthest);

        double mostNodes = Math.Min(40_000, MostValues / (contract.Term * market.Regimes.Count));
        double step = Math.Max(
            Math.Clamp(narrowest / 20, 0.0001, 0.002),
            Math.Max(widest / 200, (highest - lowest) / mostNodes)
        );
        return new LogGrid(lowest, step, (int)Math.Ceiling((highest - lowest) / step) + 4);
    }

    /// <summary>
    /// Whether a regime's returns are so narrow against the step that deltas near a kink are smeared.
    /// </summary>
    public bool IsCoarseFor(LognormalMarket market) => market.Regimes.Min(r => r.Volatility) < 4 * Step;

    internal double At(int node) => Lowest + (node * Step);

    /// <summary>How to read a table at y: cubic interpolation inside the grid, a straight line in y outside.</summary>
    [MethodImpl(AggressiveInlining)]
    internal Stencil Locate(double y)
    {
        double position = (Math.Log(y) - Lowest) / Step;
        if (position < 1)
        {
            return new Stencil(Stencil.Below, y * Math.Exp(-At(1)));
        }

        return position < Nodes - 2
            ? new Stencil((int)position - 1, position - (int)position)
            : new Stencil(Stencil.Above, y * Math.Exp(-At(Nodes - 1)));
    }
}

/// <param name="First">The first of four nodes, or <see cref="Below"/> or <see cref="Above"/>.</param>
/// <param name="Offset">
/// Inside the grid, the fraction of a step past the second node. Outside, y over the y of the node that anchors the
/// line.
/// </param>
internal readonly record struct Stencil(int First, double Offset)
{
    public const int Below = -1;
    public const int Above = -2;

    /// <summary>Lagrange's cubic through four evenly spaced values, at x steps past the second.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Cubic(double x, double a, double b, double c, double d) =>
        b + (x * ((c - b) + ((x - 1) * (1.0 / 6) * (((2 - x) * (a - b - b + c)) + ((1 + x) * (b - c - c + d))))));

    /// <summary>Reads a table of deltas, which are proportional to y outside the grid.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Delta(float[] deltas) =>
        First switch
        {
            Below => deltas[1] * Offset,
            Above => deltas[^1] * Offset,
            _ => Cubic(Offset, deltas[First], deltas[First + 1], deltas[First + 2], deltas[First + 3]),
        };

    [MethodImpl(AggressiveInlining)]
    public double Value(GridSlice slice) =>
        First switch
        {
            Below => slice.Depleted + ((slice.Values[1] - slice.Depleted) * Offset),
            Above => slice.Values[^1] + (slice.Deltas[^1] * (Offset - 1)),
            _ => Cubic(
                Offset,
                slice.Values[First],
                slice.Values[First + 1],
                slice.Values[First + 2],
                slice.Values[First + 3]
            ),
        };
}

/// <summary>
/// The liability W and its delta A at one date and regime, for a guarantee of 1 after the coming lapses.
/// </summary>
/// <param name="Depleted">W at y = 0.</param>
internal sealed record GridSlice(float[] Values, float[] Deltas, double Depleted);
