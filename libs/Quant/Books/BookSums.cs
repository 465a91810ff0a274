using Nestor.Quant.Hedging;

namespace Nestor.Quant.Books;

/// <summary>
/// Some policies' losses in some scenarios. Everything here adds up over policies; only the cost of the net trades does
/// not.
/// </summary>
/// <param name="estimates">Of the delta; 0 for no hedge.</param>
/// <param name="periods">The dates at which trades are kept; 0 where trading is free.</param>
public sealed class BookSums(int scenarios, int estimates, int periods)
{
    /// <summary>Unhedged, then under each estimate before trading costs, at [column × scenarios + scenario].</summary>
    public double[] Losses { get; } = new double[(1 + estimates) * scenarios];

    /// <summary>Money put into the index, at [(estimate × periods + date) × scenarios + scenario].</summary>
    public double[] Trades { get; } = new double[estimates * periods * scenarios];

    /// <summary>The value of each scenario's net trades, discounted, at [estimate × scenarios + scenario].</summary>
    [MethodImpl(AggressiveOptimization)]
    public double[] Turnover(double rate)
    {
        double[] turnover = new double[estimates * scenarios];
        for (int row = 0; row < estimates * periods; row++)
        {
            double discount = Math.Exp(-rate * (row % periods));
            for (int i = 0, to = row / periods * scenarios; i < scenarios; i++)
            {
                turnover[to + i] += discount * Math.Abs(Trades[(row * scenarios) + i]);
            }
        }

        return turnover;
    }

    /// <param name="first">The place among the scenarios of the projection's first.</param>
    [MethodImpl(AggressiveOptimization)]
    internal void Add(HedgeLedger ledger, int first, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Losses[first + i] += ledger.Unhedged(i);
            for (int estimate = 0; estimate < estimates; estimate++)
            {
                Losses[((1 + estimate) * scenarios) + first + i] += ledger.Loss(i, estimate);
            }
        }
    }

    internal Span<double> TradesAt(int estimate, int period) =>
        periods == 0 ? [] : Trades.AsSpan(((estimate * periods) + period) * scenarios, scenarios);
}
