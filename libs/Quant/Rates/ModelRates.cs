using MathNet.Numerics.Interpolation;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Rates;

/// <summary>Curves from Hull-White's x(t) in each scenario.</summary>
internal sealed class ModelRates : RatePaths
{
    /// <summary>The log of an annuity's price is so smooth in x that this degree gives it to about 1e-9.</summary>
    private const int Degree = 12;

    /// <summary>That polynomial covers so many standard deviations of x on each side.</summary>
    private const double Reach = 6;

    private readonly CapitalMarket market;
    private readonly HullWhite model;
    private readonly double[] shifts;

    /// <param name="shifts">x(t), at [t × scenarios + scenario].</param>
    public ModelRates(CapitalMarket market, HullWhite model, double[] shifts, int scenarios, int periods)
        : base(scenarios, periods)
    {
        this.market = market;
        this.model = model;
        this.shifts = shifts;
        FindDiscounts();
    }

    /// <summary>Rates that follow today's forwards in every scenario.</summary>
    public static ModelRates Forwards(CapitalMarket market, int scenarios, int periods)
    {
        var certain = new HullWhite(0, 0, market.PeriodsInYear, CapitalMarket.LongestMaturity);
        return new ModelRates(market, certain, new double[(periods + 1) * scenarios], scenarios, periods);
    }

    public override void LogPrices(int period, int scenario, Span<double> logs) =>
        LogPricesAt(period, ShiftAt(period, scenario), logs);

    [MethodImpl(AggressiveOptimization)]
    public override double ShortRate(int period, int scenario) =>
        market.LogPrices[period] - market.LogPrices[period + 1] + model.Drift(period) + ShiftAt(period, scenario);

    /// <summary>
    /// A price takes hundreds of exponentials, so it is found at Chebyshev's points and interpolated.
    /// </summary>
    public override double[] AnnuityExcess(int period, LifeAnnuity annuity)
    {
        double[] excess = new double[Columns.Stride(Scenarios)];
        if (!model.IsRandom || annuity.Survivals.Count == 0)
        {
            return excess;
        }

        double[] logs = new double[annuity.Survivals.Count + 1];
        double LogOfPrice(double shift)
        {
            LogPricesAt(period, shift, logs);
            return Math.Log(PriceOf(annuity, logs));
        }

        // The variance of x(t) is s² (1 + ρ² + … + ρ^(2t−2)).
        double variance = Enumerable.Range(0, period).Sum(age => Math.Pow(model.Persistence, 2 * age));
        double farthest = Reach * model.Shock * Math.Sqrt(variance);
        double[] points = [.. Enumerable.Range(0, Degree + 1).Select(j => -farthest * Math.Cos(Math.PI * j / Degree))];
        double[] weights = [.. points.Select((_, j) => (j % 2 == 0 ? 1 : -1) * (j is 0 or Degree ? 0.5 : 1))];
        var polynomial = new Barycentric(points, Array.ConvertAll(points, LogOfPrice), weights);
        for (int i = 0; i < Scenarios; i++)
        {
            double shift = ShiftAt(period, i);
            double logOfPrice = Math.Abs(shift) < farthest ? polynomial.Interpolate(shift) : LogOfPrice(shift);
            excess[i] = Math.Exp(logOfPrice) - annuity.ForwardPrice;
        }

        return excess;
    }

    protected override double LogPrice(int period, int scenario, int maturity) =>
        LogPriceAt(market.LogPrices[period..], period, ShiftAt(period, scenario), maturity);

    /// <param name="today">Today's log prices, from the period's.</param>
    [MethodImpl(AggressiveInlining)]
    private double LogPriceAt(ReadOnlySpan<double> today, int period, double shift, int maturity) =>
        today[maturity] - today[0] - (model.Loading(maturity) * shift) - model.Convexity(period, maturity);

    private double ShiftAt(int period, int scenario) => shifts[(period * Scenarios) + scenario];

    [MethodImpl(AggressiveOptimization)]
    private void LogPricesAt(int period, double shift, Span<double> logs)
    {
        ReadOnlySpan<double> today = market.LogPrices[period..];
        for (int n = 0; n < logs.Length; n++)
        {
            logs[n] = LogPriceAt(today, period, shift, n);
        }
    }
}
