using Nestor.Quant.Contracts;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>A policy's, or some policies', figures at a date. Each is a padded column over the scenarios.</summary>
public readonly ref struct ContractEntry
{
    public required int Period { get; init; }

    /// <summary>The insurer's claims less its fee income. It is 0 at date 0.</summary>
    public required ReadOnlySpan<double> CashFlow { get; init; }

    /// <summary>F, before the date's withdrawal.</summary>
    public ReadOnlySpan<double> Fund { get; init; }

    public ReadOnlySpan<double> Guarantee { get; init; }

    /// <summary>Those of a single policy, for a ledger that needs <see cref="LedgerNeeds.Items"/>.</summary>
    public PolicyStates? States { get; init; }
}

/// <summary>A position in one instrument from a date to the next. Each figure is a padded column.</summary>
public readonly ref struct HedgeEntry
{
    public required int Period { get; init; }

    /// <summary>Its place among the hedge's instruments.</summary>
    public int Instrument { get; init; }

    /// <summary>Which estimate of the sensitivities it follows.</summary>
    public int Estimate { get; init; }

    /// <summary>The money held after this date's trade.</summary>
    public required ReadOnlySpan<double> Held { get; init; }

    /// <summary>
    /// The part of that which is for policies that run past the next date, or empty if none does. The rest is closed
    /// then, at no cost.
    /// </summary>
    public ReadOnlySpan<double> Continuing { get; init; }

    /// <summary>The instrument's growth until the next date.</summary>
    public required ReadOnlySpan<double> Growth { get; init; }
}

/// <summary>What a ledger has room for.</summary>
/// <param name="Estimates">Of each sensitivity and of a liability at the horizon; 0 where neither is needed.</param>
public readonly record struct LedgerShape(int Scenarios, int Periods, int Estimates, int Instruments = 1);

/// <summary>What a ledger needs that costs a projection more.</summary>
[Flags]
public enum LedgerNeeds
{
    None = 0,

    /// <summary>Each policy's itemised states.</summary>
    Items = 1,

    /// <summary>The liability at every date.</summary>
    Liabilities = 2,
}

/// <summary>
/// Takes what a projection finds. Entries add up, so a book's ledger is its policies' entries, posted in any order of
/// policies.
/// </summary>
public interface ILedger
{
    LedgerNeeds Needs => LedgerNeeds.None;

    void Post(in ContractEntry entry);

    void Post(in HedgeEntry entry);

    /// <summary>Takes each estimate of the liability at the start of a period, if it needs that.</summary>
    void PostValue(int period, Sensitivities found) { }

    /// <summary>Takes each estimate of the liability that is left at a horizon before the term.</summary>
    void PostLiability(int period, Sensitivities left);
}
