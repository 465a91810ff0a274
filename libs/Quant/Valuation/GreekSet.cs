using Nestor.Quant.Markets;

namespace Nestor.Quant.Valuation;

/// <summary>
/// The sensitivities that are wanted: the deltas in the order of the indices, then the rhos, then the vegas.
/// </summary>
public sealed class GreekSet
{
    private const double BasisPoint = 1e-4;

    /// <param name="keyRates">Their maturities in years, in rising order.</param>
    public GreekSet(CapitalMarket market, IReadOnlyList<double> keyRates, bool vega)
    {
        IReadOnlyList<string> names = market.Indices.Names;
        HasVega = vega;
        KeyRates = [.. keyRates.Select((_, key) => ForwardShift(keyRates, key, market.PeriodsInYear))];
        Factors =
        [
            .. names.Select(name => new RiskFactor(name)),
            .. keyRates.Select(RiskFactor.KeyRate),
            .. names.Where(_ => vega).Select(name => new RiskFactor(name, GreekKind.Vega)),
        ];
    }

    private GreekSet() { }

    /// <summary>The liability and the sum of its deltas alone.</summary>
    public static GreekSet None { get; } = new();

    public IReadOnlyList<RiskFactor> Factors { get; } = [];

    internal bool HasVega { get; }

    internal KeyRateShift[] KeyRates { get; } = [];

    /// <summary>
    /// A key rate shifts the zero curve by 1 at its maturity, falling linearly to 0 at its neighbours, and by 1 beyond
    /// the first and the last. So −ln P(0, n) rises by the shift times the maturity.
    /// </summary>
    private static KeyRateShift ForwardShift(IReadOnlyList<double> keyRates, int key, int periodsInYear)
    {
        var shift = new Rates.ZeroCurve(
            [.. keyRates],
            [.. keyRates.Select((_, other) => other == key ? BasisPoint : 0)]
        );
        double[] logPrices = new double[CapitalMarket.LongestMaturity + 1];
        shift.LogPrices(periodsInYear, logPrices);

        float[] changes = [.. logPrices.Zip(logPrices.Skip(1), (now, next) => (float)(now - next))];
        int first = Math.Max(Array.FindIndex(changes, change => change != 0), 0);
        int end = Array.FindLastIndex(changes, change => change != 0) + 1;
        return new KeyRateShift(first, changes[first..end]);
    }
}

/// <summary>
/// How a basis point on a key rate moves the forward rate of each period from the first that it reaches.
/// </summary>
internal sealed record KeyRateShift(int First, float[] Changes);
