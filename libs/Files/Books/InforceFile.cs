using Nestor.Files.Mortality;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>A table with a row for each policy in force.</summary>
public sealed class InforceFile
{
    internal const int LongestLabel = 100;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly Headings header;
    private readonly InforceColumns columns;
    private readonly InforceSettings settings;
    private readonly UnusedInforceColumns unused;
    private readonly InforcePlausibility plausibility;

    /// <summary>So that a million rows share a few strings.</summary>
    private readonly Dictionary<string, string> labels = [];

    private InforceFile(TableReader table, FileFaults faults, InforceSettings settings)
    {
        this.table = table;
        this.faults = faults;
        this.settings = settings;
        StackedHeader top = InforceColumns.FindHeader([.. table.Peek(0, TableLimits.TitleRows)], settings, faults)
            ?? throw faults.Fatal(
                1,
                "no header was found; it needs the columns fund and guarantee, or book.columns to name them"
            );
        header = top.Headings;
        table.StartAt(top.Last + 1);
        columns = new InforceColumns(header, faults, settings);
        faults.ThrowIfAny();
        unused = new UnusedInforceColumns(header, columns, settings.Funds, faults.Name);
        var dates = new InforceDates(table, header, columns, faults, settings);
        List<InforceRow> rows = ReadRows(dates);
        Warnings.AddRange(dates.Apply(rows));
        ApplyUnitOfWholeTable(rows, $"{top.Title}\n{table.FootnoteText}");
        Warnings.AddRange(unused.Warnings());
        if (unused.FundWarning() is { } ofFunds)
        {
            Warnings.Add(ofFunds);
        }

        Warnings.AddRange(SettingWarnings());
        plausibility = new InforcePlausibility(rows, header, columns, faults.Name, settings.Months);
        Rows = [.. RowLabels.Order([.. rows.Select(row => row.Id)], alphabetical: true).Select(place => rows[place])];
        Description = string.Join("; ", Notes(dates).Concat([.. top.Notes, .. dates.Notes, table.Description]));
    }

    /// <summary>In the order of their ids, so that the order of the rows changes no result.</summary>
    public List<InforceRow> Rows { get; }

    public string Description { get; }

    /// <summary>The description, after the number of policies.</summary>
    public string Summary => $"{Rows.Count:N0} {(Rows.Count == 1 ? "policy" : "policies")}; {Description}";

    /// <summary>Those that do not depend on the spec's products.</summary>
    public List<string> Warnings { get; } = [];

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static InforceFile Read(
        Func<Stream> open,
        string name,
        InforceSettings settings,
        CancellationToken cancellation = default
    )
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        return new InforceFile(table, faults, settings);
    }

    /// <summary>Whether it has a column for any of the spec's funds.</summary>
    public bool HasFunds => columns.HasFunds;

    /// <inheritdoc cref="FundCompanions.YearlyFees"/>
    public IReadOnlyList<double?> YearlyFundFees => columns.Companions.YearlyFees;

    /// <summary>Whether it has a column for any of these.</summary>
    public bool Has(params ReadOnlySpan<InforceField> fields)
    {
        foreach (InforceField field in fields)
        {
            if (columns[field].Length > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the settings say that it has no column, so that its default is meant.</summary>
    public bool IsSetToNone(InforceField field) => !Has(field) && settings.Columns.ContainsKey(field);

    /// <summary>Those that depend on the spec's products.</summary>
    /// <param name="defaults">The fields that have no column, with what each is taken to be.</param>
    /// <param name="longestTerm">Of the products, in periods; null if one has none.</param>
    public IEnumerable<string> WarningsFor(IEnumerable<(InforceField Field, string Default)> defaults, int? longestTerm)
    {
        string? ofDefaults = unused.DefaultsWarning(defaults.Where(each => !IsSetToNone(each.Field)));
        return plausibility.Warnings(longestTerm).Append(ofDefaults).OfType<string>();
    }

    private IEnumerable<string> SettingWarnings()
    {
        bool isNetFeeGuessed = !settings.HasRiderFees && !settings.Columns.ContainsKey(InforceField.NetFee);
        if (isNetFeeGuessed && columns[InforceField.NetFee] is [var fee] && header[fee] == InforceField.RiderFee.Name())
        {
            yield return $"'rider_fee' in {faults.Name} is read as the net fee, which is charged on the fund. "
                + "Name it under book.columns, as net_fee to confirm that, "
                + "or as rider_fee to charge it on the guarantee.";
        }

        // If one is misspelt, the column that was meant may be read after all.
        string[] absent = [.. settings.Ignored.Where(heading => header.Matching(heading).Length == 0)];
        if (absent.Length > 0)
        {
            yield return $"book.ignore lists {FileFaults.List(absent)}, but {faults.Name} has no such column. "
                + "Correct the spelling, or remove it from the list.";
        }
    }

    private List<InforceRow> ReadRows(InforceDates dates)
    {
        List<InforceRow> rows = [];
        Dictionary<string, int> lines = [];
        List<int> unknownFunds = [];
        while (table.Next())
        {
            if (rows.Count == settings.MostPolicies)
            {
                throw faults.Fatal(table.Line, $"there are more than the limit of {settings.MostPolicies:N0} policies");
            }

            InforceRow row = ReadRow(number: rows.Count + 1);
            if (Fault(row, lines) is { } fault)
            {
                faults.Add(table.Line, fault);
            }

            rows.Add(row);
            dates.Read();
            unused.Observe(table);
            if (HasUnknownFund())
            {
                unknownFunds.Add(table.Line);
            }

            if (!RowLabels.IsTotal(row.Id))
            {
                columns.Companions.Observe(table, faults);
            }
        }

        faults.ThrowIfAny();
        if (rows.Count <= 0)
        {
            throw faults.Fatal(header.Line, "there are no policies under the header");
        }

        if (unknownFunds.Count > 0)
        {
            Warnings.Add(
                $"In {faults.Name}, on {RowLabels.Lines(unknownFunds)}: a fund's amount is marked as not available, "
                    + "and is taken to be 0."
            );
        }

        return rows;
    }

    /// <summary>Whether a fund's cell is such as n/a or NaN, and no column of the whole fund checks the sum.</summary>
    private bool HasUnknownFund()
    {
        bool IsUnknown(int column) => table[column] is [not '-', _, ..] && NumberText.IsMissing(table[column]);
        return columns.StatedFund.Length == 0 && columns.Funds.Any(IsUnknown);
    }

    /// <param name="lines">Of the ids so far, to which this adds.</param>
    private string? Fault(InforceRow row, Dictionary<string, int> lines)
    {
        if (table.Width > header.Count)
        {
            return FileFaults.TooWide(table.Width, header.Count);
        }

        if (row.Id.Length == 0 && Enumerable.Range(0, table.Width).Any(column => RowLabels.IsSummary(table[column])))
        {
            return "this is a row of totals, not a policy; delete it";
        }

        if (
            row.Id.Length is 0 or > LongestLabel
            || row.Product.Length > LongestLabel
            || (row.Id + row.Product).Any(char.IsControl)
        )
        {
            return $"a policy needs an id, and its id and its product may each have at most "
                + $"{LongestLabel} printable characters";
        }

        if (!lines.TryAdd(row.Id, row.Line))
        {
            return $"policy {FileFaults.Quote(row.Id)} is also on line {lines[row.Id]}. "
                + "If these are different policies, set book.columns.id to none. "
                + "If they are the funds or the dates of one policy, make them one row";
        }

        return null;
    }

    private InforceRow ReadRow(int number)
    {
        string Text(InforceField field) => columns[field] is [var column] ? table[column].ToString() : "";
        string Shared(string label) => labels.TryAdd(label, label) ? label : labels[label];
        string id = Has(InforceField.Id) ? Text(InforceField.Id) : $"{number}";
        return new InforceRow(
            table.Line,
            id,
            Shared(Text(InforceField.Product)),
            Shared(Text(InforceField.Sex)),
            Array.ConvertAll(InforceFields.Figures, Figure)
        )
        {
            SecondSex = Has(InforceField.SecondSex) ? Sexes.Parse(Text(InforceField.SecondSex)) : null,
            Funds = columns.HasFunds ? Array.ConvertAll(columns.Funds, Amount) : [],
            StatedFund = StatedFund(),
        };
    }

    /// <summary>
    /// A fund that has no column, or an empty cell, holds 0. A cell at fault is reported with the whole fund.
    /// </summary>
    private double Amount(int column) =>
        column >= 0 && table.Number(column, out double number) is null ? number * (columns.Factor(column) ?? 1) : 0;

    /// <summary>
    /// Numbered columns that no fund of the spec names are more funds, and one other column is the total.
    /// </summary>
    private double? StatedFund()
    {
        if (columns.StatedFund.Length == 0)
        {
            return null;
        }

        bool areMoreFunds = InforceHeadings.IsNumberedFund(header[columns.StatedFund[0]]);
        return columns.StatedFund.Sum(Amount) + (areMoreFunds ? columns[InforceField.Fund].Sum(Amount) : 0);
    }

    /// <summary>NaN where it is missing.</summary>
    private double Figure(InforceField field)
    {
        double? sum = null;
        foreach (int column in columns[field])
        {
            if (Number(column, field) is { } number)
            {
                sum = (sum ?? 0) + number;
            }
        }

        if (sum is not { } figure)
        {
            return double.NaN;
        }

        double periodsInUnit = (double)columns.Months(field) / settings.Months;
        if (field == InforceField.RollUp && periodsInUnit != 1)
        {
            return figure > -1 ? Math.Pow(1 + figure, 1 / periodsInUnit) - 1 : figure;
        }

        return field.IsRate() ? figure / periodsInUnit : figure * periodsInUnit;
    }

    private double? Number(int column, InforceField field)
    {
        double factor = columns.Factor(column) ?? 1;

        // A cell's own percent sign takes the place of the unit in its heading.
        string? fault = table.Number(column, out double number, percentScale: field.IsRate() ? factor : 1);
        if (fault is null)
        {
            return field.IsRate() ? number / factor : number * factor;
        }

        // The premium is needed only for new business, so elsewhere its cells may hold anything.
        if (field != InforceField.Premium && !NumberText.IsMissing(table[column]))
        {
            faults.Add(table.Line, $"{header.Place(column)} {fault}");
        }

        return null;
    }

    /// <summary>A title or a footnote may give the unit of all the money whose headings give none.</summary>
    private void ApplyUnitOfWholeTable(List<InforceRow> rows, string text)
    {
        InforceField[] fields =
        [
            .. InforceFields.Figures.Where(field =>
                field.IsMoney() && Has(field) && columns[field].All(column => columns.Factor(column) is null)
            ),
        ];
        if (fields.Length == 0)
        {
            return;
        }

        string headings = header.List(fields.SelectMany(field => columns[field]));
        if (UnitsInProse.OfAllAmounts(text) is not { } multiplier)
        {
            if (
                UnitsInProse.MentionOfScale($"{text}\n{table.SheetName}\n{string.Join('\n', unused.UnitLabels)}") is
                { } mention
            )
            {
                Warnings.Add(
                    $"{faults.Name} says {FileFaults.Quote(mention)}, "
                        + "but not clearly that all amounts are in that unit, "
                        + $"so {headings} are used as they are. "
                        + "Set book.units.money to what they must be multiplied by: 1000 for thousands, or 1."
                );
            }

            return;
        }

        foreach (InforceRow row in rows)
        {
            Array.ForEach(fields, field => row[field] *= multiplier);
            if (fields.Contains(InforceField.Fund))
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply(row.Funds, multiplier, row.Funds);
                row.StatedFund *= multiplier;
            }
        }

        Warnings.Add(
            $"The text around the table in {faults.Name} says that amounts are in "
                + $"{HeadingUnit.AmountName(multiplier)}, so "
                + $"{headings} are multiplied by {multiplier:N0}. "
                + $"Set book.units.money to {multiplier:0} to confirm that, or to 1."
        );
    }

    private IEnumerable<string> Notes(InforceDates dates)
    {
        if (dates.AsOf is { } day)
        {
            yield return $"valued at {day:yyyy-MM-dd}";
        }

        if (string.Join(", ", columns.Readings) is [_, ..] readings)
        {
            yield return readings;
        }

        if (columns[InforceField.Fund].Length > 1 && !columns.HasFunds)
        {
            yield return $"the {columns[InforceField.Fund].Length} funds are "
                + $"summed{(settings.Funds.Length > 1 ? "" : " into the one index")}";
        }

        if (!Has(InforceField.Elapsed, InforceField.IssueDate))
        {
            yield return "no column gives the time since issue, so it is the term less the time left, or else 0";
        }

        IEnumerable<int> read = InforceFields
            .All.Where(field => field != InforceField.Premium || Rows.Any(row => row[InforceField.Fund] == 0))
            .SelectMany(field => columns[field]);
        if (
            header.Named.Except([.. read, .. columns.StatedFund, .. columns.Companions.Columns]).ToArray()
            is [_, ..] rest
        )
        {
            yield return "not used: "
                + $"{(rest.Length > 8 ? $"{header.List(rest[..6])} and {rest.Length - 6} more" : header.List(rest))}";
        }
    }
}
