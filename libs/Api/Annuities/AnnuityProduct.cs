using Nestor.Api.Annuities.Riders;
using Nestor.Api.Specs;
using Nestor.Quant.Contracts;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities;

/// <summary>The terms that some policies share, with all that they inherit from the book's annuity.</summary>
public sealed class AnnuityProduct
{
    /// <summary>Amounts are kept as shares of the guarantee, so it is at least this share of the fund.</summary>
    private const double LeastGuaranteeOfFund = 1e-9;

    private readonly Lapse lapse;
    private readonly LifeTable?[] tablesBySex;

    internal AnnuityProduct(AnnuitySpec whole)
    {
        Terms = whole;
        Rider = RiderRules.Of(whole.Rider);
        lapse = whole.Lapse.ToLapse();
        tablesBySex = [.. Enum.GetValues<Sex>().Select(sex => whole.Mortality?.TableFor(sex)?.ToLifeTable())];
    }

    /// <summary>Its own copy of its fields, for reading.</summary>
    public AnnuitySpec Terms { get; }

    public RiderRules Rider { get; }

    /// <summary>Null where nobody dies, or where there is none for that sex.</summary>
    public LifeTable? TableFor(Sex sex) => tablesBySex[(int)sex];

    /// <summary>A policy's contract from the valuation date, for its whole count.</summary>
    public Annuity ContractOf(BookPolicy policy)
    {
        int perYear = Terms.Period.PerYear();
        LivingBenefit benefit = Rider.ToBenefit(Terms, policy);
        double guarantee = Math.Max(policy.Guarantee, (LeastGuaranteeOfFund * policy.Fund) + 1e-30);
        double withdrawnSoFar = benefit.WithdrawalRate * Math.Max(policy.Elapsed - 1, 0);
        double[] deaths = TableFor(policy.Sex)
            ?.Deaths(policy.IssueAge, policy.Elapsed, policy.Remaining, perYear, Terms.Mortality.Multiplier)
            ?? [];
        double wholeGuarantee = Math.Max(policy.Count * guarantee, 1e-100);
        return new Annuity(benefit, policy.Remaining, policy.Count * policy.Fund, wholeGuarantee)
        {
            Elapsed = policy.Elapsed,
            BalanceShare = policy.HasBalance ? policy.Balance / guarantee : Math.Max(1 - withdrawnSoFar, 0),
            GrossFee = policy.HasGrossFee ? policy.GrossFee : Terms.GrossFee,
            NetFee = policy.HasNetFee ? policy.NetFee : Terms.NetFee,
            RollUp = policy.HasRollUp ? policy.RollUp : Terms.RollUp,
            Ratchet = Terms.Ratchet,
            RatchetEvery = Terms.RatchetDates == RatchetDates.Anniversaries ? perYear : 1,
            DeathBenefit = Terms.PaysOnDeath(),
            Lapse = lapse,
            Deaths = [.. deaths],
        };
    }
}
