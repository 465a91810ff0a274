namespace Nestor.Quant.Options;

/// <summary>
/// A position as the kernels pay it: Scale × (Sign × (exp(OfSum × sum + OfLast × x) − Strike))⁺, with prices over the
/// spot.
/// </summary>
internal readonly struct Payout
{
    public readonly int Asset;
    public readonly int SumColumn;
    public readonly int Watch;
    public readonly float OfSum;
    public readonly float OfLast;
    public readonly float Strike;
    public readonly float Sign;
    public readonly float Scale;
    public readonly float Rebate;

    /// <param name="origin">The date to discount to.</param>
    public Payout(Portfolio portfolio, Position position, double origin)
    {
        double spot = portfolio.Assets[position.Asset].Spot;
        Asset = position.Asset;
        SumColumn = position.Asian ? portfolio.SumColumn(position.Asset) : position.Asset;
        Watch = position.Barrier is null ? -1 : portfolio.WatchOf(position);
        OfSum = position.Asian ? 1f / portfolio.FixingsOf(position) : 0;
        OfLast =
            !position.Asian ? 1
            : portfolio.IsFixing(position.Maturity) ? 0
            : OfSum;
        Strike = (float)(position.Strike / spot);
        Sign = position.Sign;
        Rebate = (float)(position.Quantity * position.Rebate);
        Scale = (float)(position.Quantity * spot * Math.Exp(-portfolio.Rate * (position.Maturity - origin)));
    }
}
