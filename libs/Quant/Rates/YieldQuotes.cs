namespace Nestor.Quant.Rates;

/// <summary>How yearly yields are quoted.</summary>
public enum YieldBasis
{
    /// <summary>Zero rates, continuously compounded.</summary>
    Zero = 1,

    /// <summary>The coupons, paid half-yearly, of bonds whose price is 1. The US Treasury quotes these.</summary>
    Par,

    /// <summary>Zero rates, compounded yearly. EIOPA quotes these.</summary>
    Annual,
}

/// <summary>The maturities and the basis of some yields, which together turn them into a curve.</summary>
/// <param name="Tenors">In years, in rising order.</param>
public sealed record YieldQuotes(double[] Tenors, YieldBasis Basis)
{
    private const double CouponYears = 0.5;

    /// <summary>
    /// A steep par curve can imply a price below 0 at its far end. It is held to this share of the last.
    /// </summary>
    private const double LeastPriceRatio = 0.5;

    /// <param name="yields">One for each tenor.</param>
    /// <param name="longest">The maturity in years up to which the curve is needed.</param>
    public ZeroCurve ToCurve(ReadOnlySpan<double> yields, double longest = double.PositiveInfinity)
    {
        double[] given = yields.ToArray();
        return Basis switch
        {
            YieldBasis.Zero => new ZeroCurve(Tenors, given),
            YieldBasis.Annual => new ZeroCurve(Tenors, Array.ConvertAll(given, double.LogP1)),
            _ => Bootstrap(given, longest),
        };
    }

    /// <summary>
    /// Par yields are interpolated linearly at every half year. With y the yield at the n-th, its price is
    /// P(n) = (1 − y/2 × Σ over k &lt; n of P(k)) / (1 + y/2). A shorter bill has no coupon, and compounds half-yearly.
    /// </summary>
    private ZeroCurve Bootstrap(double[] yields, double longest)
    {
        var parCurve = new ZeroCurve(Tenors, yields);
        List<double> years = [];
        List<double> rates = [];
        for (int i = 0; i < Tenors.Length && Tenors[i] < CouponYears; i++)
        {
            years.Add(Tenors[i]);
            rates.Add(double.LogP1(yields[i] * CouponYears) / CouponYears);
        }

        int coupons = (int)Math.Ceiling(Math.Min(longest, Tenors[^1]) / CouponYears);
        double earlierPrices = 0;
        double price = 1;
        for (int n = 1; n <= coupons; n++)
        {
            double maturity = n * CouponYears;
            double coupon = parCurve.RateAt(maturity) * CouponYears;
            price = Math.Max((1 - (coupon * earlierPrices)) / (1 + coupon), LeastPriceRatio * price);
            earlierPrices += price;
            years.Add(maturity);
            rates.Add(-Math.Log(price) / maturity);
        }

        return new ZeroCurve([.. years], [.. rates]);
    }
}
