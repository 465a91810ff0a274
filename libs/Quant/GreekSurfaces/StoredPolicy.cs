using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// What a stored surface keeps of one policy at the valuation date, as a row of numbers: enough to value it after a move
/// of the market, and nothing that names it.
/// </summary>
internal readonly struct StoredPolicy(double[] row)
{
    private const int FirstAmount = PolicyProfile.Features;
    private const int FirstShare = FirstAmount + 7;

    public float[] Profile => Array.ConvertAll(row[..FirstAmount], feature => (float)feature);

    public double Strike => row[FirstAmount];

    public double Spread => row[FirstAmount + 1];

    /// <summary>F, before the date is settled.</summary>
    public double Fund => row[FirstAmount + 2];

    /// <summary>What settling the date takes from the fund. A top-up is negative.</summary>
    public double Withdrawal => row[FirstAmount + 3];

    public double Guarantee => row[FirstAmount + 4];

    public double BalanceLeft => row[FirstAmount + 5];

    public bool Rebalances => row[FirstAmount + 6] > 0;

    public double[] Allocation => row[FirstShare..];

    public static int Length(CapitalMarket market) => FirstShare + market.Funds.Count;

    public static double[] RowOf(Annuity contract, CapitalMarket market)
    {
        var profile = new PolicyProfile(contract, market.PeriodsInYear);
        var settled = new PolicyStates(contract, 0, 1, contract.AtStart);
        float[] features = new float[PolicyProfile.Features];
        profile.Write(0, features);
        return
        [
            .. features,
            profile.Strike(0),
            profile.Spread(0),
            contract.Premium,
            contract.Premium - settled.Invested[0],
            contract.Guarantee,
            settled.BalanceLeft[0],
            contract.Rebalances ? 1 : 0,
            .. contract.Allocation,
        ];
    }
}
