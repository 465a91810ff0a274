using Nestor.Quant.Contracts;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Rates;

/// <summary>The yield curve at each date of some outer scenarios.</summary>
public abstract class RatePaths(int scenarios, int periods)
{
    private readonly Dictionary<(int Period, int Maturity), double[]> bondGrowth = [];
    private readonly Dictionary<(int Period, int Maturity), double[]> logPrices = [];

    public Discounts Discounts { get; } = Discounts.ByScenario(periods, scenarios);

    protected int Scenarios => scenarios;

    /// <summary>Writes ln P(t, t+n) in one scenario, for n from 0.</summary>
    public abstract void LogPrices(int period, int scenario, Span<double> logs);

    /// <summary>ln P(t, t+n) in each scenario, as a padded column.</summary>
    /// <param name="maturity">n, in periods.</param>
    public ReadOnlySpan<double> LogPrices(int period, int maturity)
    {
        if (!logPrices.TryGetValue((period, maturity), out double[]? column))
        {
            column = new double[Columns.Stride(scenarios)];
            for (int i = 0; i < scenarios; i++)
            {
                column[i] = LogPrice(period, i, maturity);
            }

            logPrices[(period, maturity)] = column;
        }

        return column;
    }

    /// <summary>r(t), the rate from a date to the next.</summary>
    public abstract double ShortRate(int period, int scenario);

    /// <summary>P(t+1, t+n) / P(t, t+n) in each scenario, as a padded column.</summary>
    /// <param name="maturity">n, in periods.</param>
    public ReadOnlySpan<double> BondGrowth(int period, int maturity)
    {
        if (bondGrowth.TryGetValue((period, maturity), out double[]? known))
        {
            return known;
        }

        double[] growth = new double[Columns.Stride(scenarios)];
        ReadOnlySpan<double> bought = LogPrices(period, maturity);
        for (int i = 0; i < scenarios; i++)
        {
            growth[i] = Math.Exp(LogPrice(period + 1, i, maturity - 1) - bought[i]);
        }

        bondGrowth[(period, maturity)] = growth;
        return growth;
    }

    /// <summary>
    /// What an annuity costs at a date beyond its forward price, in each scenario, as a padded column.
    /// </summary>
    public virtual double[] AnnuityExcess(int period, LifeAnnuity annuity)
    {
        double[] excess = new double[Columns.Stride(scenarios)];
        double[] logs = new double[annuity.Survivals.Count + 1];
        for (int i = 0; i < scenarios; i++)
        {
            LogPrices(period, i, logs);
            excess[i] = PriceOf(annuity, logs) - annuity.ForwardPrice;
        }

        return excess;
    }

    /// <summary>ln P(t, t+n) in one scenario.</summary>
    protected abstract double LogPrice(int period, int scenario, int maturity);

    [MethodImpl(AggressiveOptimization)]
    protected static double PriceOf(LifeAnnuity annuity, ReadOnlySpan<double> logPrices)
    {
        double price = 0;
        for (int k = 1; k <= annuity.Survivals.Count; k++)
        {
            price += annuity.Survivals[k - 1] * Math.Exp(logPrices[k]);
        }

        return price;
    }

    /// <summary>Call it once the short rates can be read.</summary>
    [MethodImpl(AggressiveOptimization)]
    protected void FindDiscounts()
    {
        double[] summedRates = new double[scenarios];
        Discounts.Column(0).Fill(1);
        for (int t = 0; t < periods; t++)
        {
            Span<double> column = Discounts.Column(t + 1);
            for (int i = 0; i < scenarios; i++)
            {
                summedRates[i] += ShortRate(t, i);
                column[i] = Math.Exp(-summedRates[i]);
            }
        }
    }
}
