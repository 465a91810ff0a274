using Nestor.Quant.Annuities;

namespace Nestor.Api.Specs;

/// <summary>Turns a resolved annuity into the contract that computes.</summary>
public static class Contracts
{
    public static bool PaysOnDeath(this AnnuitySpec annuity) => annuity.DeathBenefit || annuity.Rider == V1.Rider.Gmdb;

    /// <summary>Whether a field of an annuity applies under this rider.</summary>
    public static bool Takes(this V1.Rider rider, string field) =>
        field switch
        {
            "withdrawal_rate" or "withdrawal_limit" => rider == V1.Rider.Gmwb,
            "renewal" => rider == V1.Rider.Gmab,
            "death_benefit" => rider != V1.Rider.Gmdb,
            _ => true,
        };

    /// <inheritdoc cref="Annuity.HasBalance"/>
    public static bool HasBalance(this AnnuitySpec annuity) =>
        annuity.Rider == V1.Rider.Gmwb && (annuity.DeathBenefit || annuity.WithdrawalLimit == WithdrawalLimit.Balance);

    /// <inheritdoc cref="Annuity.TracksBalance"/>
    public static bool TracksBalance(this AnnuitySpec annuity) => annuity.HasBalance() && annuity.Ratchet;

    public static Annuity ToAnnuity(this AnnuitySpec annuity) =>
        annuity.WithoutDeaths() with
        {
            Deaths = annuity.Mortality is { } mortality
                ? mortality
                    .TableFor(annuity.Sex)!
                    .ToLifeTable()
                    .Deaths(annuity.Age, 0, annuity.Term, annuity.Period.PerYear(), mortality.Multiplier)
                : [],
        };

    public static LifeTable ToLifeTable(this LifeTableSpec table) =>
        (
            table.GompertzMakeham is { } law
                ? LifeTable.GompertzMakeham(law.A, law.B, law.C)
                : new LifeTable(table.Rates.FirstAge, [.. table.Rates.Ultimate])
                {
                    Select = table.Rates.Select.ToDictionary(row => row.Age, row => row.Rates.ToArray()),
                }
        ) with
        {
            NearestBirthday = table.NearestBirthday,
        };

    internal static Annuity WithoutDeaths(this AnnuitySpec annuity) =>
        new(Enum.Parse<Quant.Annuities.Rider>($"{annuity.Rider}"), annuity.Term, annuity.Premium, annuity.Guarantee)
        {
            GrossFee = annuity.GrossFee,
            NetFee = annuity.NetFee,
            WithdrawalRate = annuity.WithdrawalRate,
            WithinBalance = annuity.WithdrawalLimit == WithdrawalLimit.Balance,
            Renewal = annuity.HasRenewal ? annuity.Renewal : int.MaxValue,
            Ratchet = annuity.Ratchet,
            RatchetEvery = annuity.RatchetDates == RatchetDates.Anniversaries ? annuity.Period.PerYear() : 1,
            RollUp = annuity.RollUp,
            DeathBenefit = annuity.PaysOnDeath(),
            Lapse = annuity.Lapse is not { Model: not LapseModel.None } lapse
                ? Lapse.None
                : new Lapse(
                    [.. lapse.Base.Select(row => new LapseRate(row.From, row.Rate))],
                    lapse.Model == LapseModel.Dynamic
                        ? new DynamicLapse(lapse.Slope, lapse.Trigger, lapse.Floor, lapse.Cap)
                        : null
                ),
        };
}
