using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Scenarios;

/// <summary>What a scenario file's figures are.</summary>
public enum FigureKind
{
    /// <summary>S(t)/S(t−1).</summary>
    Growth = 1,
    Return,
    LogReturn,

    /// <summary>A simple return times 100.</summary>
    Percent,
    Level,

    /// <summary>A simple return times 10,000. Only a heading can say so.</summary>
    BasisPoints,
}

public enum Layout
{
    /// <summary>A row for each scenario and period.</summary>
    LongTable = 1,

    /// <summary>A row for each scenario.</summary>
    Rows,

    /// <summary>A column for each scenario.</summary>
    Columns,
}

/// <summary>What decides the cases that a scenario file leaves open. Null is for the reader to find out.</summary>
public sealed record ScenarioSettings(int MostScenarios)
{
    public TableSettings Table { get; init; } = new();

    public Layout? Layout { get; init; }

    public FigureKind? Kind { get; init; }

    /// <summary>A column, or the stem of a pair that ends in Price and Income.</summary>
    public string? Series { get; init; }

    public string? ScenarioColumn { get; init; }

    public string? PeriodColumn { get; init; }

    /// <summary>The months in one of the file's periods.</summary>
    public int? Months { get; init; }

    /// <summary>Today's price level, where the file's levels begin a period later.</summary>
    public double? StartLevel { get; init; }

    public YieldBasis? Yields { get; init; }

    public bool? YieldsInPercent { get; init; }

    /// <summary>The series that are read together with this one, so that none is called unused.</summary>
    internal string[] Beside { get; init; } = [];

    /// <summary>Whether the columns that are headed by a tenor are read apart, as yields.</summary>
    internal bool SkipsYields { get; init; }

    /// <summary>How much of the file is held in memory at once.</summary>
    public long MemoryBytes { get; init; } = 128 << 20;
}
