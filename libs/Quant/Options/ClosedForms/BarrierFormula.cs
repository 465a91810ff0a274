using MathNet.Numerics;

namespace Nestor.Quant.Options.ClosedForms;

/// <summary>
/// A knock-out under GBM, by the method of images (Merton 1973; Reiner and Rubinstein 1991), in log growth since time
/// 0. A barrier that is not live yet is integrated over the price at which it comes alive.
/// </summary>
internal sealed class BarrierFormula : IFormula
{
    private const int Nodes = 20;

    private readonly Position position;
    private readonly int aliveColumn;
    private readonly int side;
    private readonly double rate;
    private readonly double spot;
    private readonly double volatility;
    private readonly double drift;
    private readonly double level;
    private readonly double logStrike;
    private readonly double wait;
    private readonly double term;
    private readonly double dead;

    public BarrierFormula(Portfolio portfolio, Position position, double now)
    {
        Underlying underlying = portfolio.Assets[position.Asset];
        int watch = portfolio.WatchOf(position);
        this.position = position;
        aliveColumn = portfolio.AliveColumn(watch);
        side = position.Barrier!.Side;
        rate = portfolio.Rate;
        spot = underlying.Spot;
        volatility = underlying.Volatility;
        drift = rate - underlying.Dividend - (volatility * volatility / 2);
        level = portfolio.LogLevel(portfolio.Watches[watch]);
        logStrike = Math.Log(position.Strike / spot);
        wait = portfolio.IsLive(position.Barrier, now) ? 0 : position.Barrier.LiveFrom - now;
        dead = portfolio.StartsAt(position.Barrier, now) ? position.Quantity * position.Rebate : 0;
        term = Math.Max(position.Maturity - now - wait, 0);
    }

    public double Work => wait > 0 ? 40_000 : 600;

    public double Value(ReadOnlySpan<float> state) =>
        state[aliveColumn] == 0
            ? dead
            : position.Quantity
                * (
                    wait > 0
                        ? Math.Exp(-rate * wait) * Waiting(state[position.Asset] + (drift * wait))
                        : Live(state[position.Asset])
                );

    private double Waiting(double mean)
    {
        double sd = volatility * Math.Sqrt(wait);
        if (sd < Gaussian.Certain)
        {
            return Live(mean);
        }

        // In standard deviations towards the living side. It is cut at the density's peak, and where the value bends at
        // the strike.
        double edge = side * (level - mean) / sd;
        double high = 7.5 + sd;
        double low = Math.Clamp(edge, -high, high);
        double bend = Math.Clamp(side * (logStrike - mean) / sd, low, high);
        double peak = Math.Max(low, 0);
        return (position.Rebate * Gaussian.Cdf(edge))
            + Part(low, Math.Min(bend, peak))
            + Part(Math.Min(bend, peak), Math.Max(bend, peak))
            + Part(Math.Max(bend, peak), high);

        double Part(double from, double to) =>
            to > from
                ? Integrate.GaussLegendre(
                    z => Math.Exp(-z * z / 2) * Constants.InvSqrt2Pi * Live(mean + (side * sd * z)),
                    from,
                    to,
                    Nodes
                )
                : 0;
    }

    private double Live(double x)
    {
        double gap = level - x;
        double sd = volatility * Math.Sqrt(term);
        double discount = Math.Exp(-rate * term);
        if (side * gap >= 0)
        {
            return position.Rebate;
        }

        if (sd < Gaussian.Certain)
        {
            return side * (gap - (drift * term)) >= 0
                ? position.Rebate * Math.Exp(-rate * gap / drift)
                : discount * spot * Math.Max(position.Sign * (Math.Exp(x + (drift * term)) - Math.Exp(logStrike)), 0);
        }

        // The payoff where the option is both alive and in the money, less the same for the price's mirror image.
        double low = Math.Max(side > 0 ? level : -1e6, position.Call ? logStrike : -1e6);
        double high = Math.Min(side > 0 ? 1e6 : level, position.Call ? 1e6 : logStrike);
        double paid =
            low < high
                ? Paid(x + (drift * term), 0)
                    - Paid(level + gap + (drift * term), 2 * drift * gap / (volatility * volatility))
                : 0;
        return (discount * spot * Math.Max(position.Sign * paid, 0))
            + (position.Rebate == 0 ? 0 : position.Rebate * AtHit(gap));

        double Paid(double mean, double logWeight) =>
            Gaussian.Mass(logWeight + mean + (sd * sd / 2), ((low - mean) / sd) - sd, ((high - mean) / sd) - sd)
            - Gaussian.Mass(logWeight + logStrike, (low - mean) / sd, (high - mean) / sd);
    }

    /// <summary>The value of 1 paid at the hit.</summary>
    private double AtHit(double gap)
    {
        double variance = volatility * volatility;
        double square = (drift * drift) + (2 * rate * variance);

        // A negative rate can leave no real root. Then it is found from the chance of a hit by each date, by parts.
        return square >= 0
            ? Hit(Math.Sqrt(square), term)
            : (Math.Exp(-rate * term) * Hit(drift, term))
                + (
                    rate
                    * Integrate.GaussLegendre(
                        root => 2 * root * Math.Exp(-rate * root * root) * Hit(drift, root * root),
                        0,
                        Math.Sqrt(term),
                        Nodes
                    )
                );

        double Hit(double root, double time) =>
            Gaussian.Weighted(
                (drift + root) * gap / variance,
                side * (gap + (root * time)) / (volatility * Math.Sqrt(time))
            )
            + Gaussian.Weighted(
                (drift - root) * gap / variance,
                side * (gap - (root * time)) / (volatility * Math.Sqrt(time))
            );
    }
}
