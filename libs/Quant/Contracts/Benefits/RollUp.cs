using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

internal interface IRollUp<TSelf>
    where TSelf : struct, IRollUp<TSelf>
{
    static abstract TSelf At(Annuity contract, int period);

    N Apply<N>(N amount)
        where N : struct, IReal<N>;
}

/// <summary>A guaranteed amount grows by a fixed rate each period.</summary>
internal readonly struct RollUp(double rate) : IRollUp<RollUp>
{
    // A float holds the rate far more precisely than it would hold 1 + rate.
    private readonly Constant rate = rate;

    public static RollUp At(Annuity contract, int period) => new(contract.RollUpTo(period));

    [MethodImpl(AggressiveInlining)]
    public N Apply<N>(N amount)
        where N : struct, IReal<N> => N.MultiplyAdd(rate, amount, amount);
}

internal readonly struct NoRollUp : IRollUp<NoRollUp>
{
    public static NoRollUp At(Annuity contract, int period) => default;

    [MethodImpl(AggressiveInlining)]
    public N Apply<N>(N amount)
        where N : struct, IReal<N> => amount;
}
