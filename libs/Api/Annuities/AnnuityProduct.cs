using Nestor.Api.Annuities.Riders;
using Nestor.Api.Specs;
using Nestor.Quant;
using Nestor.Quant.Accounts;
using Nestor.Quant.Contracts;
using Nestor.Quant.Contracts.Benefits;
using Nestor.Quant.Markets;

namespace Nestor.Api.Annuities;

/// <summary>The terms that some policies share, with all that they inherit from the book's annuity.</summary>
public sealed class AnnuityProduct
{
    /// <summary>Amounts are kept as shares of the guarantee, so it is at least this share of the fund.</summary>
    private const double LeastGuaranteeOfFund = 1e-9;

    private readonly Lapse lapse;
    private readonly LapseRate[] surrenderCharges;
    private readonly Lazy<CapitalMarket> capital;
    private readonly ValueArray<double> allocation;

    internal AnnuityProduct(AnnuitySpec whole, IList<FundSpec> funds, Lazy<CapitalMarket> capital)
    {
        Terms = whole;
        Rider = RiderRules.Of(whole.Rider);
        Lives = new Lives(whole);
        lapse = whole.Lapse.ToLapse();
        surrenderCharges = [.. whole.SurrenderCharges.Select(row => new LapseRate(row.From, row.Rate))];
        this.capital = capital;

        // With no allocation, only an empty account has none of its own. Any top-up is then spread evenly.
        double ShareOf(FundSpec fund) =>
            whole.Allocation.Count == 0 ? 1 : whole.Allocation.GetValueOrDefault(fund.Name);
        allocation = Shares([.. funds.Select(ShareOf).DefaultIfEmpty(1)]);
    }

    /// <summary>Its own copy of its fields, for reading.</summary>
    public AnnuitySpec Terms { get; }

    public RiderRules Rider { get; }

    public Lives Lives { get; }

    internal CapitalMarket Capital => capital.Value;

    /// <summary>A policy's contract from the valuation date, for its whole count.</summary>
    public Annuity ContractOf(BookPolicy policy)
    {
        int perYear = Terms.Period.PerYear();
        LivingBenefit benefit = Rider.ToBenefit(this, policy);
        double guarantee = Math.Max(policy.Guarantee, (LeastGuaranteeOfFund * policy.Fund) + 1e-30);
        double withdrawnSoFar = Rider.LastsForLife ? 0 : benefit.WithdrawalRate * Math.Max(policy.Elapsed - 1, 0);
        double wholeGuarantee = Math.Max(policy.Count * guarantee, 1e-100);
        return new Annuity(benefit, policy.Remaining, policy.Count * policy.Fund, wholeGuarantee)
        {
            Elapsed = policy.Elapsed,
            BalanceShare = policy.HasBalance ? policy.Balance / guarantee : Math.Max(1 - withdrawnSoFar, 0),
            GrossFee = GrossFeeOf(policy),
            NetFee = policy.HasNetFee ? policy.NetFee : Terms.NetFee,
            RiderFee = policy.HasRiderFee ? policy.RiderFee : Terms.RiderFee,
            RollUp = policy.HasRollUp ? policy.RollUp : Terms.RollUp,
            Ratchet = Terms.Ratchet,
            RatchetEvery = Terms.RatchetDates == RatchetDates.Anniversaries ? perYear : 1,
            DeathBenefit = Terms.PaysOnDeath(),
            Lapse = lapse,
            Deaths = [.. Lives.Deaths(policy, policy.Remaining)],
            Allocation = AllocationOf(policy),
            Rebalances = Terms.Rebalance,
        };
    }

    public PolicyTerms TermsOf(BookPolicy policy) => new(policy.Count, GrossFeeOf(policy), surrenderCharges);

    /// <summary>A policy after its funds have grown at once. A rebalanced account keeps its shares.</summary>
    /// <param name="growths">Each fund's.</param>
    public BookPolicy AfterGrowth(BookPolicy policy, double[] growths)
    {
        double[] worth = [.. AllocationOf(policy).Zip(growths, (share, growth) => share * growth)];
        var grown = new BookPolicy(policy) { Fund = policy.Fund * worth.Sum() };
        if (!Terms.Rebalance && policy.Fund > 0)
        {
            grown.Funds.Clear();
            grown.Funds.Add(worth.Select(part => policy.Fund * part));
        }

        return grown;
    }

    private double GrossFeeOf(BookPolicy policy) => policy.HasGrossFee ? policy.GrossFee : Terms.GrossFee;

    private ValueArray<double> AllocationOf(BookPolicy policy) =>
        policy.Funds.Count > 0 ? Shares([.. policy.Funds]) : allocation;

    private static ValueArray<double> Shares(double[] amounts)
    {
        double total = amounts.Sum();
        return [.. amounts.Select(amount => amount / total)];
    }
}
