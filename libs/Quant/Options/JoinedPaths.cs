using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>
/// One asset in a block of paths. A path's weight in a scenario is 2^(LogRatio − ((x + Shift) × Scale − Place)²).
/// </summary>
/// <param name="Variance">Of the first step.</param>
/// <param name="European">What each path pays on the asset's Europeans.</param>
/// <param name="Asians">For each, the factor that the fixings after the horizon give its average.</param>
internal sealed record JoinedAsset(
    int Index,
    float Shift,
    float Scale,
    float Variance,
    float[] Places,
    float[] LogRatios,
    float[] European,
    JoinedBarrier[] Barriers,
    (Payout Payout, float[] Averages)[] Asians
);

/// <param name="LeastDistance">Huge for a barrier that is not watched from the horizon on.</param>
/// <param name="Rebate">What a hit in the first step pays.</param>
/// <param name="Distances">From the barrier, at the end of the first step.</param>
/// <param name="Later">What each path pays if it survives that step.</param>
internal sealed record JoinedBarrier(
    int Watch,
    int AliveColumn,
    float Level,
    float Side,
    float LeastDistance,
    float Rebate,
    float[] Distances,
    float[] Later
);

/// <summary>
/// Inner paths that belong to no scenario, with all that the likelihood ratio needs to join each to any.
/// </summary>
internal sealed unsafe class JoinedPaths<V>
    where V : unmanaged, ILanes<V>
{
    private const float Far = 1e12f;

    private readonly Portfolio portfolio;
    private readonly PathStep first;
    private readonly PathStreams<V> streams = new();
    private readonly PathLanes<V> start;
    private readonly PathLanes<V> rest;

    /// <summary>Where each position's figure goes. Null for one that is due at the horizon.</summary>
    private readonly float[]?[] targets;

    public JoinedPaths(Portfolio portfolio, Schedule schedule, int most)
    {
        this.portfolio = portfolio;
        first = schedule.Steps[0];
        targets = new float[portfolio.Positions.Length][];
        start = new(
            portfolio,
            schedule with
            {
                Due = [],
                Steps = [first with { Start = 0, RealTime = portfolio.Horizon, Watched = false, Due = [] }],
            }
        );
        rest = new(portfolio, schedule with { Due = first.Due, Steps = schedule.Steps[1..] }, itemised: true);
        ILookup<int, int> held = Enumerable
            .Range(0, targets.Length)
            .Except(schedule.Due)
            .ToLookup(i => portfolio.Positions[i].Asset);
        Assets = [.. portfolio.Assets.Select((asset, index) => Join(asset, index, [.. held[index]], most))];
    }

    public JoinedAsset[] Assets { get; }

    /// <summary>The paths that were last drawn.</summary>
    public int Count { get; private set; }

    private static int Capacity => PathStreams<V>.Capacity;

    public void Draw(StreamKey key, int firstPath, int count)
    {
        Count = count;
        Array.ForEach(targets, target => target.AsSpan().Clear());
        for (int done = 0; done < count; done += Capacity)
        {
            for (int lane = 0; lane < Capacity; lane++)
            {
                PathStreams<V>.Name(streams.Names + lane, 0, firstPath + done + lane);
            }

            var states = new Span<float>(start.States, portfolio.Width * Capacity);
            states.Clear();
            states[(portfolio.AliveColumn(0) * Capacity)..].Fill(1);
            streams.Start(key, 1, Batch.Ways);
            start.Run(streams, Batch.Ways, null);
            states.CopyTo(new Span<float>(rest.States, states.Length));
            rest.Run(streams, Batch.Ways, null);
            Record(done, Math.Min(Capacity, count - done));
        }
    }

    private JoinedAsset Join(Underlying asset, int index, int[] held, int most)
    {
        double variance = asset.Volatility * asset.Volatility * first.Length;
        float[] european = new float[most];
        JoinedBarrier[] barriers =
        [
            .. held.Select(i => portfolio.Positions[i])
                .Where(each => each.Barrier is not null)
                .GroupBy(portfolio.WatchOf, (watch, sharing) => Join(watch, sharing, most)),
        ];
        foreach (int i in held)
        {
            Position position = portfolio.Positions[i];
            targets[i] =
                position.Asian ? new float[most]
                : position.Barrier is null ? european
                : barriers.First(barrier => barrier.Watch == portfolio.WatchOf(position)).Later;
        }

        // With no volatility the scenarios are all alike, and every weight is 1.
        return new JoinedAsset(
            index,
            (float)(((portfolio.Rate - asset.Dividend) * first.Length) - (variance / 2)),
            variance < 1e-12 ? 0 : (float)Math.Sqrt(0.5 / Math.Log(2) / variance),
            (float)variance,
            new float[most],
            new float[most],
            european,
            barriers,
            [
                .. held.Where(i => portfolio.Positions[i].Asian)
                    .Select(i => (new Payout(portfolio, portfolio.Positions[i], portfolio.Horizon), targets[i]!)),
            ]
        );
    }

    private JoinedBarrier Join(int watch, IEnumerable<Position> sharing, int most)
    {
        Barrier barrier = portfolio.Watches[watch].Barrier;
        bool bridged = portfolio.IsLive(barrier, first.Start);
        double rebate =
            sharing.Sum(each => each.Quantity * each.Rebate)
            * Math.Exp(-portfolio.Rate * first.Length * (bridged ? 0.5 : 1));
        return new JoinedBarrier(
            watch,
            portfolio.AliveColumn(watch),
            (float)portfolio.LogLevel(portfolio.Watches[watch]),
            barrier.Side,
            bridged ? 0 : Far,
            (float)rebate,
            new float[most],
            new float[most]
        );
    }

    [MethodImpl(AggressiveOptimization)]
    private void Record(int at, int lanes)
    {
        foreach (JoinedAsset asset in Assets)
        {
            // The law over all scenarios has a variance that is larger by the ratio of the times.
            Underlying underlying = portfolio.Assets[asset.Index];
            double mean =
                ((underlying.Drift - (underlying.Volatility * underlying.Volatility / 2)) * portfolio.Horizon)
                + asset.Shift;
            double ratio = first.End / first.Length;
            double logRoot = asset.Scale == 0 ? 0 : Math.Log2(ratio) / 2;
            float* y = start.States + (asset.Index * Capacity);
            for (int lane = 0; lane < lanes; lane++)
            {
                double gap = (y[lane] - mean) * asset.Scale;
                (asset.Places[at + lane], asset.LogRatios[at + lane]) = (
                    y[lane] * asset.Scale,
                    (float)(logRoot + (gap * gap / ratio))
                );
            }

            foreach (JoinedBarrier barrier in asset.Barriers)
            {
                bool live = portfolio.IsLive(portfolio.Watches[barrier.Watch].Barrier, first.End);
                for (int lane = 0; lane < lanes; lane++)
                {
                    barrier.Distances[at + lane] = live ? Math.Max((y[lane] - barrier.Level) * barrier.Side, 0) : Far;
                }
            }
        }

        for (int position = 0; position < targets.Length; position++)
        {
            for (int lane = 0; targets[position] is { } target && lane < lanes; lane++)
            {
                target[at + lane] += rest.Values[(position * Capacity) + lane];
            }
        }
    }
}
