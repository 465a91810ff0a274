using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>Takes a batch of paths through a schedule. Each column of the state is a row of lanes.</summary>
internal sealed unsafe class PathLanes<V>
    where V : unmanaged, ILanes<V>
{
    private const int Ways = Batch.Ways;
    private const float Log2E = 1.44269504f;

    private readonly Portfolio portfolio;
    private readonly Schedule schedule;
    private readonly Shocks<V> shocks;
    private readonly Payout[] payouts;
    private readonly float[] levels;
    private readonly (float Root, float Middle, float End, HestonStep[] Heston)[] constants;
    private readonly LaneBuffer<V> states;
    private readonly LaneBuffer<V> rebated;
    private readonly LaneBuffer<V> values;
    private readonly LaneBuffer<V> before = new(Ways);
    private readonly LaneBuffer<V> sharpness = new(Ways);
    private readonly bool itemised;

    /// <param name="itemised">
    /// Whether each position gets a row of its own in <see cref="Values"/>. An Asian's is then its average over the
    /// spot.
    /// </param>
    public PathLanes(Portfolio portfolio, Schedule schedule, bool itemised = false)
    {
        this.portfolio = portfolio;
        this.schedule = schedule;
        this.itemised = itemised;
        shocks = new(portfolio, schedule.DrawsHits && portfolio.Watches.Length > 0);
        payouts = [.. portfolio.Positions.Select(position => new Payout(portfolio, position, schedule.Origin))];
        levels = [.. portfolio.Watches.Select(watch => (float)portfolio.LogLevel(watch))];
        states = new(portfolio.Width * Ways);
        rebated = new(levels.Length * Ways);
        values = new((itemised ? payouts.Length : 1) * Ways);
        Dictionary<float, HestonStep[]> schemes = [];
        constants =
        [
            .. schedule.Steps.Select(step =>
                (
                    (float)Math.Sqrt(step.Length),
                    Discount((step.Start + step.End) / 2),
                    Discount(step.End),
                    Scheme((float)step.Length)
                )
            ),
        ];

        float Discount(double date) => (float)Math.Exp(-portfolio.Rate * (date - schedule.Origin));
        HestonStep[] Scheme(float length) =>
            schemes[length] = schemes.GetValueOrDefault(length)
                ??
                [
                    .. portfolio
                        .Assets.Select(asset => asset.Heston)
                        .OfType<VarianceProcess>()
                        .Select(v => new HestonStep(
                            v.MeanReversion * length,
                            v.LongRun * length,
                            v.Volatility * length,
                            v.Correlation
                        )),
                ];
    }

    /// <summary>Column c of a lane's state is at c times the batch's capacity.</summary>
    public float* States => (float*)states.Start;

    /// <summary>Each lane's discounted payments.</summary>
    public float* Values => (float*)values.Start;

    /// <param name="signs">Null, or −1 in the lanes of antithetic paths.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Run(PathStreams<V> streams, int ways, V* signs)
    {
        values.Floats.Clear();
        rebated.Floats.Clear();
        PathStep[] steps = schedule.Steps;
        Watch[] watches = portfolio.Watches;
        for (int watch = 0; watch < watches.Length; watch++)
        {
            for (int way = 0; way < ways && portfolio.StartsAt(watches[watch].Barrier, schedule.Origin); way++)
            {
                rebated.Start[(watch * Ways) + way] = (V)1f - Column(portfolio.AliveColumn(watch))[way];
            }
        }

        Settle(schedule.Due, ways);
        for (int index = 0, drawn = 0; index < steps.Length; index++, drawn = drawn + 1 == shocks.Steps ? 0 : drawn + 1)
        {
            if (drawn == 0)
            {
                shocks.Draw(streams, Math.Min(shocks.Steps, steps.Length - index), ways, signs);
            }

            PathStep step = steps[index];
            for (int asset = 0, watch = 0; asset < portfolio.Assets.Length; asset++)
            {
                Move(index, drawn, asset, ways);
                for (; watch < watches.Length && watches[watch].Asset == asset; watch++)
                {
                    if (step.Watched && portfolio.IsLive(watches[watch].Barrier, step.End))
                    {
                        Cross(index, watch, ways, schedule.DrawsHits ? shocks.Hits(drawn, asset, ways) : null);
                    }
                }
            }

            if (step.Due.Length > 0)
            {
                Settle(step.Due, ways);
            }
        }
    }

    /// <summary>
    /// Over a squared distance, the base-2 log of the chance that a Brownian bridge with this variance crosses it.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Sharpness(V variance) => (V)(-2 * Log2E) / V.Max(variance, 1e-24f);

    /// <summary>The distances are from the barrier at each end of the step, and 0 beyond it.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V HitChance(V start, V end, V sharpness) => LaneMath.Exp2(V.Max(start * end * sharpness, -60f));

    [MethodImpl(AggressiveInlining)]
    private V* Column(int column) => states.Start + (column * Ways);

    [MethodImpl(AggressiveOptimization)]
    private void Move(int index, int drawn, int asset, nint ways)
    {
        PathStep step = schedule.Steps[index];
        Underlying underlying = portfolio.Assets[asset];
        double growth =
            (underlying.Drift * step.RealTime)
            + ((portfolio.Rate - underlying.Dividend) * (step.Length - step.RealTime));
        V* x = Column(asset);
        V* z = shocks.Normals(drawn, 0, asset, (int)ways);
        V* old = before.Start;
        if (underlying.Heston is not null)
        {
            MoveHeston(index, drawn, asset, (float)growth, ways);
        }
        else
        {
            float spread = (float)underlying.Volatility * constants[index].Root;
            V mean = (float)(growth - (0.5 * spread * spread));
            V sd = spread;
            sharpness.Start[0] = Sharpness(sd * sd);
            for (nint way = 0; way < ways; way++)
            {
                x[way] = (old[way] = x[way]) + V.Fma(z[way], sd, mean);
            }
        }

        if (step.Fixing && portfolio.SumColumn(asset) is >= 0 and var column)
        {
            V* sum = Column(column);
            for (nint way = 0; way < ways; way++)
            {
                sum[way] += x[way];
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void MoveHeston(int index, int drawn, int asset, V growth, nint ways)
    {
        HestonStep scheme = constants[index].Heston[asset];
        float length = (float)schedule.Steps[index].Length;
        V* x = Column(asset);
        V* variance = Column(portfolio.VarianceColumn(asset));
        V* uniforms = shocks.Uniforms(drawn, asset, (int)ways);
        V* own = shocks.Normals(drawn, 0, asset, (int)ways);
        V* shared = shocks.Normals(drawn, 1, asset, (int)ways);
        for (nint way = 0; way < ways; way++)
        {
            V v = variance[way] * length;
            V next = scheme.Advance(v, shared[way], uniforms[way], out V centre, out V spread);
            x[way] = (before.Start[way] = x[way]) + V.Fma(spread, own[way], centre + growth);
            variance[way] = next * (1 / length);
            sharpness.Start[way] = Sharpness((v + next) * 0.5f);
        }
    }

    /// <param name="swings">
    /// Null, or how high each path swings within the step. An asset's barriers share it, so a far one is never hit
    /// without a near one.
    /// </param>
    [MethodImpl(AggressiveOptimization)]
    private void Cross(int index, int watch, nint ways, V* swings)
    {
        Watch watched = portfolio.Watches[watch];
        bool bridged = portfolio.IsLive(watched.Barrier, schedule.Steps[index].Start);
        V* x = Column(watched.Asset);
        V* alive = Column(portfolio.AliveColumn(watch));
        V* paid = rebated.Start + (watch * Ways);
        V* old = before.Start;
        V* sharp = sharpness.Start;
        V side = watched.Barrier.Side;
        V offset = -watched.Barrier.Side * levels[watch];
        V discount = bridged ? constants[index].Middle : constants[index].End;

        // A barrier that comes alive at the step's end is as if the path had started far from it.
        V least = bridged ? 0 : 1e12f;
        for (nint way = 0, stride = portfolio.IsHeston ? 1 : 0; way < ways; way++)
        {
            V chance = HitChance(
                V.Max(V.Fma(old[way], side, offset), least),
                V.Max(V.Fma(x[way], side, offset), 0f),
                sharp[way * stride]
            );
            if (swings != null)
            {
                chance = V.IfGreater(LaneMath.NormalCdf(swings[way] * side), chance, 0f, 1f);
            }

            V hit = alive[way] * chance;
            alive[way] -= hit;
            paid[way] = V.Fma(hit, discount, paid[way]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Settle(int[] due, nint ways)
    {
        foreach (int position in due)
        {
            Payout payout = payouts[position];
            V* x = Column(payout.Asset);
            V* sum = Column(payout.SumColumn);
            V* value = values.Start + (itemised ? position * Ways : 0);
            for (nint way = 0; way < ways; way++)
            {
                V log = V.Fma(sum[way], payout.OfSum, x[way] * payout.OfLast);
                V price = LaneMath.Exp2(V.Min(V.Max(log * Log2E, -100f), 60f));
                V paid = V.Max((price - payout.Strike) * payout.Sign, 0f) * payout.Scale;
                if (payout.Watch >= 0)
                {
                    paid = V.Fma(
                        paid,
                        Column(portfolio.AliveColumn(payout.Watch))[way],
                        rebated.Start[(payout.Watch * Ways) + way] * payout.Rebate
                    );
                }

                value[way] += itemised && payout.OfSum != 0 ? price : paid;
            }
        }
    }
}
