namespace Nestor.Quant.Contracts;

/// <summary>A contract at a date. Amounts are those of the policies still in force.</summary>
/// <param name="Fund">F, before that date's withdrawal.</param>
/// <param name="Guarantee">G, after that date's ratchet.</param>
public readonly record struct PolicyState(double Fund, double Guarantee)
{
    /// <summary>
    /// B, what is left to withdraw, before that date's withdrawal. It counts only where the contract tracks it.
    /// </summary>
    public double Balance { get; init; }
}
