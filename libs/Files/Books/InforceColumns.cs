using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>What a column of an in-force file can hold. In snake case, each is a key of a spec's book.columns.</summary>
public enum InforceField
{
    Id,
    Product,
    Sex,
    BirthDate,
    IssueDate,
    MaturityDate,
    AsOf,
    Fund,
    Guarantee,
    Balance,
    Count,
    Age,
    IssueAge,
    Elapsed,
    Term,
    Remaining,
    GrossFee,
    NetFee,
    BaseFee,
    RollUp,
    WithdrawalRate,
}

/// <summary>What decides the cases that an in-force file leaves open.</summary>
/// <param name="Months">In the contracts' period.</param>
public sealed record InforceSettings(int Months, int MostPolicies)
{
    public TableSettings Table { get; init; } = new();

    public DateOnly? AsOf { get; init; }

    /// <summary>Headings by field. Only the fund may have several.</summary>
    public Dictionary<InforceField, string[]> Columns { get; init; } = [];

    /// <summary>Months in the unit of elapsed, term or rates.</summary>
    public Dictionary<string, int?> Units { get; init; } = [];
}

/// <summary>Finds an in-force file's columns, and their units.</summary>
internal sealed partial class InforceColumns
{
    /// <summary>Gan and Valdez's, which are yearly.</summary>
    private static readonly string[] YearlyRates = ["basefee", "riderfee", "rolluprate", "wbwithdrawalrate"];

    private static readonly Dictionary<InforceField, string[]> Common = new Dictionary<InforceField, string>
    {
        [InforceField.Id] = "policy,policy id,policy no,policy number,record id,point id,contract id,contract number",
        [InforceField.Product] = "product id,product type,product code,product name,plan,plan id,plan code,rider",
        [InforceField.Sex] = "gender",
        [InforceField.BirthDate] = "date of birth,dob",
        [InforceField.IssueDate] = "entry date,date of issue,start date,inception date",
        [InforceField.MaturityDate] = "mat date,maturity,expiry,expiry date,end date",
        [InforceField.AsOf] = "as of date,valuation date,current date",
        [InforceField.Fund] = "fund value,account value,av,av pp init",
        [InforceField.Guarantee] = "gb amt,benefit base,guarantee base,guaranteed amount,sum assured",
        [InforceField.Balance] = "gmwb balance,withdrawal balance,remaining balance",
        [InforceField.Count] = "policy count,number of policies,no of policies,policies",
        [InforceField.Age] = "attained age,current age",
        [InforceField.IssueAge] = "age at entry,age at issue,entry age",
        [InforceField.Elapsed] = "duration,policy duration,in force,since issue",
        [InforceField.Term] = "policy term",
        [InforceField.Remaining] = "remaining term,term left,time to maturity,ttm",
        [InforceField.GrossFee] = "total fee",
        [InforceField.NetFee] = "rider fee",
        [InforceField.BaseFee] = "",
        [InforceField.RollUp] = "roll up rate",
        [InforceField.WithdrawalRate] = "wb withdrawal rate",
    }.ToDictionary(pair => pair.Key, string[] (pair) => [NameOf(pair.Key), .. pair.Value.Split(',', StringSplitOptions.RemoveEmptyEntries)]);

    private readonly Headings header;
    private readonly FileFaults faults;
    private readonly InforceSettings settings;
    private readonly int[][] found;

    public InforceColumns(Headings header, FileFaults faults, InforceSettings settings)
    {
        (this.header, this.faults, this.settings) = (header, faults, settings);
        int[] mapped = header.Matching([.. settings.Columns.Values.SelectMany(names => names)]);
        found = [.. Enum.GetValues<InforceField>().Select(field => Find(field, mapped))];
        Months = [.. Enum.GetValues<InforceField>().Select(UnitOf)];
        faults.ThrowIfAny();
    }

    /// <summary>By field: in the unit of a time or a rate.</summary>
    public int[] Months { get; }

    public int[] Unused => [.. header.Named.Except(found.SelectMany(columns => columns))];

    /// <summary>Each column that has a unit, or whose meaning is not its heading.</summary>
    public IEnumerable<string> Readings => Enum.GetValues<InforceField>().Where(each => this[each].Length > 0 && (each >= InforceField.Elapsed || Renamed(each))).Select(each =>
        NameOf(each) + (!Renamed(each) ? "" : $" from {(this[each].Length > 2 ? $"{header.List(this[each][..1])} to {header.List(this[each][^1..])}" : header.List(this[each]))}")
        + (each < InforceField.Elapsed ? "" : $" {(each < InforceField.GrossFee ? "in" : "a")} {Scenarios.ScenarioTable.UnitName(Months[(int)each])}{(each < InforceField.GrossFee ? "s" : "")}"));

    public int[] this[InforceField field] => found[(int)field];

    public static string NameOf(InforceField field) => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName($"{field}");

    public static bool IsHeader(Headings row, InforceSettings settings) =>
        row.Matching([.. Common.Values.Concat(settings.Columns.Values).SelectMany(names => names)]).Length + row.Named.Count(column => NumberedFund().IsMatch(row.KeyOf(column))) >= 2;

    // Four digits would be a year.
    [GeneratedRegex("^(fundvalue|accountvalue|fund|av)[0-9]{1,3}$")]
    private static partial Regex NumberedFund();

    [GeneratedRegex("(in|per|a)?(months?|monthly|mths?|quarters?|quarterly|years?|yearly|yrs?|annual|periods?)")]
    private static partial Regex UnitWord();

    private bool Renamed(InforceField field) => header.KeyOf(this[field][0]) != Headings.Key(NameOf(field));

    private int[] Find(InforceField field, int[] mapped)
    {
        string setting = $"book.columns.{NameOf(field)}";
        if (settings.Columns.TryGetValue(field, out string[]? given))
        {
            return given is ["none"] && header.Matching("none").Length == 0 && field is not (InforceField.Fund or InforceField.Guarantee) ? [] : [.. given.Select(name => header.Find(setting, name)).Distinct()];
        }

        string[] keys = [.. Common[field].Select(Headings.Key)];
        int[] named = [.. header.Named.Except(mapped).Where(column => keys.Contains(field < InforceField.Elapsed ? header.KeyOf(column) : UnitWord().Replace(header.KeyOf(column), "")))];
        int[] numbered = field == InforceField.Fund ? [.. header.Named.Except(mapped).Where(column => NumberedFund().IsMatch(header.KeyOf(column)))] : [];
        if (named.Length + Math.Min(numbered.Length, 1) > 1 || (named.Length + numbered.Length == 0 && field is InforceField.Fund or InforceField.Guarantee))
        {
            faults.Add(header.Line, named.Length == 0 ? $"no column is known as the {NameOf(field)}; set {setting} to one of {header.List(header.Named)}"
                : $"{header.List([.. named, .. numbered])} could each be the {NameOf(field)}; set {setting} to the one that is");
        }

        return [.. named, .. numbered];
    }

    /// <summary>A column with the field's own name is in the contracts' period. Any other must say, since a wrong guess is out twelvefold.</summary>
    private int UnitOf(InforceField field)
    {
        if (field < InforceField.Elapsed || this[field] is not [var column, ..])
        {
            return settings.Months;
        }

        string key = header.KeyOf(column), setting = field switch { InforceField.Elapsed => "elapsed", InforceField.Term or InforceField.Remaining => "term", _ => "rates" };
        int? months = settings.Units.GetValueOrDefault(setting) ?? UnitWord().Match(key).Groups[2].Value switch
        {
            ['m', ..] => 1,
            ['q', ..] => 3,
            ['y' or 'a', ..] => 12,
            ['p', ..] => settings.Months,
            _ => YearlyRates.Contains(key) && header[column] != NameOf(field) ? 12 : key == Headings.Key(NameOf(field)) ? settings.Months : null,
        };
        if (months is null)
        {
            faults.Add(header.Line, $"{header.Place(column)} does not say its unit; set book.units.{setting} to month, quarter or year");
        }

        return months ?? 1;
    }
}
