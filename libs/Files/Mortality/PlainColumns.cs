using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>Finds the columns of a plain mortality table. A column that it does not have is −1.</summary>
internal sealed partial class PlainColumns
{
    /// <summary>In continental Europe a man's age is x, and a woman's is y.</summary>
    private const string WomensRates = "qy";

    private static readonly string[] AgeNames = ["age", "x", "attained age", "age x", "age years"];
    private static readonly string[] AgeWords =
    [
        "age",
        "exact",
        "last",
        "nearest",
        "near",
        "birthday",
        "alb",
        "anb",
        "at",
        "in",
        "years",
        "x",
    ];
    private static readonly string[] IssueAgeNames = ["issue age", "age at issue", "entry age", "age at entry"];
    private static readonly string[] YearNames =
    [
        "year",
        "calendar year",
        "period",
        "cohort",
        "birth year",
        "year of birth",
    ];
    private static readonly string[] DurationNames = ["duration", "dur", "policy year"];

    private static readonly string[] RateNames =
    [
        "rate",
        "q",
        "qx",
        "mort rate",
        "mortality rate",
        "mortality",
        "death rate",
        "probability of death",
        "death probability",
    ];

    private static readonly string[] DurationWords =
    [
        "duration",
        "durations",
        "dur",
        "d",
        "policy",
        "year",
        "years",
        "yr",
        "select",
        "q",
        "x",
        "and",
        "over",
    ];

    private readonly Headings header;

    public PlainColumns(PlainSection section, FileFaults faults, MortalitySettings settings)
    {
        header = section.Header;
        Age = Ages(header)[0];
        Sex = header.Matching("sex", "gender").FirstOrDefault(-1);
        Year = header.Matching(YearNames).FirstOrDefault(-1);
        Duration = header.Matching(DurationNames).FirstOrDefault(-1);
        Others = [.. header.Named.Except([.. Ages(header), Sex])];
        int[] named = [.. header.Matching(RateNames).Where(column => !header[column].Contains('['))];
        int[] years =
        [
            .. Others.Where(column => int.TryParse(header[column], out int year) && year is >= 1600 and <= 2400),
        ];
        if (settings.Column is not null)
        {
            bool numbered =
                int.TryParse(settings.Column, out int number) && header.Matching(settings.Column).Length == 0;
            Rates =
            [
                numbered && number >= 1 && number <= header.Count ? number - 1 : header.Find("column", settings.Column),
            ];
            AreNamed = true;
        }
        else if (
            DurationColumns() is { Length: > 1 } durations
            && (named.Length != 1 || header[durations[0]].Contains('['))
        )
        {
            Rates = durations;
            IsSelectGrid = true;
            foreach (int column in Enumerable.Range(0, header.Count).Except(durations))
            {
                if (section.Rows.Any(row => row[column] is { NotNumber: null, Number: > 0 and < 1 }))
                {
                    throw faults.Fatal(
                        header.Line,
                        $"{header.Place(column)} has rates, but is not a policy year as the others are; "
                            + "rename it, or set column"
                    );
                }
            }
        }
        else if (named.Length == 0 && years.Length > 0)
        {
            int year = TableChoice.Year(
                years.Select(column => int.Parse(header[column])),
                settings.Year,
                faults,
                "it has a column for each year"
            );
            Rates = [header.Find("column", $"{year}")];
            AreOfOneYear = true;
        }
        else
        {
            named = named.Length > 0 ? named : [.. Others.Where(IsRate)];
            AreNamed = named.Length == 1;
            Rates = AreNamed ? [named[0], .. OtherSex(named[0])] : OneOrOneForEachSex(named, section, faults);
        }
    }

    public int Age { get; }

    public int Sex { get; }

    public int Year { get; }

    public int Duration { get; }

    /// <summary>All but those of age and sex.</summary>
    public int[] Others { get; }

    /// <summary>One, or one for each sex, or one for each policy year.</summary>
    public int[] Rates { get; }

    /// <summary>Whether the user or the heading says that they are chances of dying.</summary>
    public bool AreNamed { get; }

    /// <summary>Whether the column was chosen by its year.</summary>
    public bool AreOfOneYear { get; }

    public bool IsSelectGrid { get; }

    /// <summary>What the heading of the ages says of a select table's rows.</summary>
    public ListedAge? StatedAge
    {
        get
        {
            if (
                header.Matching(IssueAgeNames).Contains(Age)
                || header[Age].Contains('[')
                || Rates.Any(column => header[column].Contains("[x]+"))
            )
            {
                return ListedAge.Issue;
            }

            return
                header.Matching("attained age").Contains(Age) || Rates.Any(column => header[column].Contains("[x-1]"))
                ? ListedAge.Attained
                : null;
        }
    }

    /// <summary>Beside an attained age, an age at issue comes first only where the rates are by duration.</summary>
    public static int[] Ages(Headings header)
    {
        int[] issue = header.Matching(IssueAgeNames);
        int[] plain = header.Matching(AgeNames);
        if (plain.Length == 0)
        {
            plain =
            [
                .. header.Named.Where(column =>
                    Headings.Words(header[column]) is var words
                    && words.Contains("age")
                    && !words.Except(AgeWords).Any()
                ),
            ];
        }

        bool oneRateForEachAge =
            plain.Length > 0 && header.Matching(RateNames).Length > 0 && header.Matching(DurationNames).Length == 0;
        return oneRateForEachAge ? [.. plain, .. issue] : [.. issue, .. plain];
    }

    /// <summary>Counts the columns that are known; 0 unless one is of ages.</summary>
    public static int Known(Headings row) =>
        row.Count > 1 && Ages(row).Length > 0
            ? 1
                + row.Named.Count(column => IsRate(row, column))
                + row.Named.Count(column => Sexes.In(row.FullName(column)) is not null)
            : 0;

    public static bool IsUltimate(string heading) => Headings.Key(heading).StartsWith("ult", StringComparison.Ordinal);

    /// <summary>Tables that stand side by side may each have their own.</summary>
    public int AgeFor(int rate) =>
        Ages(header).LastOrDefault(column => column < rate && header.KeyOf(column) == header.KeyOf(Age), Age);

    public Sex? SexOf(int rate)
    {
        if (Rates.Length == 2 && header.KeyOf(rate) == WomensRates)
        {
            return Mortality.Sex.Female;
        }

        // Words above a lone column are a title, which does not keep its rates from the other sex.
        return Sexes.In(header[rate]) ?? (Rates.Length == 2 && !IsSelectGrid ? Sexes.In(header.FullName(rate)) : null);
    }

    /// <summary>Whether a column's heading says that it is of survival, as those of p(x) and l(x) do.</summary>
    public bool IsOfSurvival(int rate)
    {
        string[] words = Headings.Words(header[rate]);
        return header.KeyOf(rate) is "px" or "lx"
            || words.Any(word => word is "px" or "lx" or "survival" or "survivors");
    }

    /// <summary>Whether a column has central rates or forces of mortality, which are not yet chances.</summary>
    public bool IsCentral(int rate) => CentralRate().IsMatch(Headings.Spaced(header[rate]));

    /// <summary>Whether the last column of a select grid is marked as the ultimate one.</summary>
    public bool MarksUltimate()
    {
        string last = header[Rates[^1]];
        return IsUltimate(last) || last.Contains('+') || last.StartsWith('q');
    }

    private static bool IsRate(Headings header, int column)
    {
        // "Deaths" is a count, but "Deaths per 1,000" is a rate.
        static bool NamesRate(HeadingUnit heading) =>
            RateNames.Select(Headings.Key).Contains(Headings.Key(heading.Name))
            || (heading.Factor is not null && Headings.Key(heading.Name) == "deaths");
        return NamesRate(HeadingUnit.OfRate(header[column])) || NamesRate(HeadingUnit.OfRate(header.FullName(column)));
    }

    /// <summary>Beside rates for anybody, the one column of rates for one sex, if there is just one.</summary>
    private int[] OtherSex(int rates)
    {
        bool IsForOneSex(int column) =>
            header.KeyOf(column) == WomensRates
            || (
                Sexes.In(header[column]) is not null
                && Headings.Words(header[column]).Any(word => word is "q" or "qx" or "rate")
            );
        return Sex < 0 && Others.Where(column => column != rates && IsForOneSex(column)).ToArray() is [_] only
            ? only
            : [];
    }

    private bool IsRate(int column) => IsRate(header, column);

    /// <summary>The columns of policy years that count from 0 or 1, and an ultimate one after them.</summary>
    private int[] DurationColumns()
    {
        int[] from = [.. Others.SkipWhile(column => DurationOf(column) is not (0 or 1))];
        int[] select = [.. from.TakeWhile((column, i) => DurationOf(column) == DurationOf(from[0]) + i)];
        bool followed = select.Length > 0 && select.Length < from.Length;
        return followed && (IsUltimate(header[from[select.Length]]) || header.KeyOf(from[select.Length]) == "qx")
            ? from[..(select.Length + 1)]
            : select;
    }

    /// <summary>Of headings such as 2, "Duration 2+", q[x] and q[x]+2.</summary>
    private int? DurationOf(int column)
    {
        if (header[column].EndsWith("[x]", StringComparison.Ordinal))
        {
            return 0;
        }

        if (NumberText.Parse(header[column], '.') is { IsNumber: true, Value: var years })
        {
            return double.IsInteger(years) && years <= RatesByAge.Oldest ? (int)years : null;
        }

        Match number = LastNumber().Match(header[column]);
        bool plain =
            Headings.Words(header[column]).All(word => DurationWords.Contains(word) || word == "qx")
            && header.KeyOf(column)[0] != 'x';
        return plain && number.Success ? int.Parse(number.ValueSpan) : null;
    }

    private int[] OneOrOneForEachSex(int[] named, PlainSection section, FileFaults faults)
    {
        Sex? SexIn(int column) =>
            header.KeyOf(column) == WomensRates
                ? Mortality.Sex.Female
                : Sexes.In(header[column]) ?? Sexes.In(header.FullName(column));
        bool OneEach(int[] columns) =>
            Sex < 0
            && columns.Length is 1 or 2
            && columns.Select(SexIn).OfType<Sex>().Distinct().Count() == columns.Length;
        int[] sexed = [.. Others.Where(column => SexIn(column) is not null)];
        int[] sexedRates =
        [
            .. sexed.Where(column => Headings.Words(header[column]).Any(word => word is "q" or "qx" or "rate")),
        ];
        int[][] choices = named.Length > 0 ? [named] : [sexed, sexedRates];
        if (choices.FirstOrDefault(OneEach) is { } forEachSex)
        {
            return forEachSex;
        }

        int[] figures =
        [
            .. Others.Except([Year, Duration]).Where(column => section.Rows.Any(row => row[column].NotNumber is null)),
        ];
        if ((Others.Length == 1 ? Others : figures) is [var only])
        {
            return [only];
        }

        throw faults.Fatal(
            header.Line,
            Others.Length == 0
                ? "there is no column of rates"
                : "it is not clear which column holds the yearly chance of dying; "
                    + $"set column to the heading or the number of one of {header.List(Others)}"
        );
    }

    [GeneratedRegex(@"(?<![0-9])[0-9]{1,3}(?=[^0-9]*$)")]
    private static partial Regex LastNumber();

    [GeneratedRegex(@"(?<![a-z])(m\s?\(?x|mu|μ|central|force|hazard)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex CentralRate();
}
