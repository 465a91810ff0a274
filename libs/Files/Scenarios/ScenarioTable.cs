using Nestor.Quant.Rates;

namespace Nestor.Files.Scenarios;

/// <summary>Scenarios as growth factors, checked in full, wherever they came from.</summary>
public abstract class ScenarioTable : IDisposable
{
    public int Count { get; protected set; }

    public int Periods { get; protected set; }

    /// <summary>In a period; null where the source does not say.</summary>
    public int? Months { get; protected set; }

    /// <summary>In scenario order; null when they count from 1.</summary>
    public IReadOnlyList<string>? Ids { get; protected set; }

    /// <summary>Whether the regime of every period is given.</summary>
    public bool HasRegimes { get; protected set; }

    /// <summary>Whether the first levels were taken for the start, though they differ between scenarios.</summary>
    public bool MayLackStart { get; protected set; }

    /// <summary>How the source was understood, with all that was left out.</summary>
    public string Description { get; protected set; } = "";

    /// <summary>The name of each series. Empty where there is one, which no name chose.</summary>
    public IReadOnlyList<string> Series { get; protected set; } = [];

    /// <summary>Of its yields; null if it has none.</summary>
    public YieldQuotes? Quotes { get; protected set; }

    /// <summary>What the source's figures were read as, where it has one series.</summary>
    internal virtual string Kind => "growth factors";

    public List<string> Warnings { get; } = [];

    public static string UnitName(int? months) =>
        months switch
        {
            1 => "month",
            3 => "quarter",
            12 => "year",
            _ => "period",
        };

    /// <summary>Gives as many periods as there is room for.</summary>
    /// <param name="growth">From period 1.</param>
    /// <param name="regimes">From date 0, so one more; 0 is unknown.</param>
    public abstract void Read(int index, Span<double> growth, Span<byte> regimes);

    /// <summary>The same of any one series.</summary>
    public virtual void ReadSeries(int series, int index, Span<double> growth) =>
        Read(index, growth, new byte[growth.Length + 1]);

    /// <summary>
    /// Gives every tenor's yield at each date from 0 in turn, for as many dates as there is room for.
    /// </summary>
    public virtual void ReadYields(int index, Span<double> into) =>
        throw new InvalidOperationException("These scenarios have no yields.");

    public double[] GrowthOf(int index)
    {
        double[] growth = new double[Periods];
        Read(index, growth, new byte[Periods + 1]);
        return growth;
    }

    /// <summary>Of a period's log growth, in the first thousand scenarios; null for a few hand-made ones.</summary>
    [MethodImpl(AggressiveOptimization)]
    public (double Mean, double Volatility)? Moments()
    {
        int scenarios = Math.Min(Count, 1000);
        double count = (double)scenarios * Periods;
        double sum = 0;
        double squares = 0;
        for (int i = 0; i < scenarios; i++)
        {
            foreach (double factor in GrowthOf(i))
            {
                double logReturn = Math.Log(factor);
                sum += logReturn;
                squares += logReturn * logReturn;
            }
        }

        return count >= 200
            ? (sum / count, Math.Sqrt(Math.Max((squares / count) - (sum * sum / count / count), 0)))
            : null;
    }

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    protected virtual void Release() { }
}
