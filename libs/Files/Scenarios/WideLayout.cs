namespace Nestor.Files.Scenarios;

/// <summary>The layout of the American Academy of Actuaries' generator: a row for each scenario, a leading 1, then growth factors.</summary>
internal sealed class WideLayout(TableReader table, FileFaults faults, ScenarioNeeds needs) : ScenarioLayout(table, faults, needs)
{
    private const string Meaning = "with no header of scenario,period,growth, each row is one scenario: a 1, then its growth factors";

    public override string Description => "one row a scenario";

    public override void Read(ScenarioSpool spool, CancellationToken cancellation)
    {
        int firstLine = Table.Line, count = 0;
        PeriodsInFile = Table.Width - 1;
        if (Table.Width > 3 && Enumerable.Range(1, Table.Width - 1).All(i => Number(i) == Number(0) + i))
        {
            throw Faults.Fatal(firstLine, $"this row counts periods, so it looks like a header; remove it: {Meaning}");
        }

        if (PeriodsInFile < Needs.Periods)
        {
            throw Faults.Fatal(firstLine, $"the row is too short: it has {PeriodsInFile} periods, and the term needs {Needs.Periods}; {Meaning}");
        }

        do
        {
            cancellation.ThrowIfCancellationRequested();
            CheckRoomFor(++count);
            if (Number(0) != 1)
            {
                Faults.Add(Table.Line, $"column 1 must be 1, not {FileFaults.Quote(Table[0])}; {Meaning}");
            }
            else if (Table.Width - 1 != PeriodsInFile)
            {
                Faults.Add(Table.Line, $"the rows are ragged: this one has {Table.Width - 1} periods, and line {firstLine} has {PeriodsInFile}");
            }
            else
            {
                Span<double> row = spool[count - 1].Growth;
                for (int period = 1; period <= PeriodsInFile; period++)
                {
                    if (ReadGrowth(period, period) is var growth && period <= row.Length)
                    {
                        row[period - 1] = growth;
                    }
                }
            }
        }
        while (Table.Next());
        Order = [.. Enumerable.Range(0, count)];
    }

    private double Number(int column) => TableReader.TryNumber(Table[column], out double number) ? number : double.NaN;
}
