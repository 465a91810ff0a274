namespace Nestor.Quant.Markets;

/// <summary>Today's prices of money that is due at later dates. The curve is flat.</summary>
/// <param name="Rate">Continuously compounded, per period.</param>
public sealed record DiscountCurve(double Rate)
{
    /// <summary>The price at any date of 1 that is due at the next.</summary>
    public double OverPeriod => Math.Exp(-Rate);

    /// <summary>P(0, t): the price at date 0 of 1 that is due at date t.</summary>
    public double Discount(int period) => Math.Exp(-Rate * period);
}
