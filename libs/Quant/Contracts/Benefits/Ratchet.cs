namespace Nestor.Quant.Contracts.Benefits;

/// <summary>Whether the guarantee rises to the fund at a date.</summary>
internal interface IRatchet<TSelf>
    where TSelf : struct, IRatchet<TSelf>
{
    static abstract bool IsPresent { get; }

    bool IsDue { get; }

    static abstract TSelf At(Annuity contract, int period);
}

internal readonly struct NoRatchet : IRatchet<NoRatchet>
{
    public static bool IsPresent => false;

    public bool IsDue => false;

    public static NoRatchet At(Annuity contract, int period) => default;
}

internal readonly struct RatchetAtEveryDate : IRatchet<RatchetAtEveryDate>
{
    public static bool IsPresent => true;

    public bool IsDue => true;

    public static RatchetAtEveryDate At(Annuity contract, int period) => default;
}

/// <summary>A ratchet on anniversaries, or at the renewals of a benefit.</summary>
internal readonly struct RatchetAtSomeDates(bool isDue) : IRatchet<RatchetAtSomeDates>
{
    public static bool IsPresent => true;

    public bool IsDue => isDue;

    public static RatchetAtSomeDates At(Annuity contract, int period)
    {
        bool isAnniversary = (period + contract.Elapsed) % contract.RatchetEvery == 0;
        return new((contract.Ratchet && isAnniversary) || contract.Renews(period));
    }
}
