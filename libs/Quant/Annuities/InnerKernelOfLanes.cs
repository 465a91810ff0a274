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
    private readonly LaneBuffer<V> laneNodes = new(Batch.Ways);

    // For each node: its state scaled to about 1, which keeps any premium within the range of a float, and the
    // money that 1 then stands for in a path's result.
    private double[] funds = [];
    private double[] guarantees = [];
    private double[] tangents = [];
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
        ValuationNodes nodes,
        int first,
        int samples,
        Span<SampleSums> sums,
        CancellationToken cancellation
    )
    {
        Scale(nodes);
        sums.Clear();
        for (
            var (node, sample) = (0, first);
            Pack(nodes, first, first + samples, ref node, ref sample) is > 0 and var lanes;

        )
        {
            cancellation.ThrowIfCancellationRequested();
            RunBatch(nodes.Period, lanes, sums);
        }
    }

    /// <summary>
    /// Fills lanes from a place among the nodes and their samples, moves that place on, and returns how many it
    /// filled.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private int Pack(in ValuationNodes nodes, int first, int end, ref int nextNode, ref int nextSample)
    {
        ReadOnlySpan<int> scenarios = nodes.Scenarios;
        ReadOnlySpan<double> markets = nodes.MarketStates;
        ReadOnlySpan<double> fund = funds;
        ReadOnlySpan<double> guarantee = guarantees;
        ReadOnlySpan<double> tangent = tangents;
        ReadOnlySpan<double> balance = model.Contract.TracksBalance ? balances : [];
        int* names = streams.Names;
        int* owners = (int*)laneNodes.Start;
        float* states = policies.States;
        float* laneMarket = (float*)laneMarkets.Start;
        float least = values && !SkipsEmptyFunds ? -1 : 0;
        int lane = 0;
        int node = nextNode;
        int sample = nextSample;
        while (node < scenarios.Length && lane < PathStreams<V>.Capacity)
        {
            float invested = (float)fund[node];
            if (invested > least)
            {
                PathStreams<V>.Name(names + lane, scenarios[node], sample);
                PolicyLanes<V>.Place(states + lane, invested, (float)guarantee[node], (float)tangent[node]);
                if (!balance.IsEmpty)
                {
                    PolicyLanes<V>.PlaceBalance(states + lane, (float)balance[node]);
                }

                laneMarket[lane] = (float)markets[node];
                owners[lane++] = node;
            }

            if (++sample >= end || invested <= least)
            {
                node++;
                sample = first;
            }
        }

        (nextNode, nextSample) = (node, sample);
        return lane;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Scale(ValuationNodes nodes)
    {
        int stride = Columns.Stride(nodes.Policies.Count);
        if (units.Length < stride)
        {
            funds = new double[stride];
            guarantees = new double[stride];
            tangents = new double[stride];
            balances = new double[stride];
            units = new double[stride];
        }

        var rule = new ContractRule(model.Contract, nodes.Period);
        double discount = model.Discount;
        PolicyVector[] states = nodes.Policies.Vectors;
        Span<Vector<double>> fund = Columns.Vectors(funds);
        Span<Vector<double>> guarantee = Columns.Vectors(guarantees);
        Span<Vector<double>> tangent = Columns.Vectors(tangents);
        Span<Vector<double>> balance = Columns.Vectors(balances);
        Span<Vector<double>> unit = Columns.Vectors(units);
        for (int i = 0; i < states.Length; i++)
        {
            // The tiny terms keep 0/0 out of the scale and out of the kernel's G/F.
            Vector<double> size = states[i].Fund + states[i].Guarantee + new Vector<double>(1e-300);
            Vector<double> scale = Vector<double>.One / size;
            fund[i] = rule.Invested(states[i]) * scale;
            guarantee[i] = (states[i].Guarantee * scale) + new Vector<double>(1e-30);
            tangent[i] =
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
                hedge is null ? null : hedge.Innovations,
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
        int* node = (int*)laneNodes.Start;
        float* laneValues = policies.Values;
        float* laneDeltas = policies.Deltas;
        for (int lane = 0; lane < lanes; lane++)
        {
            ref SampleSums sum = ref sums[node[lane]];
            double unit = units[node[lane]];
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
