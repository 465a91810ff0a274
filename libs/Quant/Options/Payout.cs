namespace Nestor.Quant.Options;

/// <summary>
/// A position as the kernels pay it: Scale × (Sign × (exp(OfSum × sum + OfLast × x) − Strike))⁺, with prices over the
/// spot.
/// </summary>
internal readonly struct Payout
{
    public readonly int Asset,
        SumColumn,
        Watch;
    public readonly float OfSum,
        OfLast,
        Strike,
        Sign,
        Scale,
        Rebate;

    /// <param name="origin">The date to discount to.</param>
    public Payout(Portfolio portfolio, Position position, double origin)
    {
        double spot = portfolio.Assets[position.Asset].Spot;
        (Asset, SumColumn, Watch) = (
            position.Asset,
            position.Asian ? portfolio.SumColumn(position.Asset) : position.Asset,
            position.Barrier is null ? -1 : portfolio.WatchOf(position)
        );
        OfSum = position.Asian ? 1f / portfolio.FixingsOf(position) : 0;
        OfLast =
            !position.Asian ? 1
            : portfolio.IsFixing(position.Maturity) ? 0
            : OfSum;
        (Strike, Sign, Rebate) = (
            (float)(position.Strike / spot),
            position.Sign,
            (float)(position.Quantity * position.Rebate)
        );
        Scale = (float)(position.Quantity * spot * Math.Exp(-portfolio.Rate * (position.Maturity - origin)));
    }
}
