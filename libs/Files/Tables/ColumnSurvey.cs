using Nestor.Files.Mortality;

namespace Nestor.Files.Tables;

/// <summary>What the cells of a column that is not used look like, to tell what it might have been meant for.</summary>
internal sealed class ColumnSurvey(int column)
{
    /// <summary>Enough to know a column's kind. After these only a sample is looked at, which is far quicker.</summary>
    private const int FirstRows = 2_000;
    private const int SampleStep = 97;
    private const int MostLabels = 101;

    private readonly HashSet<string> labels = [];
    private int rows;
    private int numbers;
    private int dates;
    private int serialDates;
    private int sexes;
    private int figureLike;
    private int filled;

    public int Column => column;

    public double Least { get; private set; } = double.PositiveInfinity;

    public double Most { get; private set; } = double.NegativeInfinity;

    public bool HasNumbers => 2 * numbers > filled;

    public bool HasDates => 2 * dates > filled;

    /// <summary>Whether most cells are numbers that could be dates, as 45000 and 20261231 could.</summary>
    public bool HasSerialDates => 2 * serialDates > filled;

    public bool HasFractions { get; private set; }

    public bool HasSexes => 2 * sexes > filled;

    /// <summary>Whether most cells at least start with a digit, as "10 years" does.</summary>
    public bool HasFigures => 2 * figureLike > filled;

    /// <summary>How many different cells there are, counted up to just over a hundred.</summary>
    public int Kinds => labels.Count;

    /// <summary>The first hundred or so of its different cells.</summary>
    public IEnumerable<string> Labels => labels;

    public bool IsAlways(double value) => HasNumbers && Least == value && Most == value;

    /// <summary>Looks at the table's current row.</summary>
    public void Observe(TableReader table)
    {
        rows++;
        if (rows > FirstRows && rows % SampleStep != 0)
        {
            return;
        }

        string cell = table[column].ToString();
        if (NumberText.IsMissing(cell))
        {
            return;
        }

        filled++;
        if (labels.Count < MostLabels)
        {
            labels.Add(cell);
        }

        double? number = table.Glance(column);
        bool isDate = DateText.Parse(cell) is { Year: < 2400 };
        if (number is { } value)
        {
            numbers++;
            Least = Math.Min(Least, value);
            Most = Math.Max(Most, value);
            HasFractions |= !double.IsInteger(value);
        }

        dates += isDate && number is null ? 1 : 0;
        serialDates += isDate && number is not null ? 1 : 0;
        sexes += Sexes.Parse(cell) is null ? 0 : 1;
        figureLike += number is not null || isDate || char.IsAsciiDigit(cell[0]) ? 1 : 0;
    }
}
