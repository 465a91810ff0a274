using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>The headings that in-force files are known to have.</summary>
internal static partial class InforceHeadings
{
    private static readonly Dictionary<InforceField, string[]> Usual = new()
    {
        [InforceField.Id] =
        [
            "policy",
            "policy id",
            "policy no",
            "policy number",
            "record id",
            "point id",
            "contract id",
            "contract number",
        ],
        [InforceField.Product] =
        [
            "product id",
            "product type",
            "product code",
            "product name",
            "plan",
            "plan id",
            "plan code",
            "rider",
        ],
        [InforceField.Sex] = ["gender"],
        [InforceField.SecondSex] = ["second gender", "joint sex", "joint gender", "spouse sex"],
        [InforceField.SecondIssueAge] = ["joint issue age", "spouse issue age"],
        [InforceField.FirstWithdrawalAge] = ["age at first withdrawal", "income start age", "withdrawal start age"],
        [InforceField.RiderFee] = [],
        [InforceField.BirthDate] = ["date of birth", "dob"],
        [InforceField.IssueDate] = ["entry date", "date of issue", "start date", "inception date"],
        [InforceField.MaturityDate] = ["mat date", "maturity", "expiry", "expiry date", "end date"],
        [InforceField.AsOf] = ["as of date", "valuation date", "current date"],
        [InforceField.Fund] = ["fund value", "account value", "av", "av pp init"],
        [InforceField.Guarantee] = ["gb amt", "benefit base", "guarantee base", "guaranteed amount", "sum assured"],
        [InforceField.Balance] = ["gmwb balance", "withdrawal balance", "remaining balance"],
        [InforceField.Premium] = ["premium pp", "single premium", "initial premium"],
        [InforceField.Count] = ["policy count", "number of policies", "no of policies", "policies"],
        [InforceField.Age] = ["attained age", "current age"],
        [InforceField.IssueAge] = ["age at entry", "age at issue", "entry age"],
        [InforceField.Elapsed] = ["duration", "policy duration", "in force", "since issue"],
        [InforceField.Term] = ["policy term"],
        [InforceField.Remaining] = ["remaining term", "term left", "time to maturity", "ttm"],
        [InforceField.GrossFee] = ["total fee"],
        [InforceField.NetFee] = ["rider fee"],
        [InforceField.BaseFee] = [],
        [InforceField.RollUp] = ["roll up rate"],
        [InforceField.WithdrawalRate] = ["wb withdrawal rate"],
    };

    /// <summary>These weight a row, and serve as its count where no column has a usual name for that.</summary>
    private static readonly string[] WeightKeys =
    [
        "survivorship",
        "polsifinit",
        "polsif",
        "initpolsif",
        "policyweight",
        "modelpointweight",
        "contractcount",
        "numberofcontracts",
    ];

    /// <summary>Gan and Valdez's, which are yearly.</summary>
    private static readonly string[] YearlyRateKeys = ["basefee", "riderfee", "rolluprate", "wbwithdrawalrate"];

    private static readonly Dictionary<InforceField, HashSet<string>> Keys = Usual.ToDictionary(
        each => each.Key,
        each => each.Value.Append(each.Key.Name()).Select(Headings.Key).ToHashSet()
    );

    /// <summary>
    /// Whether a heading is a usual one for a field. That of a time or a rate may name its time unit too.
    /// </summary>
    public static bool IsUsual(string heading, InforceField field)
    {
        string key = Headings.Key(heading);
        return Keys[field].Contains(field.IsTime() || field.IsRate() ? TimeUnit().Replace(key, "") : key);
    }

    /// <summary>
    /// Whether it is a usual one once its scale or currency is taken off, or one that stands in for those.
    /// </summary>
    public static bool IsVariant(string heading, InforceField field)
    {
        string name = UnitOf(heading, field).Name;
        return IsUsual(name, field) || (field == InforceField.Count && IsWeight(name));
    }

    /// <summary>Gan and Valdez's riderFee is charged on the fund, so it is always the net fee.</summary>
    public static bool IsFeeOnFund(string heading) =>
        heading.Trim().Equals("riderFee", StringComparison.OrdinalIgnoreCase);

    public static bool IsWeight(string heading) => WeightKeys.Contains(Headings.Key(heading));

    /// <summary>Such as FundValue3, but not "Account Value ($000)".</summary>
    public static bool IsNumberedFund(string heading) =>
        NumberedFund().IsMatch(Headings.Key(UnitOf(heading, InforceField.Fund).Name));

    /// <summary>Whether it is known for any field.</summary>
    public static bool IsKnown(string heading) =>
        IsNumberedFund(heading) || InforceFields.All.Any(field => IsVariant(heading, field));

    public static HeadingUnit UnitOf(string heading, InforceField field)
    {
        if (field.IsRate())
        {
            return HeadingUnit.OfRate(PerAnnum().Replace(Headings.Spaced(heading), " yearly"));
        }

        bool scalable = (field.IsMoney() || field == InforceField.Count) && !FundZero().IsMatch(heading);
        return scalable ? HeadingUnit.OfAmount(heading) : new HeadingUnit(heading, null);
    }

    /// <summary>
    /// The months in the time unit that a heading names or is known to have; null if it does neither.
    /// </summary>
    public static int? MonthsIn(string heading, InforceField field, int monthsInPeriod)
    {
        string key = Headings.Key(UnitOf(heading, field).Name);

        // They have no fee on the guarantee, though its name is like that of their net fee.
        bool isGanAndValdezRate =
            YearlyRateKeys.Contains(key) && heading != field.Name() && field != InforceField.RiderFee;
        return TimeUnit().Match(key).Groups[2].Value switch
        {
            ['m', ..] => 1,
            ['q', ..] => 3,
            ['y' or 'a', ..] => 12,
            ['p', ..] => monthsInPeriod,
            _ => isGanAndValdezRate ? 12 : null,
        };
    }

    /// <summary>Four digits would be a year.</summary>
    [GeneratedRegex("^(fundvalue|accountvalue|fund|av)[0-9]{1,3}$")]
    private static partial Regex NumberedFund();

    /// <summary>The first of funds that are numbered fund000, fund001 and so on.</summary>
    [GeneratedRegex("^fund[ _]?000$", RegexOptions.IgnoreCase)]
    private static partial Regex FundZero();

    [GeneratedRegex("(in|per|a)?(monthly|months?|mths?|quarterly|quarters?|yearly|years?|yrs?|annual|periods?)")]
    private static partial Regex TimeUnit();

    [GeneratedRegex(@"\b(p\.?\s?a|per annum)\b", RegexOptions.IgnoreCase)]
    private static partial Regex PerAnnum();
}
