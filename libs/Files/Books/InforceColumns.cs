using Nestor.Files.Scenarios;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>Finds an in-force file's columns, and their units.</summary>
internal sealed class InforceColumns
{
    private readonly Headings header;
    private readonly FileFaults faults;
    private readonly InforceSettings settings;

    /// <summary>The columns that the settings neither give to a field nor ignore.</summary>
    private readonly int[] free;

    /// <summary>The heading that each column is known by.</summary>
    private readonly string[] names;

    private readonly int[][] found;
    private readonly int[] months;
    private readonly double?[] factors;

    /// <param name="faults">Takes each column that is missing or in doubt.</param>
    public InforceColumns(Headings header, FileFaults faults, InforceSettings settings)
    {
        this.header = header;
        this.faults = faults;
        this.settings = settings;
        names = [.. Enumerable.Range(0, header.Count).Select(column => NameOf(header, column))];
        Funds =
        [
            .. settings.Funds.Select(name =>
                header.Matching(name).Length == 0 ? -1 : header.Find("the fund's column", name)
            ),
        ];
        free =
        [
            .. header.Named.Except(
                header.Matching([
                    .. settings.Columns.Values.SelectMany(headings => headings),
                    .. settings.Ignored,
                    .. settings.Funds,
                ])
            ),
        ];
        Companions = new FundCompanions(header, Funds, free);
        found = [.. InforceFields.All.Select(Find)];
        if (HasFunds)
        {
            // Any other column of the fund then only checks their sum.
            StatedFund = [.. found[(int)InforceField.Fund].Except(Funds)];
            found[(int)InforceField.Fund] = [.. Funds.Where(column => column >= 0).Distinct()];
        }

        months = [.. InforceFields.All.Select(FindMonths)];
        factors = new double?[header.Count];
        foreach (InforceField field in InforceFields.Figures)
        {
            foreach (int column in this[field].Concat(field == InforceField.Fund ? StatedFund : []))
            {
                factors[column] = field.IsMoney()
                    ? settings.Money ?? FactorInHeading(column, field)
                    : FactorInHeading(column, field);
            }
        }
    }

    /// <summary>The column of each of the spec's funds, or −1.</summary>
    public int[] Funds { get; }

    public FundCompanions Companions { get; }

    public bool HasFunds => Funds.Any(column => column >= 0);

    /// <summary>Those that give the whole fund, or other parts of it, beside the columns of the spec's funds.</summary>
    public int[] StatedFund { get; } = [];

    /// <summary>Those that are neither read nor ignored by a setting.</summary>
    public int[] Unused =>
        [.. free.Except(found.SelectMany(columns => columns)).Except([.. StatedFund, .. Companions.Columns])];

    /// <summary>Each column that has a unit, or whose meaning is not its heading. The premium is seldom used.</summary>
    public IEnumerable<string> Readings =>
        InforceFields
            .All.Where(each => this[each].Length > 0 && each != InforceField.Premium)
            .Select(Reading)
            .OfType<string>();

    public int[] this[InforceField field] => found[(int)field];

    /// <summary>The first row with two headings that are known, or named by a setting.</summary>
    public static StackedHeader? FindHeader(Row[] top, InforceSettings settings, FileFaults faults)
    {
        int Known(Headings row)
        {
            int[] mapped = row.Matching([
                .. settings.Columns.Values.SelectMany(headings => headings),
                .. settings.Funds,
            ]);
            return row.Named.Count(column => mapped.Contains(column) || InforceHeadings.IsKnown(NameOf(row, column)));
        }

        return StackedHeader.Find(top, Known, enough: 2, faults);
    }

    /// <summary>In the unit of a time or a rate.</summary>
    public int Months(InforceField field) => months[(int)field];

    /// <summary>What a column's amounts are multiplied by, or its rates divided by; null where nothing says.</summary>
    public double? Factor(int column) => factors[column];

    /// <summary>Whether a time is in the contracts' periods only because its heading is the field's own name.</summary>
    public bool IsUnitAssumed(InforceField field) => this[field] is [var column] && StatedMonths(column, field) is null;

    /// <summary>
    /// In a header of several rows the full name says more, as "Issue" over "Age" does, if it is a known one.
    /// </summary>
    private static string NameOf(Headings header, int column) =>
        InforceHeadings.IsKnown(header.FullName(column)) ? header.FullName(column) : header[column];

    private double? FactorInHeading(int column, InforceField field) =>
        InforceHeadings.UnitOf(header[column], field).Factor
        ?? InforceHeadings.UnitOf(header.FullName(column), field).Factor;

    private bool HasOwnName(int column, InforceField field) => header.KeyOf(column) == Headings.Key(field.Name());

    private string? Reading(InforceField field)
    {
        int[] columns = this[field];
        List<string> words = [];
        if (!HasOwnName(columns[0], field))
        {
            string source =
                columns.Length > 2
                    ? $"{header.List(columns[..1])} to {header.List(columns[^1..])}"
                    : header.List(columns);
            words.Add($"from {source}");
        }

        if (
            !field.IsRate()
            && columns.Select(Factor).FirstOrDefault(factor => factor is not (null or 1)) is { } multiplier
        )
        {
            words.Add($"in {HeadingUnit.AmountName(multiplier)}");
        }

        if (field.IsTime() || field.IsRate())
        {
            string unit = ScenarioTable.UnitName(Months(field));
            words.Add(field.IsTime() ? $"in {unit}s" : $"a {unit}");
        }

        return words.Count == 0 ? null : $"{field.Name()} {string.Join(' ', words)}";
    }

    private int[] Find(InforceField field)
    {
        string setting = $"book.columns.{field.Name()}";
        if (settings.Columns.TryGetValue(field, out string[]? given))
        {
            bool passedOver = given is ["none"] && header.Matching("none").Length == 0 && !field.IsRequired();
            return passedOver ? [] : [.. given.Select(name => header.Find(setting, name)).Distinct()];
        }

        bool isOfLifetimeBenefit =
            field is InforceField.FirstWithdrawalAge or InforceField.SecondIssueAge or InforceField.SecondSex;
        if (isOfLifetimeBenefit && !settings.HasLifetimeBenefits)
        {
            return [];
        }

        int[] numbered =
            field == InforceField.Fund ? [.. free.Where(column => InforceHeadings.IsNumberedFund(names[column]))] : [];
        int[] named = [.. free.Where(column => InforceHeadings.IsUsual(names[column], field) && Suits(column, field))];
        if (named.Length + numbered.Length == 0)
        {
            named = Variants(field);
        }

        if (field == InforceField.Premium)
        {
            return named.Length == 1 ? named : [];
        }

        if (named.Length + Math.Min(numbered.Length, 1) > 1)
        {
            faults.Add(
                header.Line,
                $"{header.List([.. named, .. numbered])} could each be the {field.Name()}; "
                    + $"set {setting} to the one that is"
            );
        }
        else if (named.Length + numbered.Length == 0 && field.IsRequired() && !(field == InforceField.Fund && HasFunds))
        {
            faults.Add(
                header.Line,
                $"no column is recognised as the {field.Name()}; set {setting} to one of {header.List(header.Named)}"
            );
        }

        return [.. named, .. numbered];
    }

    /// <summary>
    /// A field that has a default takes a variant only if nothing about it is in doubt. Otherwise that gets a warning.
    /// </summary>
    private int[] Variants(InforceField field)
    {
        int[] variants =
        [
            .. free.Where(column => InforceHeadings.IsVariant(names[column], field) && Suits(column, field)),
        ];
        bool plain = variants is [var only] && (!field.IsRate() || StatedMonths(only, field) is not null);
        return plain || field.IsRequired() ? variants : [];
    }

    /// <summary>A heading such as "rider fee" could be either of two fees, and is given to only one.</summary>
    private bool Suits(int column, InforceField field)
    {
        string name = names[column];
        bool isOnGuarantee =
            settings.HasRiderFees
            && InforceHeadings.IsVariant(name, InforceField.RiderFee)
            && !InforceHeadings.IsFeeOnFund(name);
        return field switch
        {
            InforceField.RiderFee => isOnGuarantee,
            InforceField.NetFee => !isOnGuarantee,
            _ => true,
        };
    }

    private int? StatedMonths(int column, InforceField field) =>
        settings.Units.GetValueOrDefault(field.UnitSetting())
        ?? InforceHeadings.MonthsIn(names[column], field, settings.Months)
        ?? InforceHeadings.MonthsIn(header.FullName(column), field, settings.Months);

    /// <summary>
    /// A column with the field's own name is in the contracts' period. Any other must say, since a wrong guess is out
    /// twelvefold.
    /// </summary>
    private int FindMonths(InforceField field)
    {
        if (!(field.IsTime() || field.IsRate()) || this[field] is not [var column, ..])
        {
            return settings.Months;
        }

        int? stated = StatedMonths(column, field);
        if (stated is null && !HasOwnName(column, field))
        {
            faults.Add(
                header.Line,
                $"{header.Place(column)} does not say its unit; "
                    + $"set book.units.{field.UnitSetting()} to month, quarter or year, "
                    + $"or book.columns.{field.Name()} to none if it is something else"
            );
        }

        return stated ?? settings.Months;
    }
}
