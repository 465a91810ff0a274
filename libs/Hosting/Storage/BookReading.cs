using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;

namespace Nestor.Hosting.Storage;

/// <summary>Turns a spec with a book into the settings by which its in-force file is read.</summary>
public static class BookReading
{
    public static InforceSettings InforceSettings(this RunSpec spec) =>
        new(spec.Annuity.Period.Months()!.Value, Limits.Policies)
        {
            Table = ReadingSettings.Table(spec.Book.Sheet, spec.Book.Decimal, spec.Book.Dates),
            AsOf = ScenarioRules.ParseDate(spec.Book.AsOf, end: true),
            Columns = MessageWriter
                .Leaves(spec.Book.Columns ?? new())
                .Where(leaf => leaf.Path.Length > 0)
                .GroupBy(leaf => leaf.Path.Split('[')[0], leaf => $"{leaf.Value}")
                .ToDictionary(
                    names => Enum.GetValues<InforceField>().Single(field => field.ShortName() == names.Key),
                    names => names.ToArray()
                ),
            Funds = [.. spec.Funds.Select(fund => fund.HasColumn ? fund.Column : fund.Name)],
            HasRiderFees = ChargesGuarantee(spec),
            HasLifetimeBenefits = spec.Annuities()
                .Any(each => RiderRules.Find(each.Annuity.Rider) is { LastsForLife: true }),
            Ignored = [.. spec.Book.Ignore],
            Money = spec.Book.Units is { HasMoney: true } ? spec.Book.Units.Money : null,
            Units =
            {
                ["elapsed"] = spec.Book.Units?.Elapsed.Months(),
                ["term"] = spec.Book.Units?.Term.Months(),
                ["rates"] = spec.Book.Units?.Rates.Months(),
            },
        };

    /// <summary>
    /// Version 0.1.0 read a column headed rider_fee as the net fee, so a spec that it could have run still does.
    /// </summary>
    private static bool ChargesGuarantee(RunSpec spec) =>
        spec.HasSeveralFactors()
        || spec is { Funds.Count: > 0 } or { Greeks: not null } or { Market.Indices.Count: > 0 }
        || spec.Annuities()
            .Any(each => each.Annuity.HasRiderFee || RiderRules.Find(each.Annuity.Rider) is { UsesAge: true });
}
