using Nestor.Quant.Measures;

namespace Nestor.Quant.Retirement;

/// <summary>
/// A histogram of the assets at each year's end, in today's money. Counts add up exactly, so any cut into shards gives
/// the same percentiles.
/// </summary>
public sealed class AssetsByYear(Client client)
{
    /// <summary>
    /// A bin is a float's exponent and the first 6 bits of its mantissa, so about 1% wide. They span 2^-10 to 2^22 of
    /// the client's scale.
    /// </summary>
    private const int Shift = 17;
    private const int Lowest = (127 - 10) << 6;
    private const int Bins = 2048;

    /// <summary>For each year: those that have run out, and then the bins.</summary>
    public int[] Counts { get; } = new int[client.Years * (Bins + 1)];

    /// <summary>For each year, among those that have not run out, over the client's scale.</summary>
    public float[] Least { get; } = [.. Enumerable.Repeat(float.MaxValue, client.Years)];

    public float[] Most { get; } = new float[client.Years];

    public int Scenarios => Counts.Take(Bins + 1).Sum();

    public Estimate Probability => Chance(Scenarios - RunOutBy(client.Years), Scenarios);

    public static Estimate Chance(int lasting, int scenarios) =>
        Intervals.Proportion((double)lasting / scenarios, scenarios);

    /// <summary>How many have run out after so many years.</summary>
    public int RunOutBy(int years) => years <= 0 ? 0 : Counts[(years - 1) * (Bins + 1)];

    public void Add(IReadOnlyList<int> counts, IReadOnlyList<float> least, IReadOnlyList<float> most)
    {
        for (int i = 0; i < Counts.Length; i++)
        {
            Counts[i] += counts[i];
        }

        for (int year = 0; year < Least.Length; year++)
        {
            Least[year] = Math.Min(Least[year], least[year]);
            Most[year] = Math.Max(Most[year], most[year]);
        }
    }

    /// <summary>After so many years, interpolated within its bin. Assets that have run out count as 0.</summary>
    public double Quantile(int years, double level)
    {
        if (years == 0)
        {
            return client.Assets;
        }

        ReadOnlySpan<int> counts = Counts.AsSpan((years - 1) * (Bins + 1), Bins + 1);
        int rank = LossSample.Rank(level, Scenarios);
        int place = 0;
        for (; rank > counts[place]; place++)
        {
            rank -= counts[place];
        }

        if (place == 0)
        {
            return 0;
        }

        double low = Math.Max(place == 1 ? 0 : Edge(place - 1), Least[years - 1]);
        double high = Math.Min(place == Bins ? float.MaxValue : Edge(place), Most[years - 1]);
        return client.Scale * (low + ((high - low) * (rank - 0.5) / counts[place]));
    }

    /// <param name="assets">Over the client's scale. Below 0 for those that have run out.</param>
    [MethodImpl(AggressiveOptimization)]
    internal void Add(int year, ReadOnlySpan<float> assets)
    {
        Span<int> counts = Counts.AsSpan(year * (Bins + 1), Bins + 1);
        foreach (float value in assets)
        {
            counts[
                value < 0 ? 0 : 1 + Math.Clamp((BitConverter.SingleToInt32Bits(value) >> Shift) - Lowest, 0, Bins - 1)
            ]++;
            if (value >= 0)
            {
                Least[year] = Math.Min(Least[year], value);
                Most[year] = Math.Max(Most[year], value);
            }
        }
    }

    private static float Edge(int bin) => BitConverter.Int32BitsToSingle((bin + Lowest) << Shift);
}
