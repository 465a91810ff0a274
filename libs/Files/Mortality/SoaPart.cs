using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>One of the numbered tables in a file of the Society of Actuaries, as it is listed.</summary>
internal sealed class SoaPart(FileFaults faults)
{
    private int axesLine;
    private string[] axes = [];
    private int? scaledOnLine;

    public string Description { get; private set; } = "";

    /// <summary>Whether it has a second axis, of durations or of years.</summary>
    public bool IsGrid { get; set; }

    public bool IsByYear => axes is [_, var second] && Headings.Key(second) is "year" or "calendaryear";

    public bool IsSelect => IsGrid && !IsByYear;

    /// <summary>Each with its duration or year, which is 0 where there is only the axis of ages.</summary>
    public List<(int Line, double Age, (double Column, double Rate)[] Cells)> Rows { get; } = [];

    public ListedAge? StatedAge =>
        Headings.Key(axes.FirstOrDefault("")) switch
        {
            "issueage" or "ageatissue" or "entryage" => ListedAge.Issue,
            "attainedage" => ListedAge.Attained,
            _ => null,
        };

    public void Note(int line, string key, string[] values)
    {
        string value = values.FirstOrDefault("").Trim();
        if (key == "tabledescription")
        {
            Description = value;
        }
        else if (key == "axisname")
        {
            axesLine = line;
            axes = values;
        }
        else if (key == "scalingfactor" && value.Trim('0', '.', ',').Length > 0)
        {
            scaledOnLine = line;
        }
    }

    /// <summary>Checks it only now, since a table that is not chosen may be of anything.</summary>
    public RatesByAge Read(MortalitySettings settings)
    {
        CheckAxes(settings);
        IEnumerable<int> years = IsByYear ? Rows.SelectMany(row => row.Cells).Select(cell => (int)cell.Column) : [];
        int? year =
            IsByYear || settings.Year is not null
                ? TableChoice.Year(years, settings.Year, faults, "it has several years")
                : null;
        var rates = new RatesByAge(faults);
        foreach (var (line, age, cells) in Rows)
        {
            var wanted = cells
                .Where(cell => year is null || cell.Column == year)
                .OrderBy(cell => cell.Column)
                .ToArray();
            if (
                IsSelect
                && wanted.Index().Any(cell => cell.Item.Column != wanted[0].Column + cell.Index || wanted[0].Column > 1)
            )
            {
                throw faults.Fatal(line, "the durations must count from 1 with none missing");
            }

            if (!IsSelect && wanted.Skip(1).Any(cell => double.IsFinite(cell.Rate)))
            {
                faults.Add(line, $"the rates at age {age} have more columns than their table");
                continue;
            }

            // Select rates stop where they would pass the last age.
            int count = Array.FindLastIndex(wanted, cell => double.IsFinite(cell.Rate)) + 1;
            rates.Add(line, age, [.. wanted.Take(count).Select(cell => cell.Rate / (settings.RatesPer ?? 1))]);
        }

        faults.ThrowIfAny();
        if (rates.Count <= 0)
        {
            throw faults.Fatal("its table has no rates");
        }

        return rates;
    }

    public void CheckAxes(MortalitySettings settings)
    {
        if (scaledOnLine is { } line && settings.RatesPer is null)
        {
            throw faults.Fatal(
                line,
                "the scaling factor is not 0; set rates_per to what the rates must be divided by, such as 1000"
            );
        }

        bool byAge = axes.Length == 0 || Headings.Key(axes[0]) == "age" || StatedAge is not null;
        bool byDuration = axes is [_, var second] && Headings.Key(second) == "duration";
        if (!byAge || !(axes.Length < 2 || byDuration || (IsByYear && settings.Year is not null)))
        {
            string advice = byAge && IsByYear ? "; set year to choose one" : "";
            throw faults.Fatal(
                axesLine,
                $"the table is by {FileFaults.List(axes)}, not by age, or by age and duration{advice}"
            );
        }
    }
}
