using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Accounts;

/// <summary>
/// Keeps, for each period of each scenario, the hedge's gain and each estimate of what it is there to offset:
/// discount(t + 1) [V(t + 1) + cash flow(t + 1)] − discount(t) V(t), for the liability V. Both are discounted.
/// </summary>
public sealed class OffsetAccount(LedgerShape shape, Discounts discounts) : IAccount
{
    private readonly double[] sums = new double[shape.Scenarios * (1 + shape.Estimates) * shape.Periods];

    public LedgerNeeds Needs => LedgerNeeds.Liabilities;

    public void Start(PolicyTerms policy) { }

    public void Post(in ContractEntry entry)
    {
        for (int estimate = 0; estimate < shape.Estimates; estimate++)
        {
            AddDiscounted(entry.CashFlow, entry.Period, sign: 1, from: entry.Period - 1, column: 1 + estimate);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        int period = entry.Period;
        for (int i = 0; entry.Estimate == 0 && i < shape.Scenarios; i++)
        {
            double gainOnOne = (discounts[period + 1, i] * entry.Growth[i]) - discounts[period, i];
            sums[PlaceOf(i, column: 0, period)] += entry.Held[i] * gainOnOne;
        }
    }

    public void PostValue(int period, Sensitivities found)
    {
        for (int estimate = 0; estimate < shape.Estimates; estimate++)
        {
            ReadOnlySpan<double> liability = found.LiabilityUnder(estimate);
            AddDiscounted(liability, period, sign: 1, from: period - 1, column: 1 + estimate);
            AddDiscounted(liability, period, sign: -1, from: period, column: 1 + estimate);
        }
    }

    public void PostLiability(int period, Sensitivities left) => PostValue(period, left);

    /// <summary>A gain is before trading costs.</summary>
    public void PostCosts(int period, int estimate, ReadOnlySpan<double> costs) { }

    /// <summary>At [scenario][column][period]. The gain is in column 0, and each estimate of the change follows.</summary>
    public double[] Numbers() => sums;

    /// <param name="from">The date at which the period that it counts in starts.</param>
    [MethodImpl(AggressiveOptimization)]
    private void AddDiscounted(ReadOnlySpan<double> amounts, int period, int sign, int from, int column)
    {
        if (from < 0 || from == shape.Periods)
        {
            return;
        }

        for (int i = 0; i < shape.Scenarios; i++)
        {
            sums[PlaceOf(i, column, from)] += sign * discounts[period, i] * amounts[i];
        }
    }

    private int PlaceOf(int scenario, int column, int period) =>
        (((scenario * (1 + shape.Estimates)) + column) * shape.Periods) + period;
}
