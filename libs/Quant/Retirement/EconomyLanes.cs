using MathNet.Numerics.Distributions;
using Nestor.Quant.Draws;
using Nestor.Quant.Options;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Retirement;

/// <summary>A batch of the economy's scenarios, in monthly Euler steps, kept by year.</summary>
internal sealed unsafe class EconomyLanes<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>The <see cref="YearSeries"/>, and then 1 / (1 + inflation).</summary>
    public const int Columns = 10;
    public const int Deflator = 9;

    /// <summary>A month's normals: three rates, two changes of regime, two returns and the dividend yield.</summary>
    public const int Shocks = 8;

    private const int Ways = Batch.Ways;

    private readonly Economy economy;
    private readonly int years;
    private readonly ZeroYield bond;
    private readonly Rate real;
    private readonly Rate longRun;
    private readonly Rate inflation;
    private readonly Rate dividend;
    private readonly Equity large;
    private readonly Equity small;
    private readonly Pair regimes;
    private readonly Pair returns;
    private readonly Pair dividends;
    private readonly float[] factor;
    private readonly PathStreams<V> streams = new();
    private readonly LaneBuffer<V> table;
    private readonly LaneBuffer<V> normals = new(Shocks * Ways);
    private readonly State[] states = new State[Ways];

    public EconomyLanes(Economy economy, int years)
    {
        this.economy = economy;
        this.years = years;
        bond = ZeroYield.Of(economy, economy.BondMaturity);
        table = new(Ways * years * Columns);
        real = new(economy.Real);
        longRun = new(economy.LongRun);
        inflation = new(economy.Inflation);
        dividend = new(economy.LogDividend);
        large = new(economy.Large);
        small = new(economy.Small);
        regimes = new(economy.Correlations.StockRegimes);
        returns = new(economy.Correlations.StockReturns);
        dividends = new(economy.Correlations.DividendStocks);
        factor = [.. Correlations.Factor(economy.Correlations.Rates).Cast<double>().Select(weight => (float)weight)];
    }

    /// <summary>The columns of each year in turn, for one vector of scenarios. Valid while this is reachable.</summary>
    public V* Years(int way) => table.Start + (way * years * Columns);

    /// <param name="ways">Vectors of scenarios, numbered on from the first.</param>
    public void Generate(StreamKey key, int first, int ways)
    {
        for (int lane = 0; lane < ways * V.Count; lane++)
        {
            PathStreams<V>.Name(streams.Names + lane, first + lane, 0);
        }

        streams.Start(key, 0, ways);
        Array.Fill(
            states,
            new State
            {
                Real = (float)economy.Real.Start,
                Long = (float)economy.LongRun.Start,
                Inflation = (float)economy.Inflation.Start,
                Dividend = (float)economy.LogDividend.Start,
                LargeWild = economy.Large.StartsWild ? 1 : 0,
                SmallWild = economy.Small.StartsWild ? 1 : 0,
                Yield = (float)bond.Now(economy),
            }
        );
        for (int year = 0; year < years; year++)
        {
            for (int month = 0; month < 12; month++)
            {
                streams.Draw(normals.Start, null, Shocks, ways);
                Month(ways);
            }

            EndYear(year, ways);
        }
    }

    /// <summary>Bounded, so that no economy within the limits overflows a float.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Exp(V x) => LaneMath.Exp2(V.Min(V.Max(x, -10f), 10f) * 1.44269504f);

    [MethodImpl(AggressiveOptimization)]
    private void Month(nint ways)
    {
        for (nint way = 0; way < ways; way++)
        {
            ref State s = ref states[way];
            V* z = normals.Start + way;
            s.Cash += V.Max(s.Real + s.Inflation, 0f);
            s.Prices += s.Inflation;
            s.Real = real.Step(s.Real, s.Long, z[0] * factor[0]);
            s.Long = longRun.Step(s.Long, longRun.Mean, V.Fma(z[0], factor[3], z[ways] * factor[4]));
            s.Inflation = inflation.Step(
                s.Inflation,
                inflation.Mean,
                V.Fma(z[0], factor[6], V.Fma(z[ways], factor[7], z[2 * ways] * factor[8]))
            );
            s.Large += large.Step(ref s.LargeWild, z[3 * ways], z[5 * ways]);
            s.Small += small.Step(
                ref s.SmallWild,
                regimes.Second(z[3 * ways], z[4 * ways]),
                returns.Second(z[5 * ways], z[6 * ways])
            );
            s.Dividend = dividend.Step(s.Dividend, dividend.Mean, dividends.Second(z[5 * ways], z[7 * ways]));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void EndYear(int year, int ways)
    {
        for (int way = 0; way < ways; way++)
        {
            ref State s = ref states[way];
            V* row = Years(way) + (year * Columns);
            V cash = s.Cash * (1f / 12);
            V prices = Exp(s.Prices * (1f / 12));
            V yield = V.Max(
                V.Fma(
                    s.Real,
                    (float)bond.OnReal,
                    V.Fma(s.Long, (float)bond.OnLong, V.Fma(s.Inflation, (float)bond.OnInflation, (float)bond.Constant))
                ),
                0f
            );
            row[(int)YearSeries.CashReturn] = Exp(cash) - 1f;
            row[(int)YearSeries.BondReturn] = V.Fma(s.Yield - yield, (float)economy.BondDuration, yield);
            row[(int)YearSeries.SmallStockReturn] = Exp(cash + s.Small) - 1f;
            row[(int)YearSeries.LargeStockReturn] = Exp(cash + s.Large) - 1f;
            row[(int)YearSeries.Inflation] = prices - 1f;
            row[(int)YearSeries.RealRate] = s.Real;
            row[(int)YearSeries.LongRate] = s.Long;
            row[(int)YearSeries.InflationRate] = s.Inflation;
            row[(int)YearSeries.DividendYield] = Exp(s.Dividend);
            row[Deflator] = (V)1f / prices;
            s.Yield = yield;
            s.Cash = s.Prices = s.Large = s.Small = 0f;
        }
    }

    private struct State
    {
        /// <summary>A regime is 1 if wild and 0 if calm. The yield is that at the year's start.</summary>
        public V Real,
            Long,
            Inflation,
            Dividend,
            LargeWild,
            SmallWild,
            Yield;

        /// <summary>
        /// Over the year so far: the sums of the nominal rates, of the inflation rates, and of the excess returns.
        /// </summary>
        public V Cash,
            Prices,
            Large,
            Small;
    }

    private readonly struct Rate(RevertingRate rate)
    {
        public readonly float Mean = (float)rate.Mean;
        private readonly float pull = (float)(rate.Speed / 12);
        private readonly float spread = (float)(rate.Volatility / Math.Sqrt(12));
        private readonly float floor = (float)rate.Floor;

        [MethodImpl(AggressiveInlining)]
        public V Step(V value, V mean, V shock) => V.Max(V.Fma(shock, spread, V.Fma(mean - value, pull, value)), floor);
    }

    private readonly struct Equity(Stock stock)
    {
        private readonly float calmMean = (float)stock.Calm.Mean;
        private readonly float calmSpread = (float)stock.Calm.Volatility;
        private readonly float calmLeave = Threshold(stock.Calm.Leave);
        private readonly float wildMean = (float)stock.Wild.Mean;
        private readonly float wildSpread = (float)stock.Wild.Volatility;
        private readonly float wildLeave = Threshold(stock.Wild.Leave);

        /// <summary>Moves the regime, and returns the new one's excess return.</summary>
        [MethodImpl(AggressiveInlining)]
        public V Step(ref V wild, V move, V shock)
        {
            wild = V.IfGreater(V.IfGreater(wild, 0f, wildLeave, calmLeave), move, (V)1f - wild, wild);
            return V.IfGreater(wild, 0f, V.Fma(shock, wildSpread, wildMean), V.Fma(shock, calmSpread, calmMean));
        }

        private static float Threshold(double chance) => (float)Math.Clamp(Normal.InvCDF(0, 1, chance), -100, 100);
    }

    private readonly struct Pair(double correlation)
    {
        private readonly float shared = (float)correlation;
        private readonly float own = (float)Math.Sqrt(1 - (correlation * correlation));

        [MethodImpl(AggressiveInlining)]
        public V Second(V first, V independent) => V.Fma(first, shared, independent * own);
    }
}
