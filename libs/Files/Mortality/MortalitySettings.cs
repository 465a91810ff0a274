using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>Which of a life's ages a row of rates is listed under.</summary>
public enum ListedAge
{
    Issue = 1,
    Attained,
}

/// <summary>What decides the cases that a mortality file leaves open. Null is for the reader to find out.</summary>
public sealed record MortalitySettings
{
    public TableSettings Table { get; init; } = new();

    /// <summary>One of the file's tables, by its name, a part of that, or its number.</summary>
    public string? TableName { get; init; }

    /// <summary>One of the file's calendar years.</summary>
    public int? Year { get; init; }

    /// <summary>The column of rates.</summary>
    public string? Column { get; init; }

    /// <summary>The number of lives that a rate is of, such as 1,000.</summary>
    public double? RatesPer { get; init; }

    public ListedAge? SelectBy { get; init; }

    public ListedAge? UltimateBy { get; init; }

    public bool? NearestBirthday { get; init; }
}
