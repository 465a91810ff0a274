namespace Nestor.Quant.Contracts;

/// <summary>An income of 1 a period for life, which starts a period after a contract's term T.</summary>
/// <param name="Survivals">The chance of living k more periods, from k = 1 to the end of the life table.</param>
/// <param name="ForwardPrice">Σ over k of that chance × P(0, T + k) / P(0, T).</param>
public sealed record LifeAnnuity(ValueArray<double> Survivals, double ForwardPrice)
{
    /// <summary>No life table is longer than 150 years of months.</summary>
    public const int MostPayments = 1_800;

    /// <summary>Payments that are less likely than this change no figure.</summary>
    private const double LeastSurvival = 1e-9;

    /// <param name="deaths">The share that dies in each period after the term.</param>
    /// <param name="logPrices">ln P(0, T + k), from k = 0.</param>
    public static LifeAnnuity Of(ReadOnlySpan<double> deaths, ReadOnlySpan<double> logPrices)
    {
        List<double> survivals = [];
        double alive = 1;
        double price = 0;
        foreach (double dying in deaths[..Math.Min(deaths.Length, MostPayments)])
        {
            alive *= 1 - dying;
            if (alive < LeastSurvival)
            {
                break;
            }

            survivals.Add(alive);
            price += alive * Math.Exp(logPrices[survivals.Count] - logPrices[0]);
        }

        return new LifeAnnuity([.. survivals], price);
    }

    /// <summary>The same income, priced at one discount factor for every period.</summary>
    internal LifeAnnuity PricedAt(double discount)
    {
        double price = 0;
        for (int k = Survivals.Count; k > 0; k--)
        {
            price = discount * (Survivals[k - 1] + price);
        }

        return this with
        {
            ForwardPrice = price,
        };
    }
}
