using Nestor.Files.Tables;
using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>
/// A table of ages and rates, with a column for the sex or a column of rates for each, and perhaps by duration.
/// </summary>
internal sealed class PlainRates
{
    /// <summary>
    /// A chance of surviving, or a count of survivors, is far above this at any age under <see cref="OldAge"/>.
    /// </summary>
    private const double MostYoungRate = 0.3;
    private const int OldAge = 70;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly MortalitySettings settings;
    private readonly Headings header;
    private readonly PlainColumns columns;
    private readonly List<PlainRow> rows;
    private readonly string title;
    private readonly bool hasRowForEachDuration;
    private readonly Dictionary<int, double> divisors;
    private readonly List<string> notes = [];
    private readonly List<string> warnings = [];

    public PlainRates(TableReader table, FileFaults faults, MortalitySettings settings)
    {
        this.table = table;
        this.faults = faults;
        this.settings = settings;
        List<PlainSection> sections = PlainSection.ReadAll(table, faults);
        PlainSection section = sections[0];
        if (sections.Count > 1)
        {
            string[] names =
            [
                .. sections.Select(each =>
                    each.Top.Title is [_, ..] own ? own.Replace('\n', ' ') : $"from line {each.Header.Line}"
                ),
            ];
            int chosen = TableChoice.Table(names, settings.TableName, faults);
            section = sections[chosen];
            notes.Add(FileFaults.Quote(names[chosen]));
        }

        header = section.Header;
        title = section.Top.Title;
        if (section.Rows.Count == 0)
        {
            throw faults.Fatal(header.Line, "there are no rates under the header");
        }

        columns = new PlainColumns(section, faults, settings);
        var choice = new PlainRowChoice(header, columns, faults, settings);
        rows = choice.Choose(section.Rows, sections.Count > 1 ? null : settings.TableName);
        notes.AddRange(choice.Notes);
        hasRowForEachDuration = columns.Duration >= 0 && columns.Rates.Length == 1 && choice.AgesRepeat(rows);
        divisors = columns.Rates.ToDictionary(column => column, Divisor);
    }

    public MortalityFile Read()
    {
        bool? nearest = settings.NearestBirthday ?? AgeBasis.StatedIn([title, header.FullName(columns.Age)]);
        ILookup<Sex?, ListedRate> bySex = rows.SelectMany(RatesOf).ToLookup(rate => rate.Sex);
        faults.ThrowIfAny();
        LifeTable? Of(Sex? sex) =>
            bySex[sex].Any() ? Checked(ToTable([.. bySex[sex]])) with { NearestBirthday = nearest ?? false } : null;
        LifeTable? anybody = Of(null);
        LifeTable? male = Of(Sex.Male);
        LifeTable? female = Of(Sex.Female);
        LifeTable any = anybody
            ?? male
            ?? female
            ?? throw faults.Fatal(header.Line, "there are no rates under the header");
        string whose = (male, female) switch
        {
            (null, null) => "",
            _ when anybody is not null => male is null ? " for women and for others" : " for men and for others",
            (_, null) => " for men",
            (null, _) => " for women",
            _ => " for each sex",
        };
        notes.Insert(
            0,
            $"ages {any.FirstAge} to {any.FirstAge + any.Rates.Length - 1}{whose}, from {header.List(columns.Rates)}"
        );
        Describe(nearest);
        return new MortalityFile(
            anybody,
            male,
            female,
            anybody is null ? null : Sexes.In(title),
            string.Join("; ", notes.Distinct())
        )
        {
            Warnings = [.. warnings.Distinct()],
        };
    }

    private void Describe(bool? nearest)
    {
        notes.AddRange(
            divisors.Values.Where(divisor => divisor != 1).Select(divisor => $"the rates are per {divisor:N0}")
        );
        if (columns.Rates.Any(columns.IsCentral))
        {
            notes.Add("each central rate m gives the chance 1 - exp(-m)");
        }

        if (
            columns.Rates.Any(column =>
                Headings.Words(header.FullName(column)).Any(word => word is "monthly" or "quarterly")
            )
        )
        {
            warnings.Add(
                $"{header.List(columns.Rates)} in {faults.Name} is used as the chance of dying in a year. "
                    + "A monthly rate q must be given as 1 - (1 - q)^12."
            );
        }

        if (nearest is { } stated)
        {
            notes.Add(AgeBasis.Describe(stated));
        }

        int[] unused = [.. columns.Others.Except([.. columns.Rates, hasRowForEachDuration ? columns.Duration : -1])];
        if (unused.Length > 0)
        {
            notes.Add($"not used: {header.List(unused)}");
        }

        notes.Add(table.Description);
    }

    /// <summary>
    /// A unit in the file is heeded unless the figures are chances already, as under "100% of the table".
    /// </summary>
    private double Divisor(int column)
    {
        if (settings.RatesPer is { } given)
        {
            return given;
        }

        double? own = HeadingUnit.OfRate(header[column]).Factor ?? HeadingUnit.OfRate(header.FullName(column)).Factor;
        string around = $"{string.Join(' ', header.Named.Select(header.FullName))} {title} {table.FootnoteText}";
        var figures = rows.Where(row => row[column] is { NotNumber: null, IsPercentage: false })
            .Select(row => (Age: PlainSection.AgeIn(row[columns.Age].Text) ?? -1, Rate: row[column].Number))
            .ToList();
        if (!Plausibility.LookLikeChances(figures))
        {
            return own ?? UnitsInProse.OfRates(around) ?? 1;
        }

        if (own is not null)
        {
            warnings.Add(
                $"{header.List([column])} in {faults.Name} seems to name a unit, "
                    + "but its figures look like chances already, and are used as they are. "
                    + $"Set rates_per to 1 or {own:0} to say which."
            );
        }

        return 1;
    }

    private IEnumerable<ListedRate> RatesOf(PlainRow row)
    {
        string sex = row[columns.Sex].Text;
        if (row.Cells.Length > header.Count)
        {
            faults.Add(row.Line, FileFaults.TooWide(row.Cells.Length, header.Count));
            yield break;
        }

        if (columns.Sex >= 0 && Sexes.Parse(sex) is null && !Sexes.IsBoth(sex))
        {
            faults.Add(row.Line, $"{header.Place(columns.Sex)} must be M or F, not {FileFaults.Quote(sex)}");
            yield break;
        }

        foreach (var (i, column) in columns.Rates.Index())
        {
            // A select table has no rates where a life would be too old or too young.
            if (columns.IsSelectGrid && NumberText.IsMissing(row[column].Text))
            {
                continue;
            }

            if (
                Age(row, columns.AgeFor(column)) is not { } age
                || Chance(row, column, age) is not { } chance
                || Duration(row, i) is not { } duration
            )
            {
                yield break;
            }

            yield return new ListedRate(row.Line, Sexes.Parse(sex) ?? columns.SexOf(column), age, duration, chance);
        }
    }

    private double? Age(PlainRow row, int column)
    {
        double? age = row[column].NotNumber is null ? row[column].Number : PlainSection.AgeIn(row[column].Text);
        if (age is null)
        {
            bool band = row[column].Text.AsSpan().ContainsAny('-', '–');
            faults.Add(
                row.Line,
                $"{header.Place(column)} {row[column].NotNumber}"
                    + $"{(band ? "; a table needs every age, not bands of them" : "")}"
            );
        }

        return age;
    }

    private double? Chance(PlainRow row, int column, double age)
    {
        PlainCell cell = row[column];
        if (cell.NotNumber is not null)
        {
            faults.Add(row.Line, $"{header.Place(column)} {cell.NotNumber}");
            return null;
        }

        double rate = cell.IsPercentage ? cell.Number : cell.Number / divisors[column];
        if (!columns.AreNamed && age < OldAge && rate > MostYoungRate)
        {
            throw faults.Fatal(
                row.Line,
                $"{header.Place(column)} is {cell.Number} at age {age}, too high for a yearly chance of dying; "
                    + (
                        columns.IsOfSurvival(column)
                            ? "it looks like a table of survival, so add a column qx, which is 1 - p(x) "
                                + "or 1 - l(x+1)/l(x)"
                            : "for rates per thousand, set rates_per to 1000; to use it as it is, name it in column"
                    )
            );
        }

        return columns.IsCentral(column) ? -double.ExpM1(-rate) : rate;
    }

    /// <summary>A number that puts the rates of an age in order. The ultimate rate has the highest.</summary>
    private int? Duration(PlainRow row, int placeOfColumn)
    {
        if (!hasRowForEachDuration)
        {
            return columns.IsSelectGrid ? placeOfColumn : 0;
        }

        string text = row[columns.Duration].Text;
        if (PlainColumns.IsUltimate(text))
        {
            return int.MaxValue;
        }

        if (PlainSection.AgeIn(text) is { } years && double.IsInteger(years) && years is >= 0 and <= RatesByAge.Oldest)
        {
            return (int)years;
        }

        faults.Add(
            row.Line,
            $"{header.Place(columns.Duration)} must be a whole number of years, not {FileFaults.Quote(text)}"
        );
        return null;
    }

    private LifeTable ToTable(ListedRate[] rates)
    {
        int[] durations = [.. rates.Select(rate => rate.Duration).Distinct().Order()];
        var ultimate = new RatesByAge(faults);
        foreach (ListedRate rate in rates.Where(rate => rate.Duration == durations[^1]))
        {
            ultimate.Add(rate.Line, rate.Age, rate.Chance);
        }

        return durations.Length == 1 ? ultimate.ToTable() : WithSelectRates(rates, durations[..^1], ultimate.ToTable());
    }

    private LifeTable WithSelectRates(ListedRate[] rates, int[] durations, LifeTable ultimate)
    {
        if (durations[0] > 1 || durations[^1] - durations[0] >= durations.Length)
        {
            throw faults.Fatal(
                header.Line,
                "the durations of its select rates must count from 0 or 1 with none missing"
            );
        }

        var select = new RatesByAge(faults);
        foreach (
            IGrouping<double, ListedRate> ofAge in rates
                .Where(rate => rate.Duration <= durations[^1])
                .GroupBy(rate => rate.Age)
        )
        {
            double[] row = [.. durations.Select(_ => double.NaN)];
            foreach (ListedRate rate in ofAge)
            {
                if (double.IsFinite(row[rate.Duration - durations[0]]))
                {
                    faults.Add(
                        rate.Line,
                        $"age {rate.Age} is also on line {ofAge.First(other => other.Duration == rate.Duration).Line}"
                    );
                }

                row[rate.Duration - durations[0]] = rate.Chance;
            }

            select.Add(ofAge.First().Line, ofAge.Key, row);
        }

        faults.ThrowIfAny();
        var listed = new SelectTable(select.Rows, ultimate, faults.Name)
        {
            Stated = columns.StatedAge,
            UltimateIsInRows = true,
        };
        LifeTable arranged = listed.ToLifeTable(settings);
        notes.AddRange([.. listed.Notes, "the last duration holds the ultimate rates"]);
        warnings.AddRange(listed.Warnings);
        bool marked = hasRowForEachDuration
            ? rates.Any(rate => rate.Duration == int.MaxValue)
            : columns.MarksUltimate();
        if (!marked && settings.UltimateBy is null && settings.SelectBy is null && listed.Warnings.Count == 0)
        {
            warnings.Add(
                $"{faults.Name} is read as a select table, and its last duration as the ultimate rates. "
                    + "Set select_by to confirm that, or column to use one duration alone."
            );
        }

        return arranged;
    }

    private LifeTable Checked(LifeTable read)
    {
        if (!columns.AreNamed && Plausibility.FallsWithAge(read))
        {
            throw faults.Fatal(
                header.Line,
                $"the rates in {header.List(columns.Rates)} fall with age, "
                    + "as rates of mortality improvement or of lapse do; "
                    + "if they are yearly chances of dying all the same, set column to them"
            );
        }

        warnings.AddRange(Plausibility.Warnings(read, faults.Name));
        return read;
    }

    /// <param name="Sex">Null for anybody.</param>
    private readonly record struct ListedRate(int Line, Sex? Sex, double Age, int Duration, double Chance);
}
