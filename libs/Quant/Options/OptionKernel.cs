using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>Some inner paths from one state.</summary>
/// <param name="Row">Of the state, among those given.</param>
/// <param name="Scenario">With a path's number, it names the path's random stream.</param>
public readonly record struct PathRange(int Row, int Scenario, int First, int Count);

/// <summary>Of paths' discounted payments, formed in their order.</summary>
public record struct PayoffSums(double Sum, double Squares);

/// <summary>A portfolio's paths on one schedule. An instance owns its buffers, so each thread needs its own.</summary>
public abstract class OptionKernel
{
    /// <summary>Steps of one asset, computed so far.</summary>
    public long PathSteps { get; protected set; }

    public static OptionKernel Create(Portfolio portfolio, Schedule schedule, VectorWidth width) =>
        width switch
        {
            VectorWidth.Bits512 => new OptionKernel<Lanes512>(portfolio, schedule),
            VectorWidth.Bits256 => new OptionKernel<Lanes256>(portfolio, schedule),
            _ => new OptionKernel<Lanes128>(portfolio, schedule),
        };

    /// <summary>The states at the schedule's end of paths from time 0, row by row.</summary>
    public abstract float[] Project(StreamKey key, ReadOnlySpan<int> scenarios);

    /// <summary>Ranges share vectors, so that even one path each fills the lanes.</summary>
    /// <param name="antithetic">Whether each odd path has the opposite normals of the one before.</param>
    public abstract PayoffSums[] Simulate(
        StreamKey key,
        ReadOnlySpan<float> states,
        ReadOnlySpan<PathRange> ranges,
        bool antithetic,
        CancellationToken cancellation
    );
}

internal sealed unsafe class OptionKernel<V>(Portfolio portfolio, Schedule schedule) : OptionKernel
    where V : unmanaged, ILanes<V>
{
    private readonly PathStreams<V> streams = new();
    private readonly PathLanes<V> paths = new(portfolio, schedule);
    private readonly LaneBuffer<V> signs = new(Batch.Ways);

    /// <summary>The ranges in a batch, and how many lanes each has.</summary>
    private readonly (int Range, int Lanes)[] owners = new (int, int)[Capacity];

    private static int Capacity => PathStreams<V>.Capacity;

    [MethodImpl(AggressiveOptimization)]
    public override float[] Project(StreamKey key, ReadOnlySpan<int> scenarios)
    {
        int width = portfolio.Width;
        float[] initial = portfolio.InitialState();
        float[] rows = new float[scenarios.Length * width];
        for (int first = 0; first < scenarios.Length; first += Capacity)
        {
            int lanes = Math.Min(Capacity, scenarios.Length - first);
            int ways = (lanes + V.Count - 1) / V.Count;
            for (int lane = 0; lane < lanes; lane++)
            {
                PathStreams<V>.Name(streams.Names + lane, scenarios[first + lane], 0);
            }

            Place(initial, 0, Capacity);
            streams.Start(key, 0, ways);
            paths.Run(streams, ways, null);
            for (int column = 0; column < width; column++)
            {
                float* source = paths.States + (column * Capacity);
                for (int lane = 0; lane < lanes; lane++)
                {
                    rows[((first + lane) * width) + column] = source[lane];
                }
            }
        }

        return rows;
    }

    [MethodImpl(AggressiveOptimization)]
    public override PayoffSums[] Simulate(
        StreamKey key,
        ReadOnlySpan<float> states,
        ReadOnlySpan<PathRange> ranges,
        bool antithetic,
        CancellationToken cancellation
    )
    {
        var sums = new PayoffSums[ranges.Length];
        int* names = streams.Names;
        float* sign = (float*)signs.Start;
        for (int next = 0, done = 0, width = portfolio.Width, shift = antithetic ? 1 : 0; next < ranges.Length; )
        {
            cancellation.ThrowIfCancellationRequested();
            int lanes = 0;
            int owned = 0;
            while (lanes < Capacity && next < ranges.Length)
            {
                PathRange range = ranges[next];
                int count = Math.Min(range.Count - done, Capacity - lanes);
                Place(states.Slice(range.Row * width, width), lanes, count);
                for (int path = range.First + done, end = path + count; path < end; path++, lanes++)
                {
                    PathStreams<V>.Name(names + lanes, range.Scenario, path >> shift);
                    sign[lanes] = (path & 1) == 0 ? 1 : -1;
                }

                owners[owned] = (next, count);
                owned += count > 0 ? 1 : 0;
                (next, done) = done + count == range.Count ? (next + 1, 0) : (next, done + count);
            }

            // Spare lanes get a sound state, as the operations differ on NaN and slow down on it.
            int ways = (lanes + V.Count - 1) / V.Count;
            Place(states[..width], lanes, (ways * V.Count) - lanes);
            streams.Start(key, 1, ways);
            paths.Run(streams, ways, antithetic ? signs.Start : null);
            PathSteps += (long)lanes * schedule.Steps.Length * portfolio.Assets.Length;
            Collect(owners.AsSpan(0, owned), sums);
        }

        return sums;
    }

    [MethodImpl(AggressiveInlining)]
    private void Place(ReadOnlySpan<float> state, int lane, int lanes)
    {
        float* target = paths.States + lane;
        foreach (float value in state)
        {
            if (lanes == 1)
            {
                *target = value;
            }
            else
            {
                new Span<float>(target, lanes).Fill(value);
            }

            target += Capacity;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Collect(ReadOnlySpan<(int Range, int Lanes)> owned, PayoffSums[] sums)
    {
        float* value = paths.Values;
        foreach (var (range, lanes) in owned)
        {
            var (sum, squares) = sums[range];
            for (float* end = value + lanes; value < end; value++)
            {
                sum += *value;
                squares += (double)*value * *value;
            }

            sums[range] = new PayoffSums(sum, squares);
        }
    }
}
