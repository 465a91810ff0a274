using Nestor.Api.Annuities.Riders;
using Nestor.Quant.Contracts;

namespace Nestor.Api.Annuities;

/// <summary>What follows from an annuity's fields. These may be asked of a spec that has not been checked.</summary>
public static class AnnuityTerms
{
    /// <summary>The spec's annuity and each of its book's products, as they are written, with their paths.</summary>
    public static IEnumerable<(string Path, AnnuitySpec Annuity)> Annuities(this RunSpec spec) =>
        (spec.Book?.Products ?? [])
            .Select((product, i) => (Path: $"book.products[{i}]", Annuity: (AnnuitySpec?)product))
            .Prepend(("annuity", spec.Annuity))
            .Where(each => each.Annuity is not null)!;

    public static bool PaysOnDeath(this AnnuitySpec annuity) =>
        annuity.DeathBenefit || RiderRules.Find(annuity.Rider) is { PaysOnDeath: true };

    /// <summary>Whether part of the guarantee is withdrawn each period.</summary>
    public static bool Withdraws(this AnnuitySpec annuity) =>
        RiderRules.Find(annuity.Rider)?.Takes("withdrawal_rate") == true;

    /// <inheritdoc cref="Annuity.HasBalance"/>
    public static bool HasBalance(this AnnuitySpec annuity) =>
        RiderRules.Find(annuity.Rider)?.HasBalance(annuity) == true;

    /// <inheritdoc cref="Annuity.TracksBalance"/>
    public static bool TracksBalance(this AnnuitySpec annuity) => annuity.HasBalance() && annuity.Ratchet;

    public static LifeTable ToLifeTable(this LifeTableSpec table)
    {
        if (table.GompertzMakeham is { } law)
        {
            return LifeTable.GompertzMakeham(law.A, law.B, law.C) with { NearestBirthday = table.NearestBirthday };
        }

        return new LifeTable(table.Rates.FirstAge, [.. table.Rates.Ultimate])
        {
            Select = table.Rates.Select.ToDictionary(row => row.Age, row => row.Rates.ToArray()),
            NearestBirthday = table.NearestBirthday,
        };
    }

    internal static Lapse ToLapse(this LapseSpec? lapse)
    {
        if (lapse is null or { Model: LapseModel.None })
        {
            return Lapse.None;
        }

        if (lapse.Model == LapseModel.Table)
        {
            IEnumerable<LapseRow> rows = lapse.Table.Select(row => new LapseRow(row.From, [.. row.Rates]));
            return Lapse.None with { Table = new LapseTable([.. lapse.Moneyness], [.. rows]) };
        }

        DynamicLapse? dynamic =
            lapse.Model == LapseModel.Dynamic ? new(lapse.Slope, lapse.Trigger, lapse.Floor, lapse.Cap) : null;
        return new Lapse([.. lapse.Base.Select(row => new LapseRate(row.From, row.Rate))], dynamic);
    }
}
