using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts;

/// <summary>The amounts that a contract's rule moves from date to date.</summary>
internal struct Account<N>
    where N : struct, IReal<N>
{
    /// <summary>F, or F⁺ once the date is settled.</summary>
    public N Fund;

    /// <summary>G.</summary>
    public N Guarantee;

    /// <summary>B, which is left to withdraw. The rule moves it only if the living benefit tracks it.</summary>
    public N Balance;

    /// <summary>C, the rider fee that has left the fund at this date.</summary>
    public N RiderFee;

    /// <summary>
    /// What the benefit's annuity costs at the term beyond its forward price. It is 0 unless rates are random.
    /// </summary>
    public N AnnuityExcess;
}
