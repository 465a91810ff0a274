using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <param name="NotNumber">Why it is not a number, or null.</param>
/// <param name="IsPercentage">
/// Whether it has a percent sign of its own, so that its number is a fraction already.
/// </param>
internal readonly record struct PlainCell(string Text, double Number, string? NotNumber, bool IsPercentage);

internal sealed record PlainRow(int Line, PlainCell[] Cells)
{
    public PlainCell this[int column] =>
        (uint)column < Cells.Length ? Cells[column] : new("", double.NaN, "is missing", false);
}

/// <summary>
/// A header of a plain mortality file, with its title and the rows under it. A file may have several.
/// </summary>
internal sealed partial record PlainSection(StackedHeader Top, List<PlainRow> Rows)
{
    private const int MostCells = 2_000_000;

    /// <summary>Rows of title and header between one table and the next.</summary>
    private const int MostRowsBetween = 10;

    public Headings Header => Top.Headings;

    public static List<PlainSection> ReadAll(TableReader table, FileFaults faults)
    {
        List<PlainSection> sections = [];
        int cells = 0;
        for (StackedHeader? top = FirstHeader(table, faults); top is not null; )
        {
            var section = new PlainSection(top, []);
            int age = PlainColumns.Ages(top.Headings)[0];
            table.StartAt(top.Last + 1);
            while ((top = NextHeader(table, age, faults)) is null && table.Next())
            {
                cells += table.Width;
                if (cells > MostCells)
                {
                    throw faults.Fatal(
                        table.Line,
                        $"there are more than a mortality table's limit of {MostCells:N0} cells"
                    );
                }

                if (RowLabels.IsSummary(table[age]))
                {
                    continue;
                }

                section.Rows.Add(
                    new PlainRow(
                        table.Line,
                        [.. Enumerable.Range(0, table.Width).Select(column => Read(table, column))]
                    )
                );
            }

            Add(sections, section, age);
        }

        return sections;
    }

    /// <summary>
    /// Of 65, of an open last group such as 110+, or of a single year written as 65–66; null for anything else.
    /// </summary>
    public static double? AgeIn(string cell)
    {
        if (NumberText.Parse(cell, '.') is { IsNumber: true } number)
        {
            return number.Value;
        }

        Match match = AgeGroup().Match(cell);
        if (!match.Success)
        {
            return null;
        }

        int age = match.Groups["age"].Success ? int.Parse(match.Groups["age"].ValueSpan) : 0;
        return !match.Groups["to"].Success || int.Parse(match.Groups["to"].ValueSpan) == age + 1 ? age : null;
    }

    private static StackedHeader FirstHeader(TableReader table, FileFaults faults)
    {
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        if (Find(top, faults) is { } header)
        {
            return header;
        }

        if (top is [{ Width: 2 } first, ..] && first.Glance(0) is not null)
        {
            return new StackedHeader(new Headings(new Row(first.Line, ["age", "rate"], []), faults), 0, -1, "");
        }

        throw faults.Fatal(
            1,
            "no mortality table was found; give XTbML, the Society of Actuaries' CSV, or the columns age and rate"
        );
    }

    private static StackedHeader? Find(Row[] rows, FileFaults faults) =>
        StackedHeader.Find(rows, PlainColumns.Known, 1, faults);

    /// <summary>The header of another table, if one comes before any more rates.</summary>
    private static StackedHeader? NextHeader(TableReader table, int age, FileFaults faults)
    {
        bool IsOfRates(Row row) => row.Width > 1 && AgeIn(row.Cell(age)) is not null;
        int between = table.Peek(0, MostRowsBetween).TakeWhile(row => !IsOfRates(row)).Count();
        return between == 0 ? null : Find([.. table.Peek(0, between + 1)], faults);
    }

    /// <summary>A header that is only repeated, as at the top of each printed page, starts no new table.</summary>
    private static void Add(List<PlainSection> sections, PlainSection next, int age)
    {
        if (sections is [.., { Rows.Count: 0 }])
        {
            sections[^1] = next;
        }
        else if (
            sections is [.., var last]
            && next.Rows is [var first, ..]
            && last.HasSameHeader(next)
            && AgeIn(first[age].Text) == AgeIn(last.Rows[^1][age].Text) + 1
        )
        {
            last.Rows.AddRange(next.Rows);
        }
        else if (sections.Count == 0 || next.Rows.Count > 0)
        {
            sections.Add(next);
        }
    }

    private static PlainCell Read(TableReader table, int column)
    {
        string text = table[column].ToString();
        string? fault = table.Number(column, out double number);
        return new PlainCell(text, number, fault, table.IsPercentage(column));
    }

    private bool HasSameHeader(PlainSection other) =>
        Header.Named.Select(Header.KeyOf).SequenceEqual(other.Header.Named.Select(other.Header.KeyOf));

    [GeneratedRegex(
        """
            ^( (?<age>[0-9]{1,3}) \s* (years?)? \s* ( \+ | (and|or|&)\s(over|older|above|more) | [-–]\s*(?<to>[0-9]{1,3}) )?
             | (≥|>=) \s* (?<age>[0-9]{1,3})
             | (<|under) \s* 1 (\syear)? )$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex AgeGroup();
}
