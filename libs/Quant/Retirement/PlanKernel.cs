using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Retirement;

/// <summary>
/// Puts a client's plans through the same scenarios. An instance owns its buffers, so each thread needs its own.
/// </summary>
public abstract class PlanKernel
{
    public static int SeriesCount { get; } = Enum.GetValues<YearSeries>().Length;

    public static PlanKernel Create(Economy economy, Client client, StreamKey key, VectorWidth width) =>
        width switch
        {
            VectorWidth.Bits512 => new PlanKernel<Lanes512>(economy, client, key),
            VectorWidth.Bits256 => new PlanKernel<Lanes256>(economy, client, key),
            _ => new PlanKernel<Lanes128>(economy, client, key),
        };

    /// <summary>For each plan, in how many of the scenarios it lasts.</summary>
    public abstract int[] Lasting(IReadOnlyList<Plan> plans, int first, int count, CancellationToken cancellation);

    public abstract AssetsByYear Follow(Plan plan, int first, int count, CancellationToken cancellation);

    /// <summary>For each scenario, for each year, each <see cref="YearSeries"/>.</summary>
    public abstract float[] Series(int first, int count);
}

internal sealed unsafe class PlanKernel<V>(Economy economy, Client client, StreamKey key) : PlanKernel
    where V : unmanaged, ILanes<V>
{
    private const int Columns = EconomyLanes<V>.Columns;

    private readonly EconomyLanes<V> lanes = new(economy, client.Years);

    public override int[] Lasting(IReadOnlyList<Plan> plans, int first, int count, CancellationToken cancellation)
    {
        Terms[] terms = [.. plans.Select(plan => new Terms(client, plan))];
        int[] lasting = new int[terms.Length];
        var sums = new LaneBuffer<V>(terms.Length);
        foreach (var (way, _, used) in Vectors(first, count, cancellation))
        {
            V counted = 0f;
            new Span<int>(&counted, used).Fill(1);
            Count(terms, lanes.Years(way), counted, sums.Start);
        }

        Span<int> counts = sums.Integers;
        for (int i = 0; i < counts.Length; i++)
        {
            lasting[i / V.Count] += counts[i];
        }

        GC.KeepAlive(lanes);
        return lasting;
    }

    [MethodImpl(AggressiveOptimization)]
    public override AssetsByYear Follow(Plan plan, int first, int count, CancellationToken cancellation)
    {
        var terms = new Terms(client, plan);
        var found = new AssetsByYear(client);
        foreach (var (way, _, used) in Vectors(first, count, cancellation))
        {
            V assets = terms.Assets;
            V lowest = 0f;
            for (int year = 0; year < client.Years; year++)
            {
                (year < terms.WorkingYears ? terms.Working : terms.Retired).Year(
                    lanes.Years(way) + (year * Columns),
                    ref assets,
                    ref lowest
                );
                V left = V.IfGreater(0f, lowest, -1f, assets);
                found.Add(year, new ReadOnlySpan<float>(&left, used));
            }
        }

        GC.KeepAlive(lanes);
        return found;
    }

    [MethodImpl(AggressiveOptimization)]
    public override float[] Series(int first, int count)
    {
        int years = client.Years;
        int width = SeriesCount;
        float[] values = new float[count * years * width];
        foreach (var (way, place, used) in Vectors(first, count, CancellationToken.None))
        {
            for (int cell = 0; cell < years * width; cell++)
            {
                float* source = (float*)(lanes.Years(way) + (cell / width * Columns) + (cell % width));
                for (int lane = 0; lane < used; lane++)
                {
                    values[((place + lane) * years * width) + cell] = source[lane];
                }
            }
        }

        GC.KeepAlive(lanes);
        return values;
    }

    /// <summary>One vector's years fit the L1 cache, and stay there while every plan passes.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Count(Terms[] plans, V* years, V counted, V* sums)
    {
        V* end = years + (client.Years * Columns);
        foreach (ref readonly Terms plan in plans.AsSpan())
        {
            V assets = plan.Assets;
            V lowest = 0f;
            V* year = years;
            Phase phase = plan.Working;
            for (V* retirement = years + (plan.WorkingYears * Columns); year < retirement; year += Columns)
            {
                phase.Year(year, ref assets, ref lowest);
            }

            for (phase = plan.Retired; year < end; year += Columns)
            {
                phase.Year(year, ref assets, ref lowest);
            }

            *sums = V.AddInt(*sums, V.IfGreater(0f, lowest, 0f, counted));
            sums++;
        }
    }

    /// <summary>
    /// Generates a batch at a time, and gives each vector's way, its place among the scenarios, and its lanes that
    /// count.
    /// </summary>
    private IEnumerable<(int Way, int Place, int Used)> Vectors(int first, int count, CancellationToken cancellation)
    {
        for (int place = 0; place < count; place += V.Count)
        {
            int way = place / V.Count % Batch.Ways;
            if (way == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                lanes.Generate(key, first + place, Math.Min(Batch.Ways, ((count - place - 1) / V.Count) + 1));
            }

            yield return (way, place, Math.Min(V.Count, count - place));
        }
    }

    private readonly struct Terms(Client client, Plan plan)
    {
        public readonly float Assets = (float)(client.Assets / client.Scale);
        public readonly int WorkingYears = Math.Clamp(plan.RetirementAge - client.Age, 0, client.Years);
        public readonly Phase Working = new(client, plan.Working, 1 - plan.ExpenseRatio);
        public readonly Phase Retired = new(client, plan.Retired, -plan.ExpenseRatio);
    }

    /// <param name="net">Income less expenses, over the income.</param>
    private readonly struct Phase(Client client, Mix mix, double net)
    {
        private readonly float cash = (float)mix.Cash;
        private readonly float bonds = (float)mix.Bonds;
        private readonly float small = (float)mix.SmallStocks;
        private readonly float large = (float)mix.LargeStocks;
        private readonly float kept = (float)(1 - client.TaxRate);
        private readonly float saved = (float)((1 - client.TaxRate) * net * client.Income / client.Scale);
        private readonly float halfSaved = (float)((1 - client.TaxRate) * net * client.Income / client.Scale / 2);

        /// <summary>
        /// assets ← assets + (1 − tax)(net + (assets + net/2) × return), divided through by the price level. In today's
        /// money, net is a constant.
        /// </summary>
        [MethodImpl(AggressiveInlining)]
        public void Year(V* year, ref V assets, ref V lowest)
        {
            V earned = V.Fma(year[0], cash, V.Fma(year[1], bonds, V.Fma(year[2], small, year[3] * large)));
            V next = V.Fma(
                assets,
                V.Fma(earned, kept, 1f) * year[EconomyLanes<V>.Deflator],
                V.Fma(earned, halfSaved, saved)
            );
            lowest = V.Min(lowest, next);

            // The bounds keep a float finite, and only the lowest decides.
            assets = V.Max(V.Min(next, 1e25f), 0f);
        }
    }
}
