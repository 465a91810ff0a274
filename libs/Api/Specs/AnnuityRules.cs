using Google.Protobuf.Reflection;
using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

internal enum AnnuityUse
{
    Alone,

    /// <summary>Of some of a book's policies.</summary>
    Product,

    /// <summary>What a book's products share.</summary>
    Shared,
}

/// <summary>Checks a contract, and fills in its defaults.</summary>
internal static class AnnuityRules
{
    public const double LeastMoney = 1e-6;
    public const double MostMoney = 1e15;

    /// <summary>Returns whether the period and the term are sound, which other rules depend on.</summary>
    /// <param name="use">A book's file gives its policies' terms, money and lives, and may give their rates.</param>
    public static bool Resolve(
        AnnuitySpec annuity,
        Findings findings,
        string at = "annuity",
        AnnuityUse use = AnnuityUse.Alone
    )
    {
        bool alone = use == AnnuityUse.Alone;
        if (use != AnnuityUse.Shared || annuity.Rider != default)
        {
            findings.Choice($"{at}.rider", annuity.Rider);
        }

        bool timed = findings.Choice($"{at}.period", annuity.Period);
        int before = findings.Faults.Count;
        RiderRules? rider = RiderRules.Find(annuity.Rider);
        bool mayLackTerm = !alone || rider is { LastsForLife: true };
        if (annuity.HasTerm || !mayLackTerm)
        {
            timed &=
                findings.Required($"{at}.term", annuity.HasTerm)
                && findings.Count($"{at}.term", annuity.Term, 1, Limits.Periods);
        }

        if ((alone || annuity.HasPremium) && findings.Required($"{at}.premium", annuity.HasPremium))
        {
            findings.Between($"{at}.premium", annuity.Premium, LeastMoney, MostMoney);
        }

        if (annuity.HasGuarantee)
        {
            findings.Between($"{at}.guarantee", annuity.Guarantee, LeastMoney, MostMoney);
        }

        findings.Check($"{at}.name", !annuity.HasName || at != "annuity", "applies only to the products of a book");
        if (alone && !annuity.HasGuarantee)
        {
            annuity.Guarantee = annuity.Premium;
        }

        annuity.MergeFrom(
            new AnnuitySpec
            {
                GrossFee = annuity.GrossFee,
                NetFee = annuity.NetFee,
                Ratchet = annuity.Ratchet,
            }
        );

        Rate($"{at}.gross_fee", annuity.GrossFee, most: Limits.ContractRate, usualYearly: 0.06);
        Rate($"{at}.net_fee", annuity.NetFee, most: Limits.ContractRate, usualYearly: 0.055);
        if (annuity.NetFee * (1 - annuity.GrossFee) > annuity.GrossFee * 1.001)
        {
            findings.Warnings.Add(
                $"{at}.net_fee is above {at}.gross_fee, so the insurer earns more than is taken from the fund."
            );
        }

        Rate($"{at}.rider_fee", annuity.RiderFee, most: Limits.ContractRate, usualYearly: 0.04);
        bool rollsUp = Rate($"{at}.roll_up", annuity.RollUp, most: Limits.ContractRate, usualYearly: 0.115);
        Rate($"{at}.withdrawal_rate", annuity.WithdrawalRate, most: 1, usualYearly: 0.21);
        if (annuity.HasAge)
        {
            findings.Between($"{at}.age", annuity.Age, 0, Limits.Age);
        }

        ScenarioRules.Settings(
            new AnnuitySpec
            {
                Name = annuity.Name,
                Sex = annuity.Sex,
                RatchetDates = annuity.RatchetDates,
                WithdrawalLimit = annuity.WithdrawalLimit,
            },
            $"{at}.",
            findings
        );
        if (use != AnnuityUse.Shared)
        {
            CheckRiders(annuity, at, alone, findings);
        }

        MortalityRules.Resolve(annuity, at, alone && timed, findings);
        LapseRules.Resolve(annuity, at, findings);
        CheckSurrenderCharges(annuity, at, findings);
        if (alone && timed && rider is { UsesAge: true } && findings.Faults.Count == before)
        {
            LifetimeRules.Resolve(annuity, rider, at, findings);
        }

        findings.Check(
            $"{at}.roll_up",
            !rollsUp || annuity.RollUp * annuity.Term <= Limits.RollUp,
            $"times the term must be at most {Limits.RollUp}"
        );
        return timed && (annuity.HasTerm || !alone);

        bool Rate(string path, double value, double most, double usualYearly) =>
            findings.Rate(path, value, annuity.Period, most, usualYearly);
    }

    private static void CheckSurrenderCharges(AnnuitySpec annuity, string at, Findings findings)
    {
        string path = $"{at}.surrender_charges";
        LapseRules.CheckStarts(path, [.. annuity.SurrenderCharges.Select(row => row.From)], findings);
        foreach (var (i, row) in annuity.SurrenderCharges.Index())
        {
            if (findings.Required($"{path}[{i}].rate", row.HasRate))
            {
                findings.Fraction($"{path}[{i}].rate", row.Rate);
            }
        }
    }

    private static void CheckRiders(AnnuitySpec annuity, string at, bool alone, Findings findings)
    {
        if (RiderRules.Find(annuity.Rider) is { } rider)
        {
            RefuseOtherRidersFields(annuity, rider, at, findings);
            rider.Check(annuity, at, alone, findings);
        }

        findings.Check(
            $"{at}.ratchet_dates",
            annuity.Ratchet || annuity.RatchetDates == default,
            "applies only with ratchet: true"
        );
        findings.Check(
            $"{at}.mortality",
            annuity.Mortality is not null || !annuity.PaysOnDeath(),
            "is required for a death benefit, such as {table: gompertz_makeham}"
        );

        if (
            alone
            && RiderRules.Find(annuity.Rider) is not { UsesAge: true }
            && annuity is { Mortality: null } and ({ HasAge: true } or { Sex: not Sex.Unspecified })
        )
        {
            findings.Warnings.Add($"{at}.age and sex are not used: without mortality, nobody dies.");
        }
    }

    /// <summary>A rate of 0 asks for nothing, so any rider may have it.</summary>
    private static void RefuseOtherRidersFields(AnnuitySpec annuity, RiderRules rider, string at, Findings findings)
    {
        foreach (string name in RiderRules.All.SelectMany(each => each.OwnFields).Except(rider.OwnFields))
        {
            FieldDescriptor field = AnnuitySpec.Descriptor.FindFieldByName(name);
            bool isGiven = Findings.IsGiven(field, annuity) && field.Accessor.GetValue(annuity) is not 0.0;
            IEnumerable<string> takers = RiderRules
                .All.Where(each => each.Takes(name))
                .Select(each => each.Rider.ShortName());
            string message = $"is for a {string.Join(" or a ", takers)}, and this is a {rider.Rider.ShortName()}";
            findings.Check($"{at}.{name}", !isGiven, message);
        }
    }
}
