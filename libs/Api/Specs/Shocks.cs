using Google.Protobuf.Collections;
using Nestor.Api.Annuities;

namespace Nestor.Api.Specs;

/// <summary>One field of a grid of shocks.</summary>
/// <param name="Title">With the unit of <paramref name="Show"/>.</param>
public sealed record ShockAxis(string Field, string Title, IReadOnlyList<double> Values, Func<double, string> Show)
{
    internal Action<ShockSpec, double> Set { get; init; } = (_, _) => { };
}

/// <summary>What a spec's shocks are, and what each does to it.</summary>
public static class Shocks
{
    /// <summary>The fields that a grid has values for, in order.</summary>
    public static ShockAxis[] Axes(this ShockGridSpec grid)
    {
        ShockAxis[] axes =
        [
            new("index", "Return", grid.Index, Percent)
            {
                Set = (shock, value) => SetOn(grid.Of, shock.Indices, value, () => shock.Index = value),
            },
            new("rate", "Shift of the curve", grid.Rate, BasisPoints) { Set = (shock, value) => shock.Rate = value },
            new("volatility", "Change in volatility", grid.Volatility, Points)
            {
                Set = (shock, value) => SetOn(grid.Of, shock.Volatilities, value, () => shock.Volatility = value),
            },
            new("lapse", "Lapses", grid.Lapse, Times) { Set = (shock, value) => shock.Lapse = value },
            new("mortality", "Mortality", grid.Mortality, Times) { Set = (shock, value) => shock.Mortality = value },
        ];
        return [.. axes.Where(axis => axis.Values.Count > 0)];
    }

    /// <summary>Those of the list, and then those of the grid, with its last field changing fastest. Each has a name.</summary>
    public static IEnumerable<ShockSpec> All(this ShocksSpec shocks) =>
        shocks
            .List.Select(shock => shock.HasName ? shock : new ShockSpec(shock) { Name = Describe(shock) })
            .Concat(shocks.Grid?.Combinations() ?? []);

    /// <summary>A resolved spec after a shock, which asks for no shocks itself. A book's funds are yet to be moved.</summary>
    public static RunSpec Apply(this ShockSpec shock, RunSpec resolved)
    {
        var spec = new RunSpec(resolved) { Shocks = null };
        ShiftCurve(spec.Market, shock);
        ShiftVolatilities(spec, shock);
        spec.Market.HullWhite?.Volatility += shock.RateVolatility;
        foreach (var (_, annuity) in spec.Annuities())
        {
            if (shock.HasLapse && annuity.Lapse is { } lapse)
            {
                Multiply(lapse, shock.Lapse);
            }

            if (shock.HasMortality && annuity.Mortality is { } mortality)
            {
                mortality.Multiplier *= shock.Mortality;
            }
        }

        return spec;
    }

    /// <summary>Each index's, in the market's order.</summary>
    public static double[] Returns(this ShockSpec shock, MarketSpec market) =>
        [.. market.IndexNames().Select(name => shock.Indices.GetValueOrDefault(name, shock.Index))];

    private static IEnumerable<ShockSpec> Combinations(this ShockGridSpec grid)
    {
        static ShockSpec With(ShockSpec shock, ShockAxis axis, double value)
        {
            var next = new ShockSpec(shock)
            {
                Name = $"{shock.Name}, {axis.Field} {axis.Show(value)}".TrimStart(',', ' '),
            };
            axis.Set(next, value);
            return next;
        }

        IEnumerable<ShockSpec> combinations = [new ShockSpec()];
        foreach (ShockAxis axis in grid.Axes())
        {
            combinations = combinations.SelectMany(shock => axis.Values.Select(value => With(shock, axis, value)));
        }

        return combinations;
    }

    private static void SetOn(RepeatedField<string> names, MapField<string, double> named, double value, Action onAll)
    {
        foreach (string name in names)
        {
            named[name] = value;
        }

        if (names.Count == 0)
        {
            onAll();
        }
    }

    private static string Describe(ShockSpec shock)
    {
        string?[] parts =
        [
            .. shock.Indices.Select(each => $"{each.Key} {Percent(each.Value)}"),
            shock.HasIndex ? $"{(shock.Indices.Count > 0 ? "other indices" : "index")} {Percent(shock.Index)}" : null,
            shock.HasRate ? $"rate {BasisPoints(shock.Rate)}" : null,
            .. shock.Curve.Select(point => $"{point.Years}y {BasisPoints(point.Rate)}"),
            .. shock.Volatilities.Select(each => $"{each.Key} volatility {Points(each.Value)}"),
            shock.HasVolatility
                ? $"{(shock.Volatilities.Count > 0 ? "other " : "")}volatility {Points(shock.Volatility)}"
                : null,
            shock.HasRateVolatility ? $"rate volatility {BasisPoints(shock.RateVolatility)}" : null,
            shock.HasLapse ? $"lapse {Times(shock.Lapse)}" : null,
            shock.HasMortality ? $"mortality {Times(shock.Mortality)}" : null,
        ];
        return Text.Wording.ClipTo(string.Join(", ", parts.OfType<string>()), Limits.NameLength);
    }

    private static string Signed(double value) => $"{value:+0.###;-0.###;0}";

    private static string Percent(double value) => $"{Signed(100 * value)}%";

    private static string Points(double value) => $"{Signed(100 * value)} pts";

    private static string BasisPoints(double value) => $"{Signed(10_000 * value)} bp";

    private static string Times(double value) => $"×{value:0.###}";

    /// <summary>The curve and the shift are both linear between their points, so their sum has the points of both.</summary>
    private static void ShiftCurve(MarketSpec market, ShockSpec shock)
    {
        if (market.Curve is null)
        {
            market.Rate += shock.Rate / market.Per.PerYear();
            return;
        }

        var before = market.ToCurve();
        var shift = shock.Curve.Count > 0 ? shock.Curve.ToCurve() : Quant.Rates.ZeroCurve.Flat(0);
        IEnumerable<double> years = before.Years.Union(shock.Curve.Select(point => point.Years)).Order();
        ZeroRateSpec PointAt(double maturity) =>
            new() { Years = maturity, Rate = before.RateAt(maturity) + shock.Rate + shift.RateAt(maturity) };
        market.Curve.ZeroRates.Clear();
        market.Curve.ZeroRates.Add(years.Select(PointAt));
    }

    private static void ShiftVolatilities(RunSpec spec, ShockSpec shock)
    {
        MarketSpec market = spec.Market;
        double ShiftOf(string index) =>
            shock.Volatilities.GetValueOrDefault(index, shock.Volatility) / Math.Sqrt(market.Per.PerYear());
        foreach (IndexSpec index in market.Indices)
        {
            index.Volatility += ShiftOf(index.Name);
        }

        double shift = ShiftOf(market.IndexNames()[0]);
        market.Gbm?.Volatility += shift;
        foreach (RegimeSpec regime in market.RegimeSwitching?.Regimes ?? [])
        {
            regime.Volatility += shift;
        }

        if (market.Heston is { } heston && shift != 0)
        {
            heston.InitialVariance = Shifted(heston.InitialVariance);
            heston.LongRunVariance = Shifted(heston.LongRunVariance);
            if (spec.Valuation is { HasVariance: true } state)
            {
                state.Variance = Shifted(state.Variance);
            }
        }

        // It keeps its sign, so that the rules see a volatility that has gone below 0.
        double Shifted(double variance) => (Math.Sqrt(variance) + shift) * Math.Abs(Math.Sqrt(variance) + shift);
    }

    /// <summary>No rate is taken above 1.</summary>
    private static void Multiply(LapseSpec lapse, double multiplier)
    {
        foreach (LapseRateSpec row in lapse.Base)
        {
            row.Rate = Math.Min(row.Rate * multiplier, 1 / Math.Max(lapse.Cap, 1));
        }

        foreach (LapseRowSpec row in lapse.Table)
        {
            for (int column = 0; column < row.Rates.Count; column++)
            {
                row.Rates[column] = Math.Min(row.Rates[column] * multiplier, 1);
            }
        }
    }
}
