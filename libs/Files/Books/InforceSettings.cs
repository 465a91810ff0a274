using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>What decides the cases that an in-force file leaves open.</summary>
/// <param name="Months">In the contracts' period.</param>
public sealed record InforceSettings(int Months, int MostPolicies)
{
    public TableSettings Table { get; init; } = new();

    public DateOnly? AsOf { get; init; }

    /// <summary>Headings by field. Only the fund may have several.</summary>
    public Dictionary<InforceField, string[]> Columns { get; init; } = [];

    /// <summary>The heading of each of the spec's funds.</summary>
    public string[] Funds { get; init; } = [];

    /// <summary>Whether a column headed rider_fee is charged on the guarantee. Otherwise it is the net fee.</summary>
    public bool HasRiderFees { get; init; }

    /// <summary>Whether any product has a first withdrawal, or can have a second life.</summary>
    public bool HasLifetimeBenefits { get; init; }

    /// <summary>Headings of columns that are known not to matter.</summary>
    public string[] Ignored { get; init; } = [];

    /// <summary>Months in the unit of elapsed, term or rates.</summary>
    public Dictionary<string, int?> Units { get; init; } = [];

    /// <summary>What every amount of money is multiplied by, in place of any unit that the file gives.</summary>
    public double? Money { get; init; }
}
