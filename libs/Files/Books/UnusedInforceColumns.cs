using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>Warns of the columns of an in-force file that were passed over and could change the answer.</summary>
/// <param name="funds">The heading of each of the spec's.</param>
internal sealed class UnusedInforceColumns(Headings header, InforceColumns columns, string[] funds, string fileName)
{
    private const string Advice = "name it under book.columns; if not, list it under book.ignore";

    /// <summary>No time since issue or to maturity is longer than this in months, and no year is later.</summary>
    private const int LongestTime = 2400;

    private const int LabelColumns = 3;

    private static readonly string[] HarmlessWords =
    [
        "note",
        "notes",
        "comment",
        "comments",
        "remark",
        "remarks",
        "surname",
        "address",
        "city",
        "state",
        "region",
        "zip",
        "postcode",
        "phone",
        "email",
        "agent",
        "broker",
        "branch",
        "channel",
        "holder",
        "policyholder",
        "owner",
        "client",
        "customer",
    ];

    private static readonly string[] TimeWords = ["date", "month", "year", "dur", "issue", "term", "matur", "birth"];
    private static readonly string[] ProductWords =
    [
        "product",
        "plan",
        "rider",
        "benefit",
        "cover",
        "guarantee",
        "type",
    ];
    private static readonly string[] MoneyWords = ["premium", "prem", "deposit", "value", "amount", "amt"];
    private static readonly string[] ExitWords =
    [
        "termination",
        "terminated",
        "death",
        "lapse",
        "lapsed",
        "surrender",
        "exit",
        "cancellation",
    ];
    private static readonly string[] FlagKeys =
    [
        "active",
        "isactive",
        "inforceflag",
        "inforceindicator",
        "lapsed",
        "terminated",
    ];

    private readonly ColumnSurvey[] surveys = [.. columns.Unused.Select(column => new ColumnSurvey(column))];
    private readonly List<int> totals = [];

    /// <summary>The cells of any column that is headed as the unit of the amounts.</summary>
    public IEnumerable<string> UnitLabels =>
        surveys.Where(survey => Says(survey, "unit", "units", "scale")).SelectMany(survey => survey.Labels);

    /// <summary>Looks at the table's current row.</summary>
    public void Observe(TableReader table)
    {
        foreach (ColumnSurvey survey in surveys)
        {
            survey.Observe(table);
        }

        // A spreadsheet labels its subtotals in the column that they are grouped by, which comes early.
        if (
            surveys
                .Take(LabelColumns)
                .Any(survey => RowLabels.IsTotal(table[survey.Column]) || RowLabels.IsSubtotal(table[survey.Column]))
        )
        {
            totals.Add(table.Line);
        }
    }

    /// <summary>Of the columns whose headings show that they matter, whatever the spec.</summary>
    public IEnumerable<string> Warnings()
    {
        (Func<ColumnSurvey, bool> Applies, string Consequence)[] kinds =
        [
            (
                IsStatus,
                "is not used: every row is taken for a policy in force. Delete the rows that are not, "
                    + "and list it under book.ignore"
            ),
            (IsFee, $"is not charged to the fund. If it is a fee of the contract, {Advice}"),
            (IsFund, $"is not part of the fund. If it should be, {Advice}"),
            (IsWeight, $"does not weight the rows. If it is their count, {Advice}"),
            (
                IsCurrency,
                "has several currencies, and the amounts are added up as if they had one. Convert them, "
                    + "and list it under book.ignore"
            ),
        ];
        if (totals.Count > 0)
        {
            yield return $"In {fileName}, on {RowLabels.Lines(totals)}: it is valued as a policy, "
                + "but is labelled like a total.";
        }

        foreach (var (applies, consequence) in kinds)
        {
            if (surveys.Where(applies).ToArray() is [var first, .. var more])
            {
                string others = more.Length > 0 ? $" and {more.Length} more like it" : "";
                yield return $"{header.List([first.Column])}{others} in {fileName} {consequence}.";
            }
        }
    }

    /// <summary>Of a fund that has no column, or else of columns of amounts beside the funds' own.</summary>
    public string? FundWarning()
    {
        int[] amounts = PossibleFunds();
        string unused = $"{header.List(amounts)} in {fileName} {(amounts.Length == 1 ? "is" : "are")} not used";
        if (MissingFunds() is [var first, ..] missing)
        {
            string names = FileFaults.List([.. missing.Select(place => funds[place])]);
            string candidates = amounts.Length > 0 ? $" {unused}." : "";
            return $"No column of {fileName} gives the fund {names}, so no policy holds any.{candidates} "
                + $"If a column has it under another heading, set funds[{first}].column to that. "
                + "If none should, remove it from funds.";
        }

        return amounts.Length == 0
            ? null
            : $"{unused}. If one is a fund, name it under funds; if not, list it under book.ignore.";
    }

    /// <summary>
    /// Names the defaults that stand in for missing columns, with the unused columns that could be those.
    /// </summary>
    /// <param name="defaults">What each such field is taken to be.</param>
    public string? DefaultsWarning(IEnumerable<(InforceField Field, string Default)> defaults)
    {
        int[] likelyFunds = MissingFunds().Length > 0 ? PossibleFunds() : [];
        ColumnSurvey[] open =
        [
            .. surveys.Where(each => each.Kinds > 0 && !HasOwnWarning(each) && !likelyFunds.Contains(each.Column)),
        ];
        var doubted = defaults.Where(each => open.Any(survey => CouldBe(survey, each.Field))).ToList();
        int[] candidates =
        [
            .. open.Where(survey => doubted.Any(each => CouldBe(survey, each.Field))).Select(survey => survey.Column),
        ];
        if (candidates.Length == 0)
        {
            return null;
        }

        return $"{header.List(candidates)} in {fileName} {(candidates.Length == 1 ? "is" : "are")} not used, "
            + "while defaults stand in for missing columns: "
            + $"{string.Join("; ", doubted.Select(each => each.Default))}. "
            + $"If {(candidates.Length == 1 ? "it" : "one")} gives any of that, {Advice}.";
    }

    /// <summary>Whether the funds have columns of their own, and no column of the whole fund checks their sum.</summary>
    private bool HasUncheckedFunds => columns.HasFunds && columns.StatedFund.Length == 0;

    /// <summary>Their places among the spec's.</summary>
    private int[] MissingFunds() =>
        HasUncheckedFunds ? [.. Enumerable.Range(0, funds.Length).Where(place => columns.Funds[place] < 0)] : [];

    /// <summary>The unused columns of amounts beside the funds', or all of them if a fund has no column.</summary>
    private int[] PossibleFunds()
    {
        if (!HasUncheckedFunds)
        {
            return [];
        }

        bool isAnyMissing = MissingFunds().Length > 0;
        bool IsBesideFund(int column) => columns[InforceField.Fund].Any(fund => Math.Abs(fund - column) == 1);
        return
        [
            .. surveys
                .Where(survey => survey is { HasNumbers: true, Least: >= 0, Most: > 1 } && !HasOwnWarning(survey))
                .Select(survey => survey.Column)
                .Where(column => isAnyMissing || IsBesideFund(column)),
        ];
    }

    private bool HasOwnWarning(ColumnSurvey survey) =>
        IsStatus(survey) || IsFee(survey) || IsFund(survey) || IsWeight(survey) || IsCurrency(survey);

    private bool CouldBe(ColumnSurvey survey, InforceField field)
    {
        string key = Headings.Key(header.FullName(survey.Column));
        bool namesTime = TimeWords.Any(key.Contains) || Says(survey, "age");
        bool ofTime = survey.HasDates || (survey.HasFigures && namesTime);
        if (!ofTime && !survey.HasSexes && (Says(survey, HarmlessWords) || key == "name"))
        {
            return false;
        }

        bool ofAmounts = survey.HasNumbers && survey.Least >= 0 && !survey.IsAlways(1);
        bool ofPlainNumbers = ofAmounts && !Says(survey, MoneyWords);
        bool likeTimes = survey.HasNumbers
            ? ofPlainNumbers && (survey.Most <= LongestTime || survey.HasSerialDates)
            : survey.HasFigures;
        return field switch
        {
            InforceField.Count => ofPlainNumbers && !Says(survey, "age"),
            InforceField.SecondIssueAge => ofTime && Says(survey, "joint", "spouse", "second", "secondary"),
            InforceField.Balance => ofAmounts,
            InforceField.Sex => survey.HasSexes || survey.Kinds == 2,
            InforceField.Product => !ofTime && IsLikeProducts(survey),
            InforceField.Elapsed or InforceField.Term or InforceField.Age or InforceField.FirstWithdrawalAge => ofTime
                || likeTimes,
            _ => ofPlainNumbers && IsLikeRates(survey),
        };
    }

    private bool IsLikeProducts(ColumnSurvey survey)
    {
        if (survey.HasFigures)
        {
            return Says(survey, "code", "type");
        }

        return !survey.HasSexes && (survey.Kinds > 1 || Says(survey, ProductWords));
    }

    /// <summary>As fractions, or as percentages that nothing marks.</summary>
    private bool IsLikeRates(ColumnSurvey survey)
    {
        bool namesUnit = HeadingUnit.OfRate(header.FullName(survey.Column)).Factor is not null;
        return survey.Most > 0 && (namesUnit || (survey.Most < 10 && survey.HasFractions));
    }

    private bool Says(ColumnSurvey survey, params string[] words) =>
        Headings.Words(header.FullName(survey.Column)).Intersect(words).Any();

    private bool IsStatus(ColumnSurvey survey)
    {
        string key = header.KeyOf(survey.Column);
        bool datesOfExit =
            Says(survey, ExitWords) && (survey.HasDates || (survey.HasSerialDates && Says(survey, "date", "dt")));
        return key.Contains("status") || datesOfExit || (FlagKeys.Contains(key) && survey.Kinds > 1);
    }

    private bool IsCurrency(ColumnSurvey survey) =>
        Says(survey, "currency", "ccy", "curr") && !survey.HasNumbers && survey.Kinds > 1;

    private bool IsFee(ColumnSurvey survey) => header.KeyOf(survey.Column).Contains("fee") && !survey.IsAlways(0);

    private bool IsFund(ColumnSurvey survey)
    {
        bool ofValue =
            Says(survey, "av", "subaccount")
            || (
                Says(survey, "account", "acct", "fund", "ga", "sa")
                && Says(survey, "value", "val", "balance", "fixed", "general", "separate")
            );
        return ofValue && survey.HasNumbers && survey.Most > 0;
    }

    private bool IsWeight(ColumnSurvey survey) =>
        (InforceHeadings.IsWeight(header[survey.Column]) || Says(survey, "weight", "weights", "scalar"))
        && survey.HasNumbers
        && !survey.IsAlways(1)
        && columns[InforceField.Count].Length > 0;
}
