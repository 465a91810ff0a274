using Nestor.Files.Mortality;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>A policy as its row has it. Times are in the contracts' periods and rates are per period; null is an empty cell, or no column.</summary>
public sealed class InforceRow(int line, string id, string product, string sex, double[] figures)
{
    public int Line => line;

    /// <summary>Its own, or a count from 1.</summary>
    public string Id => id;

    public string Product => product;

    public string SexText => sex;

    public Sex? Sex => Sexes.Parse(sex);

    /// <summary>Dates have been turned into the issue age, the time elapsed and the time remaining.</summary>
    public double? this[InforceField field]
    {
        get => figures[field - InforceField.Fund] is var figure && double.IsNaN(figure) ? null : figure;
        internal set => figures[field - InforceField.Fund] = value ?? double.NaN;
    }
}

/// <summary>A table with a row for each policy in force.</summary>
public sealed class InforceFile
{
    private static readonly InforceField[] Figures = [.. Enum.GetValues<InforceField>().Where(field => field >= InforceField.Fund)];
    private static readonly string[] TimeWords = ["date", "month", "year", "dur", "issue"];
    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly Headings header;
    private readonly InforceColumns columns;
    private readonly InforceSettings settings;
    private readonly Dictionary<string, string> labels = [];

    private InforceFile(TableReader table, FileFaults faults, InforceSettings settings)
    {
        (this.table, this.faults, this.settings) = (table, faults, settings);
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        int titles = Array.FindIndex(top, row => InforceColumns.IsHeader(new Headings(row, faults), settings));
        header = new Headings(titles >= 0 ? top[titles] : throw faults.Fatal(1, "no header was found; it needs the columns fund and guarantee, or book.columns to name them"), faults);
        table.Skip(titles + 1);
        columns = new InforceColumns(header, faults, settings);
        var dates = new InforceDates(table, header, columns, faults, settings);
        Dictionary<string, int> lines = [];
        while (table.Next())
        {
            InforceRow row = Rows.Count < settings.MostPolicies ? ReadRow() : throw faults.Fatal(table.Line, $"there are more than the limit of {settings.MostPolicies:N0} policies");
            string? fault = table.Width > header.Count ? FileFaults.TooWide(table.Width, header.Count)
                : row.Id.Length is 0 or > 100 || row.Product.Length > 100 || (row.Id + row.Product).Any(char.IsControl) ? "a policy needs an id, and that and its product have at most 100 printable characters"
                : !lines.TryAdd(row.Id, row.Line) ? $"policy {FileFaults.Quote(row.Id)} is also on line {lines[row.Id]}; if the rows do differ, set book.columns.id to none" : null;
            if (fault is not null)
            {
                faults.Add(table.Line, fault);
            }

            Rows.Add(row);
            dates.Read();
        }

        faults.ThrowIfAny();
        Warnings.AddRange(Rows.Count > 0 ? dates.Apply(Rows) : throw faults.Fatal(header.Line, "there are no policies under the header"));
        if (Rows.Count > 3 && Rows[^1][InforceField.Fund] is > 0 and var last && Math.Abs(Rows.Sum(row => row[InforceField.Fund] ?? 0) - (2 * last)) < 1e-6 * last)
        {
            Warnings.Add($"In {faults.Name}, the fund on line {Rows[^1].Line} is the sum of those above. If that row is a total, delete it.");
        }

        Rows = [.. RowLabels.Order([.. Rows.Select(row => row.Id)], alphabetical: true).Select(place => Rows[place])];
        Describe(dates, titles);
    }

    /// <summary>In the order of their ids, so that the order of the rows changes no result.</summary>
    public List<InforceRow> Rows { get; } = [];

    public string Description { get; private set; } = "";

    public List<string> Warnings { get; } = [];

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static InforceFile Read(Func<Stream> open, string name, InforceSettings settings, CancellationToken cancellation = default)
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        return new InforceFile(table, faults, settings);
    }

    public bool Has(InforceField field) => columns[field].Length > 0;

    private InforceRow ReadRow()
    {
        string Text(InforceField field) => columns[field] is [var column] ? table[column].ToString() : "";
        string Shared(string label) => labels.TryAdd(label, label) ? label : labels[label];
        return new InforceRow(table.Line, Has(InforceField.Id) ? Text(InforceField.Id) : $"{Rows.Count + 1}", Shared(Text(InforceField.Product)), Shared(Text(InforceField.Sex)), Array.ConvertAll(Figures, Figure));
    }

    private double Figure(InforceField field)
    {
        double? sum = null;
        foreach (int column in columns[field])
        {
            bool percent = field >= InforceField.GrossFee && header.KeyOf(column).Contains('%');
            if (table.Number(column, out double number, percent ? 100 : 1) is not { } fault)
            {
                sum = (sum ?? 0) + (percent ? number / 100 : number);
            }
            else if (!NumberText.IsMissing(table[column]))
            {
                faults.Add(table.Line, $"{header.Place(column)} {fault}");
            }
        }

        double units = (double)columns.Months[(int)field] / settings.Months;
        return (units == 1 ? sum : field switch
        {
            InforceField.RollUp => sum > -1 ? Math.Pow(1 + sum.Value, 1 / units) - 1 : sum,
            >= InforceField.GrossFee => sum / units,
            _ => sum * units,
        }) ?? double.NaN;
    }

    private void Describe(InforceDates dates, int titles)
    {
        int[] unused = columns.Unused, charges = [.. unused.Where(column => header.KeyOf(column).Contains("fee"))];
        string?[] notes =
        [
            dates.AsOf is { } day ? $"valued at {day:yyyy-MM-dd}" : null, string.Join(", ", columns.Readings),
            columns[InforceField.Fund].Length > 1 ? $"the {columns[InforceField.Fund].Length} funds are summed into the one index" : null,
            Has(InforceField.Elapsed) || Has(InforceField.IssueDate) ? null : "no column gives the time since issue, so it is 0 unless the term and the time left show it",
            unused.Length > 0 ? $"not used: {(unused.Length > 8 ? $"{header.List(unused[..6])} and {unused.Length - 6} more" : header.List(unused))}" : null,
            titles > 0 ? FileFaults.Title(titles) : null, .. dates.Notes, $"saved as {table.Format}",
        ];
        Description = string.Join("; ", notes.Where(note => note?.Length > 0));
        int[] telling = [.. unused.Where(column => header.KeyOf(column) is var key
            && (key.Contains("status") || (!Has(InforceField.Elapsed) && !Has(InforceField.IssueDate) && TimeWords.Any(key.Contains))))];
        Warnings.AddRange(telling.Length > 0 ? [$"{header.List(telling)} in {faults.Name} is not used: every row is a policy in force, and book.columns names the columns of times."] : []);
        Warnings.AddRange(charges.Length > 0 ? [$"{header.List(charges[..1])}{(charges.Length > 1 ? $" and {charges.Length - 1} more like it" : "")} in {faults.Name} is not charged to the fund. book.columns names the columns of fees."] : []);
    }
}
