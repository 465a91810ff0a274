using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Accounts;

public enum CashFlowItem
{
    PoliciesInForce,
    Fund,
    DeathClaims,
    LivingClaims,
    Fees,
    HedgeGain,
    TradingCosts,
    LiabilityAtHorizon,
    DiscountedLoss,
}

/// <summary>Sums each item of each date over the scenarios, with weights, under the hedge's best estimate.</summary>
public sealed class CashFlowAccount : IAccount
{
    public const int Items = (int)CashFlowItem.DiscountedLoss + 1;

    /// <summary>Living claims are found as a difference, and less than this share of its terms is rounding.</summary>
    private const double Rounding = 1e-12;

    private readonly Discounts discounts;

    /// <summary>A padded column, whose padding is 0.</summary>
    private readonly double[] weights;

    /// <summary>At [date][item].</summary>
    private readonly double[] sums;

    private double policies;

    /// <param name="weights">Each scenario's.</param>
    public CashFlowAccount(LedgerShape shape, Discounts discounts, ReadOnlySpan<double> weights)
    {
        this.discounts = discounts;
        this.weights = new double[Columns.Stride(shape.Scenarios)];
        weights.CopyTo(this.weights);
        sums = new double[NumbersFor(shape.Periods)];
    }

    public LedgerNeeds Needs => LedgerNeeds.Items;

    public static int NumbersFor(int periods) => (periods + 1) * Items;

    public void Start(PolicyTerms policy) => policies = policy.Count;

    [MethodImpl(AggressiveOptimization)]
    public void Post(in ContractEntry entry)
    {
        PolicyStates states = entry.States!;
        int step = discounts.Step;
        ReadOnlySpan<Vector<double>> weight = Columns.ReadVectors(weights);
        ReadOnlySpan<Vector<double>> discount = discounts.Vectors(entry.Period);
        ReadOnlySpan<Vector<double>> inForce = Columns.ReadVectors(states.InForce)[..weight.Length];
        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(states.Fund)[..weight.Length];
        ReadOnlySpan<Vector<double>> riderFee = Columns.ReadVectors(states.RiderFee)[..weight.Length];
        ReadOnlySpan<Vector<double>> deathClaims = Columns.ReadVectors(states.DeathClaims)[..weight.Length];
        ReadOnlySpan<Vector<double>> cashFlow = Columns.ReadVectors(entry.CashFlow)[..weight.Length];
        Vector<double> ofInForce = default;
        Vector<double> ofFund = default;
        Vector<double> ofRiderFee = default;
        Vector<double> ofDeaths = default;
        Vector<double> ofCashFlow = default;
        Vector<double> ofLoss = default;
        for (int i = 0; i < weight.Length; i++)
        {
            Vector<double> paid = weight[i] * cashFlow[i];
            ofInForce = Vector.FusedMultiplyAdd(weight[i], inForce[i], ofInForce);
            ofFund = Vector.FusedMultiplyAdd(weight[i], fund[i], ofFund);
            ofRiderFee = Vector.FusedMultiplyAdd(weight[i], riderFee[i], ofRiderFee);
            ofDeaths = Vector.FusedMultiplyAdd(weight[i], deathClaims[i], ofDeaths);
            ofCashFlow += paid;
            ofLoss = Vector.FusedMultiplyAdd(discount[i * step], paid, ofLoss);
        }

        Span<double> row = RowOf(entry.Period);
        double funds = Vector.Sum(ofFund);
        row[(int)CashFlowItem.PoliciesInForce] += policies * Vector.Sum(ofInForce);
        row[(int)CashFlowItem.Fund] += funds;
        if (entry.Period == 0)
        {
            return;
        }

        double fees = (states.Contract.NetFee * funds) + Vector.Sum(ofRiderFee);
        double onDeath = Vector.Sum(ofDeaths);
        double inLife = Vector.Sum(ofCashFlow) + fees - onDeath;
        row[(int)CashFlowItem.Fees] += fees;
        row[(int)CashFlowItem.DeathClaims] += onDeath;
        row[(int)CashFlowItem.LivingClaims] += inLife > Rounding * (fees + onDeath) ? inLife : 0;
        row[(int)CashFlowItem.DiscountedLoss] += Vector.Sum(ofLoss);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        if (entry.Estimate > 0)
        {
            return;
        }

        int step = discounts.Step;
        ReadOnlySpan<Vector<double>> weight = Columns.ReadVectors(weights);
        ReadOnlySpan<Vector<double>> now = discounts.Vectors(entry.Period);
        ReadOnlySpan<Vector<double>> next = discounts.Vectors(entry.Period + 1);
        ReadOnlySpan<Vector<double>> held = Columns.ReadVectors(entry.Held);
        ReadOnlySpan<Vector<double>> growth = Columns.ReadVectors(entry.Growth);
        var tiny = new Vector<double>(PolicyStates.Tiny);
        Vector<double> gain = default;
        Vector<double> discountedGain = default;
        for (int i = 0; i < weight.Length; i++)
        {
            Vector<double> worth = weight[i] * held[i] * ((next[i * step] * growth[i]) - now[i * step]);
            discountedGain += worth;

            // The padding's discount factor may be 0.
            gain += worth / (next[i * step] + tiny);
        }

        Span<double> row = RowOf(entry.Period + 1);
        row[(int)CashFlowItem.HedgeGain] += Vector.Sum(gain);
        row[(int)CashFlowItem.DiscountedLoss] -= Vector.Sum(discountedGain);
    }

    public void PostLiability(int period, Sensitivities left) =>
        AddLoss(CashFlowItem.LiabilityAtHorizon, period, left.Liability);

    public void PostCosts(int period, int estimate, ReadOnlySpan<double> costs)
    {
        if (estimate == 0)
        {
            AddLoss(CashFlowItem.TradingCosts, period, costs);
        }
    }

    /// <summary>At [date][item].</summary>
    public double[] Numbers() => sums;

    [MethodImpl(AggressiveOptimization)]
    private void AddLoss(CashFlowItem item, int period, ReadOnlySpan<double> amounts)
    {
        Span<double> row = RowOf(period);
        for (int i = 0; i < weights.Length; i++)
        {
            row[(int)item] += weights[i] * amounts[i];
            row[(int)CashFlowItem.DiscountedLoss] += weights[i] * amounts[i] * discounts[period, i];
        }
    }

    private Span<double> RowOf(int period) => sums.AsSpan(period * Items, Items);
}
