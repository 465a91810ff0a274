using System.Globalization;
using System.Runtime.InteropServices;

namespace Nestor.Files.Scenarios;

/// <summary>A row for each scenario and period, under a header of <c>scenario,period,growth[,regime]</c>. Columns and rows may be in any order.</summary>
internal sealed class LongLayout(TableReader table, FileFaults faults, ScenarioNeeds needs) : ScenarioLayout(table, faults, needs)
{
    private static readonly string[] Names = ["scenario", "period", "growth", "regime"];

    private readonly Dictionary<string, int> slots = [];
    private readonly List<Tally> tallies = [];
    private int scenarioColumn, periodColumn, growthColumn, regimeColumn, width;
    private int? firstWithoutRegime, firstGrowthAtZero;
    private bool periodUnread;

    public override string Description => $"one row a scenario and period, {(HasRegimes ? "with" : "without")} regimes";

    /// <summary>Two of the names make a header, so that a missing third is reported as such.</summary>
    public static bool IsHeader(TableReader table) => Headings(table).Intersect(Names).Count() >= 2;

    public override void Read(ScenarioSpool spool, CancellationToken cancellation)
    {
        ReadHeader();
        while (Table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            ReadRow(spool);
        }

        if (HasRegimes && firstWithoutRegime is { } line)
        {
            Faults.Add(line, "regime is missing; give it for every period from 1, or for none");
        }

        if (firstGrowthAtZero is { } zero)
        {
            Warnings.Add($"{Faults.Name}:{zero}: the growth of period 0 is not used. The first growth is that of period 1.");
        }

        // A row that could not be placed would only be reported again, as a hole.
        if (!periodUnread && tallies.Count > 0)
        {
            CheckComplete(spool);
        }

        Arrange();
    }

    private static string[] Headings(TableReader table) =>
        [.. Enumerable.Range(0, table.Width).Select(column => table[column].ToString().TrimStart('#', ' ').ToLowerInvariant())];

    private void ReadHeader()
    {
        string[] headings = Headings(Table);
        foreach (string name in Names)
        {
            if (headings.Count(heading => heading == name) is var count && (count > 1 || (count == 0 && name != "regime")))
            {
                Faults.Add(Table.Line, $"the header has {(count == 0 ? "no" : "more than one")} column {name}; it should be scenario,period,growth and perhaps regime");
            }
        }

        Faults.ThrowIfAny();
        int[] columns = [.. Names.Select(name => Array.IndexOf(headings, name))];
        (scenarioColumn, periodColumn, growthColumn, regimeColumn, width) = (columns[0], columns[1], columns[2], columns[3], Table.Width);
        if (headings.Where(heading => heading.Length > 0).Except(Names).Take(5).Select(heading => FileFaults.Quote(heading)).ToArray() is [_, ..] unused)
        {
            Warnings.Add($"{Faults.Name} has columns that are not used: {string.Join(", ", unused)}.");
        }
    }

    private void ReadRow(ScenarioSpool spool)
    {
        if (Place(out int slot, out int period) is { } fault)
        {
            periodUnread = true;
            Faults.Add(Table.Line, fault);
            return;
        }

        ref Tally tally = ref CollectionsMarshal.AsSpan(tallies)[slot];
        ScenarioRow row = spool[slot];
        if (period == 0 ? tally.HasPeriodZero : period <= Needs.Periods && row.Growth[period - 1] != 0)
        {
            Faults.Add(Table.Line, $"period {period} of scenario {FileFaults.Quote(tally.Id)} is repeated");
            return;
        }

        byte regime = ReadRegime(period);
        if (period == 0)
        {
            tally.HasPeriodZero = true;
            firstGrowthAtZero ??= TableReader.TryNumber(Table[growthColumn], out double unused) && unused is not (0 or 1) ? Table.Line : null;
            row.Regimes[0] = regime;
            return;
        }

        double growth = ReadGrowth(growthColumn, period);
        tally.Periods++;
        if (period > tally.LastPeriod)
        {
            (tally.LastPeriod, tally.LastLine) = (period, Table.Line);
        }

        if (period <= Needs.Periods)
        {
            row.Growth[period - 1] = growth;
            row.Regimes[period] = regime;
        }
    }

    /// <summary>Finds the row's scenario and period, or says why not.</summary>
    private string? Place(out int slot, out int period)
    {
        (slot, period) = (0, 0);
        ReadOnlySpan<char> id = Table[scenarioColumn];
        if (Table.Width > width)
        {
            return $"the row has {Table.Width} cells, and the header {width}";
        }

        if (id.Length is 0 or > 100 || id.ContainsAnyInRange('\0', '\x1f') || id.ContainsAnyInRange('\x7f', '\x9f'))
        {
            return $"scenario must be an id of 1 to 100 printable characters, not {FileFaults.Quote(id)}";
        }

        if (!TableReader.TryNumber(Table[periodColumn], out double number) || !double.IsInteger(number) || number is < 0 or > 1e6)
        {
            return $"period must be a whole number from 0, not {FileFaults.Quote(Table[periodColumn])}";
        }

        period = (int)number;
        if (!slots.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(id, out slot))
        {
            CheckRoomFor(tallies.Count + 1);
            tallies.Add(new Tally { Id = id.ToString(), LastLine = Table.Line });
            slots[tallies[^1].Id] = slot = tallies.Count - 1;
        }

        return null;
    }

    private byte ReadRegime(int period)
    {
        if (regimeColumn < 0 || Table[regimeColumn].IsEmpty)
        {
            firstWithoutRegime ??= period > 0 ? Table.Line : null;
            return 0;
        }

        if (!TableReader.TryNumber(Table[regimeColumn], out double regime) || regime is not (1 or 2))
        {
            Faults.Add(Table.Line, $"regime must be 1 or 2, not {FileFaults.Quote(Table[regimeColumn])}");
            return 0;
        }

        HasRegimes |= period > 0;
        return (byte)regime;
    }

    private void CheckComplete(ScenarioSpool spool)
    {
        PeriodsInFile = tallies.CountBy(tally => tally.LastPeriod).MaxBy(length => (length.Value, length.Key)).Key;
        if (PeriodsInFile < Needs.Periods)
        {
            throw Faults.Fatal(tallies.First(t => t.LastPeriod == PeriodsInFile).LastLine, $"the scenarios are too short: they end at period {PeriodsInFile}, and the term needs {Needs.Periods}");
        }

        foreach (var (slot, tally) in tallies.Index())
        {
            int hole = spool[slot].Growth.IndexOf(0.0) + 1;
            string scenario = $"scenario {FileFaults.Quote(tally.Id)}";
            if (hole > 0 && hole < tally.LastPeriod)
            {
                Faults.Add(tally.LastLine, $"{scenario}, which ends here, has a hole: period {hole} is missing");
            }
            else if (tally.LastPeriod != PeriodsInFile)
            {
                Faults.Add(tally.LastLine, $"the scenarios are ragged: {scenario} ends at period {tally.LastPeriod}, and others at {PeriodsInFile}");
            }
            else if (tally.Periods != PeriodsInFile)
            {
                Faults.Add(tally.LastLine, $"{scenario}, which ends here, has a period after {Needs.Periods} missing or repeated");
            }
        }
    }

    /// <summary>Numbered scenarios go in the order of their numbers, so that the order of the rows changes no result.</summary>
    private void Arrange()
    {
        decimal?[] numbers = [.. tallies.Select(tally => decimal.TryParse(tally.Id, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal n) ? n : (decimal?)null)];
        IEnumerable<int> order = Enumerable.Range(0, tallies.Count);
        Order = [.. numbers.Contains(null) ? order : order.OrderBy(slot => numbers[slot])];
        Ids = Order.Index().All(place => tallies[place.Item].Id == $"{place.Index + 1}") ? null : [.. Order.Select(slot => tallies[slot].Id)];
    }

    private struct Tally
    {
        public string Id;
        public int Periods, LastPeriod, LastLine;
        public bool HasPeriodZero;
    }
}
