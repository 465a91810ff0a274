namespace Nestor.Quant.Contracts;

/// <summary>The share of policies that leave in a period: a base rate by duration, times a multiplier.</summary>
/// <param name="Schedule">In order of <see cref="LapseRate.From"/>. Before the first row nobody lapses.</param>
/// <param name="Dynamic">Null for a static multiplier of 1.</param>
public sealed record Lapse(ValueArray<LapseRate> Schedule, DynamicLapse? Dynamic = null)
{
    public static Lapse None { get; } = new([]);

    /// <summary>In place of the schedule and its multiplier.</summary>
    public LapseTable? Table { get; init; }

    public bool IsNone => Schedule.Count == 0 && Table is null;

    /// <summary>The values of G/F at which the rate turns, from the highest. It is flat beyond them.</summary>
    public double[] Kinks() => Table?.Moneyness.Reverse().ToArray() ?? Dynamic?.Bounds() ?? [];

    /// <summary>The share that lapses from a period since issue to the next, at some G/F.</summary>
    public double RateAt(int period, double moneyness) =>
        Table?.RateAt(period, moneyness) ?? BaseRate(period) * (Dynamic?.Multiplier(moneyness) ?? 1);

    /// <summary>The base rate from date t to t + 1.</summary>
    public double BaseRate(int period)
    {
        int row = Schedule.Count - 1;
        while (row >= 0 && Schedule[row].From > period)
        {
            row--;
        }

        return row < 0 ? 0 : Schedule[row].Rate;
    }
}

public readonly record struct LapseRate(int From, double Rate);

/// <summary>
/// m = clamp(1 − slope × (G/F − trigger), floor, cap): holders stay when the guarantee is worth more. The slope is
/// positive.
/// </summary>
public sealed record DynamicLapse(double Slope = 1.25, double Trigger = 1.1, double Floor = 0.5, double Cap = 1)
{
    public double Multiplier(double moneyness) => Math.Clamp(1 - (Slope * (moneyness - Trigger)), Floor, Cap);

    /// <summary>
    /// The values of G/F at which the multiplier meets its bounds. One that is not positive is never reached.
    /// </summary>
    public double[] Bounds() => [Trigger + ((1 - Floor) / Slope), Trigger + ((1 - Cap) / Slope)];
}
