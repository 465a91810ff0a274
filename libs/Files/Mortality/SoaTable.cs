using Nestor.Files.Tables;
using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>
/// A file as the Society of Actuaries publishes it. Each table is by age, or select and then ultimate.
/// </summary>
internal sealed class SoaTable(FileFaults faults)
{
    private static readonly string[] OtherContents =
    [
        "Scale",
        "Termination",
        "Claim",
        "Selection",
        "Remarriage",
        "Recovery",
        "Premium",
    ];

    private string title = "";
    private string description = "";
    private (int Line, string Kind)? content;

    public List<SoaPart> Parts { get; } = [];

    public string Title => title;

    /// <summary>
    /// Takes an item of metadata: the file's own until a part has been started, and then that part's.
    /// </summary>
    public void Note(int line, string name, params string[] values)
    {
        string key = Headings.Key(name);
        string value = values.FirstOrDefault("").Trim();
        if (key == "contenttype")
        {
            content = (line, value);
        }
        else if (key == "tablename")
        {
            title = value;
        }
        else if (Parts.Count > 0)
        {
            Parts[^1].Note(line, key, values);
        }
        else if (key == "tabledescription")
        {
            description = value;
        }
    }

    /// <summary>The rates of a projection scale by age alone.</summary>
    public IEnumerable<(int Line, double Age, double Rate)> ScaleRows()
    {
        if (content is var (line, kind) && !kind.Contains("Scale"))
        {
            throw faults.Fatal(line, $"this is a table of {FileFaults.Quote(kind)}, not a projection scale");
        }

        if (Parts is not [{ IsGrid: false } part])
        {
            throw faults.Fatal(
                "a scale must be one table by age alone; for a scale by age and year, list one year's rates"
            );
        }

        part.CheckAxes(new MortalitySettings());
        return part.Rows.Where(row => row.Cells.Length > 0).Select(row => (row.Line, row.Age, row.Cells[0].Rate));
    }

    /// <param name="format">How the file was saved.</param>
    public MortalityFile ToFile(MortalitySettings settings, string format)
    {
        if (content is var (line, kind) && OtherContents.Any(kind.Contains))
        {
            string advice = kind.Contains("Scale") ? "; name it under mortality.improvement" : "";
            throw faults.Fatal(line, $"this is a table of {FileFaults.Quote(kind)}, not of mortality{advice}");
        }

        if (settings.Column is not null)
        {
            throw faults.Fatal(
                "column is set, but the Society's files have none to choose; set table_name to choose a table"
            );
        }

        if (settings.TableName is null && Parts is [{ IsByYear: true } first, ..])
        {
            first.CheckAxes(settings);
        }

        List<(SoaPart? Select, SoaPart? Ultimate)> tables = Tables();
        string[] names =
        [
            .. tables.Select(each => (each.Select ?? each.Ultimate)!.Description is [_, ..] own ? own : title),
        ];
        int chosen = TableChoice.Table(names, settings.TableName, faults);
        var (select, ultimate) = tables[chosen];
        List<string> notes =
        [
            .. new[] { title, tables.Count > 1 ? names[chosen] : "" }
                .Where(name => name.Length > 0)
                .Select(name => FileFaults.Quote(name)),
        ];
        List<string> warnings = [];
        LifeTable table = ultimate?.Read(settings).ToTable() ?? new LifeTable(0, []);
        if (select is not null)
        {
            var listed = new SelectTable(select.Read(settings).Rows, table, faults.Name) { Stated = select.StatedAge };
            table = listed.ToLifeTable(settings with { UltimateBy = settings.UltimateBy ?? ultimate?.StatedAge });
            notes.AddRange(listed.Notes);
            warnings.AddRange(listed.Warnings);
        }

        if (table.Rates.Length > 0)
        {
            notes.Add(
                $"ages {table.FirstAge} to {table.FirstAge + table.Rates.Length - 1}"
                    + $"{(settings.Year is { } year ? $" in {year}" : "")}"
            );
        }

        bool? nearest = settings.NearestBirthday
            ?? AgeBasis.StatedIn([tables.Count > 1 ? names[chosen] : "", title, description, names[chosen]]);
        notes.Add(AgeBasis.Describe(nearest ?? false) + (nearest is null ? ", which is assumed" : ""));
        if (nearest is null)
        {
            warnings.Add(
                $"{faults.Name} does not state its age basis, so age at the last birthday is assumed. "
                    + "Set nearest_birthday to true or false to say which it is."
            );
        }

        Sex? sex = (tables.Count > 1 ? Sexes.In(names[chosen]) : null) ?? Sexes.In(title);
        return new MortalityFile(
            table with
            {
                NearestBirthday = nearest ?? false,
            },
            null,
            null,
            sex,
            $"{string.Join(", ", notes)}; {format}"
        )
        {
            Warnings = [.. Plausibility.Warnings(table, faults.Name), .. warnings],
        };
    }

    /// <summary>
    /// Each select part goes with the next part that is by age alone, which is then no table of its own.
    /// </summary>
    private List<(SoaPart? Select, SoaPart? Ultimate)> Tables()
    {
        List<(SoaPart?, SoaPart?)> tables = [];
        foreach (var (i, part) in Parts.Index())
        {
            if (part.IsSelect)
            {
                tables.Add((part, Parts.Skip(i).FirstOrDefault(later => !later.IsSelect)));
            }
            else if (i == 0 || !Parts[i - 1].IsSelect)
            {
                tables.Add((null, part));
            }
        }

        if (tables.Count <= 0)
        {
            throw faults.Fatal("it holds no table of rates");
        }

        return tables;
    }
}
