using System.Text.Json;

namespace Nestor.Files.Books;

/// <summary>
/// What a column of an in-force file can hold. In snake case, each is a key of a spec's book.columns.
/// </summary>
public enum InforceField
{
    Id,
    Product,
    Sex,
    SecondSex,
    BirthDate,
    IssueDate,
    MaturityDate,
    AsOf,
    Fund,
    Guarantee,
    Balance,
    Premium,
    Count,
    Age,
    IssueAge,
    SecondIssueAge,
    FirstWithdrawalAge,
    Elapsed,
    Term,
    Remaining,
    GrossFee,
    NetFee,
    BaseFee,
    RollUp,
    WithdrawalRate,
    RiderFee,
}

internal static class InforceFields
{
    public static InforceField[] All { get; } = Enum.GetValues<InforceField>();

    /// <summary>Those that are numbers, which are the last of all.</summary>
    public static InforceField[] Figures { get; } = [.. All.Where(each => each >= InforceField.Fund)];

    public static string Name(this InforceField field) => JsonNamingPolicy.SnakeCaseLower.ConvertName($"{field}");

    public static bool IsMoney(this InforceField field) => field is >= InforceField.Fund and <= InforceField.Premium;

    public static bool IsTime(this InforceField field) =>
        field is >= InforceField.Elapsed and <= InforceField.Remaining;

    public static bool IsRate(this InforceField field) => field >= InforceField.GrossFee;

    public static bool IsRequired(this InforceField field) => field is InforceField.Fund or InforceField.Guarantee;

    /// <summary>The key of book.units that gives the unit of a time or a rate.</summary>
    public static string UnitSetting(this InforceField field) =>
        field switch
        {
            InforceField.Elapsed => "elapsed",
            InforceField.Term or InforceField.Remaining => "term",
            _ => "rates",
        };
}
