using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>The inputs and outputs that a <see cref="GreekSurface"/> has in one market.</summary>
public sealed class SurfaceLayout
{
    /// <summary>In years. With the key rates, they make up at least six maturities at which a curve is read.</summary>
    private static readonly double[] UsualTenors = [10, 2, 30, 5, 15, 20];

    /// <param name="firstIndex">The law of the first index, whose state is the one that a hedger knows.</param>
    /// <param name="keyRates">In years, in rising order.</param>
    public SurfaceLayout(CapitalMarket market, Market firstIndex, IReadOnlyList<double> keyRates)
    {
        Market = market;
        FirstIndex = firstIndex;
        KeyRates = keyRates;
        Greeks = new GreekSet(market, keyRates, vega: false);
        double[] years = [.. keyRates.Union(UsualTenors).Take(Math.Max(keyRates.Count, UsualTenors.Length)).Order()];
        Tenors = Array.ConvertAll(years, tenor => (int)Math.Round(tenor * market.PeriodsInYear));
    }

    public CapitalMarket Market { get; }

    public Market FirstIndex { get; }

    public IReadOnlyList<double> KeyRates { get; }

    public GreekSet Greeks { get; }

    public int Indices => Market.Indices.Names.Count;

    /// <summary>The liability, each delta and each rho.</summary>
    public int Figures => 1 + Indices + KeyRates.Count;

    /// <summary>The maturities at which a curve is read, in periods.</summary>
    internal int[] Tenors { get; }

    internal bool HasState => FirstIndex.StateDegree > 0;

    /// <summary>The inputs that a state gives. The market's state is the last.</summary>
    internal int Inputs => StateInputs.FirstOfCurve + Tenors.Length + (HasState ? 1 : 0);

    /// <summary>The liability, the terms of the deltas, and each rho.</summary>
    internal int Outputs => FirstRho + KeyRates.Count;

    internal static int FirstRho => 1 + AccountRisk.Terms;
}
