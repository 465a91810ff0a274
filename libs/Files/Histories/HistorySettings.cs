using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>What decides the cases that a price history leaves open. Null is for the reader to find out.</summary>
/// <param name="Months">In a period of the returns that are wanted.</param>
public sealed record HistorySettings(int Months = 1)
{
    public TableSettings Table { get; init; } = new();

    /// <summary>The column of prices. A name that no column has is taken for a ticker.</summary>
    public string? Series { get; init; }

    /// <summary>
    /// The asset to take from a file of several, whether they have their own rows or their own columns.
    /// </summary>
    public string? Ticker { get; init; }

    /// <summary>The series that are read together with this one, so that none is called unused.</summary>
    public string[] Beside { get; init; } = [];

    public string? DateColumn { get; init; }

    /// <summary>A column of dividends at a yearly rate, in the unit of the price, as Shiller has.</summary>
    public string? YearlyDividend { get; init; }

    public DateOnly? From { get; init; }

    public DateOnly? To { get; init; }
}
