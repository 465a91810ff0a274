using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Rates;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>How the market has moved since the valuation, with no time passing.</summary>
/// <param name="Returns">Each index's simple return.</param>
/// <param name="Shifts">Of each key rate, as a yearly rate.</param>
public sealed record MarketMove(double[] Returns, double[] Shifts)
{
    // A pilot's moves reach so far on either side. Stored surfaces were trained on these.
    public const double MostReturn = 0.3;
    public const double MostShift = 0.015;

    public static MarketMove None(SurfaceLayout layout) =>
        new(new double[layout.Indices], new double[layout.KeyRates.Count]);

    internal static MarketMove Draw(SurfaceLayout layout, KeyedRandom random) =>
        new(Scatter(layout.Indices, MostReturn, random), Scatter(layout.KeyRates.Count, MostShift, random));

    /// <summary>A rebalanced account keeps its shares.</summary>
    internal Annuity Apply(Annuity contract, CapitalMarket market)
    {
        double[] worth = [.. contract.Allocation.Zip(market.Funds, (share, fund) => share * fund.GrowthAfter(Returns))];
        double growth = worth.Sum();
        return contract with
        {
            Premium = contract.Premium * growth,
            Allocation = contract.Rebalances ? contract.Allocation : [.. worth.Select(part => part / growth)],
        };
    }

    /// <summary>The shift of the zero rate at each maturity.</summary>
    internal ZeroCurve ShiftCurve(SurfaceLayout layout) => new([.. layout.KeyRates], Shifts);

    /// <summary>Some draws move all the factors nearly together, and others each on its own.</summary>
    private static double[] Scatter(int factors, double most, KeyedRandom random)
    {
        double Uniform() => most * ((2 * random.Uniform()) - 1);
        double common = Uniform();
        double ownShare = random.Uniform();
        return [.. Enumerable.Range(0, factors).Select(_ => random.Uniform() < ownShare ? Uniform() : common)];
    }
}
