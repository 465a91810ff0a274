using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

internal interface IDeathBenefit<TSelf>
    where TSelf : struct, IDeathBenefit<TSelf>
{
    static abstract TSelf At(Annuity contract, int period);

    /// <summary>Adds the claims on the deaths of the period just ended to a date's other claims.</summary>
    N AddClaim<N>(N claims, N cover, N fund)
        where N : struct, IReal<N>;
}

/// <summary>Each death is paid (cover − F)⁺.</summary>
/// <param name="deaths">The deaths of the period just ended, for each policy that is still in force.</param>
internal readonly struct DeathBenefit(double deaths) : IDeathBenefit<DeathBenefit>
{
    private readonly Constant deaths = deaths;

    public static DeathBenefit At(Annuity contract, int period) =>
        new(period > 0 ? (1 / contract.Survival(period - 1)) - 1 : 0);

    [MethodImpl(AggressiveInlining)]
    public N AddClaim<N>(N claims, N cover, N fund)
        where N : struct, IReal<N> => N.MultiplyAdd(deaths, N.Positive(cover - fund), claims);
}

internal readonly struct NoDeathBenefit : IDeathBenefit<NoDeathBenefit>
{
    public static NoDeathBenefit At(Annuity contract, int period) => default;

    [MethodImpl(AggressiveInlining)]
    public N AddClaim<N>(N claims, N cover, N fund)
        where N : struct, IReal<N> => claims;
}
