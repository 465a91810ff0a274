using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>The rates that a row of an in-force file gives, for a period. One that is null is the product's.</summary>
internal readonly record struct PolicyRates(
    double? NetFee,
    double? GrossFee,
    double? RiderFee,
    double? RollUp,
    double? Withdrawal
)
{
    /// <summary>A year's rates above these are more likely to be in another unit.</summary>
    private const double HighFee = 0.06;
    private const double HighRollUp = 0.115;
    private const double HighWithdrawal = 0.21;

    /// <summary>Gives a policy its rates. Returns why it cannot be modelled, or null.</summary>
    public static string? Fill(InforceRow row, BookPolicy policy, AnnuitySpec product, LinesByCause warnings)
    {
        double? netFee = row[InforceField.NetFee];
        double? baseFee = row[InforceField.BaseFee];
        var rates = new PolicyRates(
            netFee,
            row[InforceField.GrossFee] ?? baseFee + (netFee ?? product.NetFee),
            row[InforceField.RiderFee],
            row[InforceField.RollUp],
            row[InforceField.WithdrawalRate]
        );
        rates.WriteTo(policy, product);
        foreach (string doubt in rates.Doubts(product))
        {
            warnings.Add(row.Line, doubt);
        }

        if (baseFee < 0 || rates.AreOutOfRange())
        {
            return "a rate is below 0, or above 0.5 a period (1 for withdrawals); is it a percentage?";
        }

        return null;
    }

    private bool AreOutOfRange() =>
        NetFee is < 0 or > 0.5
        || GrossFee is < 0 or > 0.5
        || RiderFee is < 0 or > 0.5
        || RollUp is < 0 or > 0.5
        || Withdrawal is < 0 or > 1;

    private void WriteTo(BookPolicy policy, AnnuitySpec product)
    {
        if (NetFee is not null)
        {
            policy.NetFee = NetFee.Value;
        }

        if (GrossFee is not null)
        {
            policy.GrossFee = GrossFee.Value;
        }

        if (RiderFee is not null)
        {
            policy.RiderFee = RiderFee.Value;
        }

        if (RollUp is not null)
        {
            policy.RollUp = RollUp.Value;
        }

        if (Withdrawal is not null && product.Withdraws())
        {
            policy.WithdrawalRate = Withdrawal.Value;
        }
    }

    private IEnumerable<string> Doubts(AnnuitySpec product)
    {
        if (!product.Withdraws() && Withdrawal > 0)
        {
            yield return "the withdrawal rate is not used, since the product is not a gmwb or a glwb";
        }

        double? ownFee = GrossFee ?? NetFee;
        double wholeGross = GrossFee ?? product.GrossFee;
        if (ownFee is not null && (NetFee ?? product.NetFee) * (1 - wholeGross) > 1.001 * wholeGross)
        {
            yield return "the net fee is above the gross fee";
        }

        int perYear = product.Period.PerYear();
        if (
            ownFee * perYear > HighFee
            || RiderFee * perYear > HighFee
            || RollUp * perYear > HighRollUp
            || (product.Withdraws() && Withdrawal * perYear > HighWithdrawal)
        )
        {
            yield return "a rate is very high; if it is yearly, set book.units.rates, and if it is a percentage, "
                + "give it a % sign";
        }

        // A product's own roll-up has had this warning already.
        bool rollsUpAlone = RollUp > 0 && product.RollUp == 0;
        if (product.Rider == Rider.Gmwb && rollsUpAlone && (Withdrawal ?? product.WithdrawalRate) > 0)
        {
            yield return "the roll-up goes on during withdrawals, so each is larger than the last; "
                + "most contracts stop it at the first withdrawal";
        }
    }
}
