using System.Numerics;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// Packs samples into lanes, runs each batch to the term, and adds up the results in double precision.
/// </summary>
internal sealed unsafe class InnerKernel<V> : InnerKernel
    where V : unmanaged, ILanes<V>
{
    private readonly PricingModel model;
    private readonly StreamKey key;
    private readonly bool values;
    private readonly PathStreams<V> streams = new();
    private readonly GrowthSampler<V> sampler;
    private readonly ControlLanes<V>? hedge;
    private readonly PolicyLanes<V> policies;
    private readonly PolicyLanes<V>? mirrors;
    private readonly LaneBuffer<V> growth = new(Batch.Steps * Batch.Ways);
    private readonly LaneBuffer<V> mirrorGrowth = new(Batch.Steps * Batch.Ways);
    private readonly LaneBuffer<V> laneMarkets = new(Batch.Ways);
    private readonly LaneBuffer<V> laneOrigins = new(Batch.Ways);

    // For each origin: its state scaled to about 1, which keeps any premium within the range of a float, and the
    // money that 1 then stands for in a path's result.
    private double[] funds = [];
    private double[] guarantees = [];
    private double[] bumps = [];
    private double[] balances = [];
    private double[] units = [];

    public InnerKernel(PricingModel model, StreamKey key, bool antithetic, bool values, ControlVariate? control)
    {
        this.model = model;
        this.key = key;
        this.values = values;
        sampler = model.Market.Sampler<V>(ProbabilityMeasure.RiskNeutral, model.Contract.RelativeGrowth);
        hedge = control is null ? null : new(control, model);
        policies = new(model, values, hedge);
        mirrors = antithetic ? new(model, values, hedge) : null;
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Simulate(
        Origins origins,
        int first,
        int samples,
        Span<SampleSums> sums,
        CancellationToken cancellation
    )
    {
        Scale(origins);
        sums.Clear();
        for (
            var (origin, sample) = (0, first);
            Pack(origins, first, first + samples, ref origin, ref sample) is > 0 and var lanes;

        )
        {
            cancellation.ThrowIfCancellationRequested();
            RunBatch(origins.Period, lanes, sums);
        }
    }

    /// <summary>
    /// Fills lanes from a place among the origins and their samples, moves that place on, and returns how many it
    /// filled.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private int Pack(in Origins origins, int first, int end, ref int nextOrigin, ref int nextSample)
    {
        ReadOnlySpan<int> scenarios = origins.Scenarios;
        ReadOnlySpan<double> markets = origins.MarketStates;
        ReadOnlySpan<double> fund = funds;
        ReadOnlySpan<double> guarantee = guarantees;
        ReadOnlySpan<double> bump = bumps;
        ReadOnlySpan<double> balance = model.Contract.TracksBalance ? balances : [];
        int* names = streams.Names;
        int* owners = (int*)laneOrigins.Start;
        float* states = policies.States;
        float* laneMarket = (float*)laneMarkets.Start;
        float least = values && !SkipsEmptyFunds ? -1 : 0;
        int lane = 0;
        int origin = nextOrigin;
        int sample = nextSample;
        while (origin < scenarios.Length && lane < PathStreams<V>.Capacity)
        {
            float invested = (float)fund[origin];
            if (invested > least)
            {
                PathStreams<V>.Name(names + lane, scenarios[origin], sample);
                PolicyLanes<V>.Place(states + lane, invested, (float)guarantee[origin], (float)bump[origin]);
                if (!balance.IsEmpty)
                {
                    PolicyLanes<V>.PlaceBalance(states + lane, (float)balance[origin]);
                }

                laneMarket[lane] = (float)markets[origin];
                owners[lane++] = origin;
            }

            if (++sample >= end || invested <= least)
            {
                origin++;
                sample = first;
            }
        }

        (nextOrigin, nextSample) = (origin, sample);
        return lane;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Scale(Origins origins)
    {
        int stride = Columns.Stride(origins.Policies.Count);
        if (units.Length < stride)
        {
            funds = new double[stride];
            guarantees = new double[stride];
            bumps = new double[stride];
            balances = new double[stride];
            units = new double[stride];
        }

        var rule = new ContractRule(model.Contract, origins.Period);
        double discount = model.Discount;
        PolicyVector[] states = origins.Policies.Vectors;
        Span<Vector<double>> fund = Columns.Vectors(funds);
        Span<Vector<double>> guarantee = Columns.Vectors(guarantees);
        Span<Vector<double>> bump = Columns.Vectors(bumps);
        Span<Vector<double>> balance = Columns.Vectors(balances);
        Span<Vector<double>> unit = Columns.Vectors(units);
        for (int i = 0; i < states.Length; i++)
        {
            // The tiny terms keep 0/0 out of the scale and out of the kernel's G/F.
            Vector<double> size = states[i].Fund + states[i].Guarantee + new Vector<double>(1e-300);
            Vector<double> scale = Vector<double>.One / size;
            fund[i] = rule.Invested(states[i]) * scale;
            guarantee[i] = (states[i].Guarantee * scale) + new Vector<double>(1e-30);
            bump[i] =
                model.Delta == DeltaKind.Total
                    ? fund[i]
                    : Vector.GreaterThan<double>(fund[i], Vector<double>.Zero)
                        & (rule.BeforeWithdrawal(states[i]) * scale);
            balance[i] = rule.BalanceLeft(states[i]) * scale;
            unit[i] = size * discount * rule.Persistence(states[i]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RunBatch(int period, int lanes, Span<SampleSums> sums)
    {
        int ways = (lanes + V.Count - 1) / V.Count;
        int term = model.Contract.Term;
        for (int padding = lanes; padding < ways * V.Count; padding++)
        {
            PolicyLanes<V>.Place(policies.States + padding, 0, 1, 0);
        }

        policies.Start(ways);
        mirrors?.CopyFrom(policies);
        streams.Start(key, period, ways);
        sampler.Start(laneMarkets.Start, ways);
        for (int t = period; t < term; t += Batch.Steps)
        {
            int steps = Math.Min(Batch.Steps, term - t);
            sampler.Sample(
                streams,
                growth.Start,
                mirrors is null ? null : mirrorGrowth.Start,
                null,
                hedge is null ? null : hedge.Surprises,
                (steps + 1) & ~1,
                ways
            );
            policies.Advance(growth.Start, t, steps, ways);
            mirrors?.Advance(mirrorGrowth.Start, t, steps, ways);
        }

        policies.Finish(ways);
        if (mirrors is not null)
        {
            mirrors.Finish(ways);
            policies.AverageWith(mirrors, ways);
        }

        PathSteps += (mirrors is null ? 1L : 2L) * lanes * (term - period);
        Collect(lanes, sums);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Collect(int lanes, Span<SampleSums> sums)
    {
        int* origin = (int*)laneOrigins.Start;
        float* laneValues = policies.Values;
        float* laneDeltas = policies.Deltas;
        for (int lane = 0; lane < lanes; lane++)
        {
            ref SampleSums sum = ref sums[origin[lane]];
            double unit = units[origin[lane]];
            double delta = unit * laneDeltas[lane];
            sum.Delta += delta;
            if (values)
            {
                double value = unit * laneValues[lane];
                sum.DeltaSquares += delta * delta;
                sum.Value += value;
                sum.ValueSquares += value * value;
            }
        }
    }
}
