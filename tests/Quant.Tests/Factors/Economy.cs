using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Tests.Factors;

/// <summary>A quarterly market of two indices and three funds under Hull-White, and some contracts in it.</summary>
internal static class Economy
{
    public const int PeriodsInYear = 4;
    public const double MeanReversion = 0.08;
    public const double RateVolatility = 0.012;

    public static readonly double[] KeyRates = [2, 5, 10];
    public static readonly ZeroCurve Curve = new([0.5, 5, 20], [0.02, 0.035, 0.045]);
    public static readonly LognormalIndex[] Indices = [new("stocks", 0.01, 0.09), new("bonds", 0.002, 0.03)];
    public static readonly Fund[] Funds = [new([1, 0], 0.002), new([0.4, 0.6], 0.001), new([0, 1], 0)];

    /// <summary>Of the indices' shocks, and then the rate's.</summary>
    public static readonly double[,] Correlations =
    {
        { 1, 0.2, -0.3 },
        { 0.2, 1, -0.6 },
        { -0.3, -0.6, 1 },
    };

    public static readonly HullWhite Rates = new(
        MeanReversion,
        RateVolatility,
        PeriodsInYear,
        CapitalMarket.LongestMaturity
    );

    public static readonly CapitalMarket Market = new(
        Curve,
        Rates,
        new LognormalIndices(Indices, Correlations),
        Funds,
        PeriodsInYear
    );

    public static readonly GreekSet AllGreeks = new(Market, KeyRates, vega: true);

    public static readonly Markets.Market FirstIndex = Market.Proxy(Contract(0)).Market;
    public static readonly SurfaceLayout Layout = new(Market, FirstIndex, KeyRates);

    public static HedgeInstrument[] Instruments(double cost, double bondCost) =>
        [
            .. Layout.Greeks.Factors.Take(2).Select((factor, place) => new EquityIndex(factor, place, cost)),
            .. KeyRates.Select(years => new ZeroCouponBond(years, (int)years * PeriodsInYear, bondCost)),
        ];

    public static GreekSurface RandomSurface()
    {
        var random = new Random(1);
        var made = GreekSurface.Untrained(Layout, new KeyedRandom(1, Purpose.StartingWeights));
        foreach (ref float weight in made.Layers[^1].All)
        {
            weight += 0.1f * (random.NextSingle() - 0.5f);
        }

        return made;
    }

    /// <summary>The number picks the benefit and draws the rest.</summary>
    public static Annuity Contract(int number)
    {
        var random = new Random(number);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        int term = random.Next(8, 50);
        double[] laterDeaths = [.. Enumerable.Range(0, 60).Select(_ => Between(0.01, 0.08))];
        LivingBenefit benefit = (number % 4) switch
        {
            0 or 1 => new LifetimeWithdrawalBenefit(Between(0.03, 0.08), random.Next(1, 25)),
            2 => new IncomeBenefit(0.06, Between(0.5, 1), LifeAnnuity.Of(laterDeaths, Market.LogPrices[term..])),
            _ => new MaturityBenefit(),
        };
        ValueArray<LapseRate> schedule = [new(0, 0.01), new(15, 0.03)];
        LapseTable table = new([0.8, 1.1, 1.6], [new(0, [0.04, 0.02, 0.005]), new(15, [0.08, 0.03, 0.01])]);
        return new Annuity(benefit, term, 1000, Between(800, 1300))
        {
            GrossFee = Between(0, 0.005),
            NetFee = Between(0, 0.002),
            RiderFee = random.Next(2) * 0.004,
            Allocation = random.Next(4) == 0 ? [0, 1, 0] : [0.5, 0.3, 0.2],
            Rebalances = random.Next(2) == 0,
            Ratchet = random.Next(2) == 0,
            RatchetEvery = random.Next(2) == 0 ? 1 : 4,
            RollUp = random.Next(2) * 0.01,
            DeathBenefit = random.Next(2) == 0,
            BalanceShare = Between(0.5, 1),
            Elapsed = random.Next(2) * random.Next(20),
            Deaths = [.. Enumerable.Range(0, term).Select(_ => Between(0, 0.03))],
            Lapse = (number % 3) switch
            {
                0 => new Lapse(schedule, new DynamicLapse(Floor: 0.2)),
                1 => Lapse.None with { Table = table },
                _ => new Lapse(schedule),
            },
        };
    }

    public static GroupMember Member(Annuity contract, CapitalMarket market = null) =>
        new((market ?? Market).Proxy(contract) with { Contract = contract }, new(0, contract.AtStart, default), 0);

    public static GroupSums Value(
        GroupMember[] members,
        StreamKey key,
        InnerSampling sampling,
        GreekSet greeks = null,
        VectorWidth? width = null,
        CapitalMarket market = null
    )
    {
        int longestTerm = members.Max(member => member.Model.Contract.Term);
        var kernel = FactorKernel.Create(
            market ?? Market,
            greeks ?? AllGreeks,
            sampling,
            longestTerm,
            width ?? Hardware.WidestVectors
        );
        return kernel.ValueTogether(members, key, 0, sampling.Samples, default);
    }

    public static (double Mean, double StandardError) Estimate(this FigureSums sums, int figure, int samples)
    {
        double mean = sums.Sums[figure] / samples;
        double variance = (sums.Squares[figure] / samples) - (mean * mean);
        return (mean, Math.Sqrt(variance / (samples - 1)));
    }
}
