using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>
/// Values every scenario from the same inner paths (Zhang, Feng, Liu and Wang 2022), under GBM. A path's first step
/// after the horizon is drawn from its law over all scenarios, and weighted by its density in the one at hand over
/// that. An option needs only its own asset's ratio: the joint one has a variance that grows geometrically with the
/// number of assets.
/// </summary>
public abstract class LikelihoodRatio
{
    /// <summary>Steps of one asset, computed so far.</summary>
    public long PathSteps { get; protected set; }

    /// <param name="normalised">Whether to divide by the sum of the weights, and not by their number.</param>
    public static LikelihoodRatio Create(Portfolio portfolio, bool normalised, VectorWidth width) =>
        width switch
        {
            VectorWidth.Bits512 => new LikelihoodRatio<Lanes512>(portfolio, normalised),
            VectorWidth.Bits256 => new LikelihoodRatio<Lanes256>(portfolio, normalised),
            _ => new LikelihoodRatio<Lanes128>(portfolio, normalised),
        };

    /// <summary>The mean square of a weight. The paths are worth their number over this.</summary>
    public static double WeightSpread(Portfolio portfolio) =>
        Schedule.Joined(portfolio).Steps is [var first, ..] ? first.End / first.Length : 1;

    /// <summary>Each state's value, and the pulls on it of <see cref="FitNoise"/>.</summary>
    public abstract (double[] Values, double[] Pulls) Value(
        StreamKey key,
        float[] states,
        int paths,
        CancellationToken cancellation
    );
}

/// <summary>The lanes are scenarios. Paths come in blocks, so the matrix of weights is never held.</summary>
internal sealed unsafe class LikelihoodRatio<V>(Portfolio portfolio, bool normalised) : LikelihoodRatio
    where V : unmanaged, ILanes<V>
{
    private const int Groups = FitNoise.Groups;
    private const int MostBlock = 512;

    private readonly Schedule schedule = Schedule.Joined(portfolio);
    private readonly LaneBuffer<V> weights = new(MostBlock);
    private readonly LaneBuffer<V> lanes = new(4);

    public override (double[] Values, double[] Pulls) Value(
        StreamKey key,
        float[] states,
        int paths,
        CancellationToken cancellation
    )
    {
        double[] values = PaidAtHorizon(states);
        double[] pulls = new double[values.Length * Groups];
        if (schedule.Steps.Length == 0)
        {
            return (values, pulls);
        }

        var drawn = new JoinedPaths<V>(portfolio, schedule, MostBlock);
        int block = Math.Min(MostBlock, (paths + Groups - 1) / Groups);
        (double Paid, double Weight)[][] sums = [.. portfolio.Assets.Select(_ => new (double, double)[pulls.Length])];
        for (int first = 0; first < paths; first += block)
        {
            cancellation.ThrowIfCancellationRequested();
            drawn.Draw(key, first, Math.Min(block, paths - first));
            for (int asset = 0; asset < sums.Length; asset++)
            {
                for (int row = 0; row < values.Length; row += V.Count)
                {
                    Weigh(
                        drawn.Assets[asset],
                        drawn.Count,
                        states.AsSpan(row * portfolio.Width),
                        sums[asset].AsSpan((row * Groups) + (first / block % Groups))
                    );
                }
            }
        }

        PathSteps += (long)paths * schedule.Steps.Length * sums.Length;
        foreach ((double Paid, double Weight)[] ofAsset in sums)
        {
            foreach (var (row, groups) in ofAsset.Chunk(Groups).Index())
            {
                double weight = groups.Sum(group => group.Weight);
                double value = groups.Sum(group => group.Paid) / weight;
                values[row] += value;
                for (int group = 0; group < Groups; group++)
                {
                    pulls[(row * Groups) + group] += (groups[group].Paid - (value * groups[group].Weight)) / weight;
                }
            }
        }

        return (values, pulls);
    }

    /// <summary>By options that mature then, and by barriers that come alive then and are hit at once.</summary>
    private double[] PaidAtHorizon(float[] states)
    {
        double[] paid = new ExactValuer(
            portfolio,
            portfolio.Horizon,
            schedule.Due.Select(due => portfolio.Positions[due])
        ).Values(states);
        foreach (
            Position position in portfolio.Positions.Where(
                (each, i) =>
                    each.Rebate != 0
                    && portfolio.StartsAt(each.Barrier!, portfolio.Horizon)
                    && !schedule.Due.Contains(i)
            )
        )
        {
            for (int row = 0, column = portfolio.AliveColumn(portfolio.WatchOf(position)); row < paid.Length; row++)
            {
                paid[row] += position.Quantity * position.Rebate * (1 - states[(row * portfolio.Width) + column]);
            }
        }

        return paid;
    }

    /// <summary>Adds a block of paths to the sums of one vector of scenarios.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Weigh(
        JoinedAsset asset,
        int paths,
        ReadOnlySpan<float> states,
        Span<(double Paid, double Weight)> sums
    )
    {
        V* weight = weights.Start;
        V x = Gather(states, asset.Index);
        V centre = (x + asset.Shift) * asset.Scale;
        V total = 0f;
        V paid = 0f;
        float[] places = asset.Places;
        float[] logs = asset.LogRatios;
        float[] plain = asset.European;
        for (int path = 0; path < paths; path++)
        {
            V gap = centre - places[path];
            V w = weight[path] = LaneMath.Exp2(V.Max((V)logs[path] - (gap * gap), -80f));
            total += w;
            paid = V.Fma(w, plain[path], paid);
        }

        foreach (JoinedBarrier barrier in asset.Barriers)
        {
            V start = V.Max((x - barrier.Level) * barrier.Side, barrier.LeastDistance);
            V sharpness = PathLanes<V>.Sharpness(asset.Variance);
            V rebate = barrier.Rebate;
            V sum = 0f;
            float[] ends = barrier.Distances;
            float[] later = barrier.Later;
            for (int path = 0; path < paths; path++)
            {
                V rest = later[path];
                sum = V.Fma(
                    weight[path],
                    V.Fma(PathLanes<V>.HitChance(start, ends[path], sharpness), rebate - rest, rest),
                    sum
                );
            }

            paid = V.Fma(sum, Gather(states, barrier.AliveColumn), paid);
        }

        foreach (var (payout, averages) in asset.Asians)
        {
            V past =
                LaneMath.Exp2(V.Max(Gather(states, payout.SumColumn) * (payout.OfSum * 1.44269504f), -100f))
                * payout.Sign;
            V strike = -payout.Sign * payout.Strike;
            V sum = 0f;
            for (int path = 0; path < paths; path++)
            {
                sum = V.Fma(weight[path], V.Max(V.Fma(past, averages[path], strike), 0f), sum);
            }

            paid = V.Fma(sum, payout.Scale, paid);
        }

        lanes.Start[1] = paid;
        lanes.Start[2] = total;
        for (int lane = 0; lane < V.Count && lane * Groups < sums.Length; lane++)
        {
            sums[lane * Groups].Paid += ((float*)(lanes.Start + 1))[lane];
            sums[lane * Groups].Weight += normalised ? ((float*)(lanes.Start + 2))[lane] : paths;
        }
    }

    /// <summary>One column of the first states. Lanes past the last repeat the first.</summary>
    [MethodImpl(AggressiveInlining)]
    private V Gather(ReadOnlySpan<float> states, int column)
    {
        for (int lane = 0, at = column; lane < V.Count; lane++, at += portfolio.Width)
        {
            ((float*)lanes.Start)[lane] = states[at < states.Length ? at : column];
        }

        return lanes.Start[0];
    }
}
