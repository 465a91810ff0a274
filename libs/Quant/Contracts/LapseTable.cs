using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts;

/// <summary>
/// Lapse rates by duration and by moneyness G/F. They are linear between the columns and flat outside them, so they
/// have no jump in the fund, and pathwise Greeks stay unbiased.
/// </summary>
/// <param name="Moneyness">Each column's G/F, in rising order.</param>
/// <param name="Rows">In order of <see cref="LapseRow.From"/>. Before the first row nobody lapses.</param>
public sealed record LapseTable(ValueArray<double> Moneyness, ValueArray<LapseRow> Rows)
{
    /// <param name="period">Since issue.</param>
    public double RateAt(int period, double moneyness)
    {
        if (RowAt(period) is not { } row)
        {
            return 0;
        }

        double rate = row.Rates[0];
        for (int k = 1; k < Moneyness.Count; k++)
        {
            double passed = (moneyness - Moneyness[k - 1]) / (Moneyness[k] - Moneyness[k - 1]);
            rate += Math.Clamp(passed, 0, 1) * (row.Rates[k] - row.Rates[k - 1]);
        }

        return rate;
    }

    internal LapseRow? RowAt(int period) => Rows.LastOrDefault(row => row.From <= period);
}

/// <param name="From">The first period since issue that it applies to.</param>
/// <param name="Rates">The share that lapses in a period, for each column.</param>
public sealed record LapseRow(int From, ValueArray<double> Rates);

/// <summary>The persistence is a constant plus a ramp in G/F from each column to the next.</summary>
internal readonly struct TableDecrements : IDecrements<TableDecrements>
{
    private readonly Constant intercept;
    private readonly Ramp[] ramps;

    private TableDecrements(ValueArray<double> moneyness, LapseRow? row, double survival)
    {
        double constant = survival * (1 - (row?.Rates[0] ?? 0));
        ramps = new Ramp[row is null ? 0 : moneyness.Count - 1];
        for (int k = 0; k < ramps.Length; k++)
        {
            double slope = -survival * (row!.Rates[k + 1] - row.Rates[k]) / (moneyness[k + 1] - moneyness[k]);
            ramps[k] = new Ramp(slope, moneyness[k], moneyness[k + 1]);
            constant -= slope * moneyness[k];
        }

        intercept = constant;
    }

    public static bool IsDynamic => true;

    public static TableDecrements At(Annuity contract, int period)
    {
        LapseTable table = contract.Lapse.Table!;
        return new TableDecrements(table.Moneyness, table.RowAt(period + contract.Elapsed), contract.Survival(period));
    }

    [MethodImpl(AggressiveInlining)]
    public N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N>
    {
        N moneyness = guarantee / fund;
        N persistence = N.Of(intercept);
        foreach (ref readonly Ramp ramp in ramps.AsSpan())
        {
            persistence = N.MultiplyAdd(ramp.Slope, N.Clamp(moneyness, ramp.From, ramp.To), persistence);
        }

        return persistence;
    }

    private readonly struct Ramp(double slope, double from, double to)
    {
        public readonly Constant Slope = slope;
        public readonly Constant From = from;
        public readonly Constant To = to;
    }
}
