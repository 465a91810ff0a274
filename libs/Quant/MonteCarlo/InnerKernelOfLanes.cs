using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// Packs samples into lanes, runs each batch to the term, and adds up the results in double precision.
/// </summary>
internal sealed unsafe class InnerKernel<V> : InnerKernel
    where V : unmanaged, ILanes<V>
{
    private readonly PathStreams<V> streams = new();
    private readonly GrowthSampler<V> sampler;
    private readonly PolicyLanes<V> policies = new();
    private readonly PolicyLanes<V>? mirrors;
    private readonly LaneBuffer<V> growth = new(Batch.Block);
    private readonly LaneBuffer<V> mirrorGrowth = new(Batch.Block);
    private readonly LaneBuffer<V> laneMarkets = new(MarketState.Capacity * Batch.Ways);
    private readonly LaneBuffer<V> laneNodes = new(Batch.Ways);

    private PricingModel model;
    private StreamKey key;
    private bool values;
    private ControlLanes<V>? hedge;
    private PolicyStepper<V> stepper;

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
        sampler = model.Market.Sampler<V>(ProbabilityMeasure.RiskNeutral);
        mirrors = antithetic ? new() : null;
        SwitchTo(model, key, values, control);
    }

    [MemberNotNull(nameof(stepper))]
    public override void SwitchTo(PricingModel model, StreamKey key, bool values, ControlVariate? control)
    {
        if (!ReferenceEquals(model.Market, this.model.Market))
        {
            throw new ArgumentException("A kernel serves one market.", nameof(model));
        }

        this.model = model;
        this.key = key;
        this.values = values;
        hedge = control is null ? null : new(control);
        stepper = PolicyStepper<V>.For(model, values, hedge);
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
        Scale(nodes.Policies);
        sums.Clear();
        int node = 0;
        int sample = first;
        int done = 0;
        stepper.SumsFees = Batches is not null;
        while (Pack(nodes, first, first + samples, ref node, ref sample) is > 0 and var lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            PackMarket(nodes.Market, lanes);
            RunBatch(nodes.Period, lanes, sums);
            if (Batches is not null)
            {
                CollectBatches(Batches, first + done, lanes);
            }

            done += lanes;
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
        ReadOnlySpan<double> fund = funds;
        ReadOnlySpan<double> guarantee = guarantees;
        ReadOnlySpan<double> tangent = tangents;
        ReadOnlySpan<double> balance = model.Contract.TracksBalance ? balances : [];
        int* names = streams.Names;
        int* owners = (int*)laneNodes.Start;
        float* states = policies.States;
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

                owners[lane++] = node;
            }

            if (++sample >= end || invested <= least)
            {
                node++;
                sample = first;
            }
        }

        nextNode = node;
        nextSample = sample;
        return lane;
    }

    [MethodImpl(AggressiveOptimization)]
    private void PackMarket(MarketStates market, int lanes)
    {
        int* owners = (int*)laneNodes.Start;
        for (int number = 0; number < market.Size; number++)
        {
            ReadOnlySpan<double> column = market.Column(number);
            float* row = (float*)(laneMarkets.Start + (number * Batch.Ways));
            for (int lane = 0; lane < lanes; lane++)
            {
                row[lane] = (float)column[owners[lane]];
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Scale(PolicyStates states)
    {
        int stride = Columns.Stride(states.Count);
        if (units.Length < stride)
        {
            funds = new double[stride];
            guarantees = new double[stride];
            tangents = new double[stride];
            balances = new double[stride];
            units = new double[stride];
        }

        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(states.Fund);
        ReadOnlySpan<Vector<double>> invested = Columns.ReadVectors(states.Invested);
        ReadOnlySpan<Vector<double>> guarantee = Columns.ReadVectors(states.Guarantee);
        ReadOnlySpan<Vector<double>> balance = Columns.ReadVectors(states.BalanceLeft);
        ReadOnlySpan<Vector<double>> persistence = Columns.ReadVectors(states.Persistence);
        Span<Vector<double>> scaledFund = Columns.Vectors(funds);
        Span<Vector<double>> scaledGuarantee = Columns.Vectors(guarantees);
        Span<Vector<double>> scaledTangent = Columns.Vectors(tangents);
        Span<Vector<double>> scaledBalance = Columns.Vectors(balances);
        Span<Vector<double>> unit = Columns.Vectors(units);
        for (int i = 0; i < fund.Length; i++)
        {
            // The tiny terms keep 0/0 out of the scale and out of the kernel's G/F.
            Vector<double> size = fund[i] + guarantee[i] + new Vector<double>(PolicyStates.Tiny);
            Vector<double> scale = Vector<double>.One / size;
            scaledFund[i] = invested[i] * scale;
            scaledGuarantee[i] = (guarantee[i] * scale) + new Vector<double>(1e-30);
            scaledTangent[i] = model.StartingTangent(fund[i], invested[i]) * scale;
            scaledBalance[i] = balance[i] * scale;
            unit[i] = size * persistence[i];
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
        for (int t = period; t < term; t += Batch.StepsOf<V>())
        {
            int steps = Math.Min(Batch.StepsOf<V>(), term - t);
            int evenSteps = (steps + 1) & ~1;
            V* mirror = mirrors is null ? null : mirrorGrowth.Start;
            V* innovations = hedge is null ? null : hedge.Innovations;
            sampler.Sample(streams, growth.Start, mirror, states: null, innovations, evenSteps, ways);
            policies.Advance(stepper, t, new MarketSteps<V>(growth.Start, sampler.Discounts, steps, ways));
            mirrors?.Advance(stepper, t, new MarketSteps<V>(mirror, sampler.Discounts, steps, ways));
        }

        if (hedge is not null)
        {
            policies.SubtractHedge(ways);
            mirrors?.SubtractHedge(ways);
        }

        if (mirrors is not null)
        {
            policies.AverageWith(mirrors, ways);
        }

        PathSteps += (mirrors is null ? 1L : 2L) * lanes * (term - period);
        Collect(lanes, sums);
    }

    /// <param name="first">The number of the first lane's sample.</param>
    [MethodImpl(AggressiveOptimization)]
    private void CollectBatches(SampleBatches batches, int first, int lanes)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            batches.Add(Figures.Value, first + lane, units[0] * policies.Values[lane]);
            batches.Add(Figures.DollarDelta, first + lane, units[0] * policies.Deltas[lane]);
            batches.Add(batches.Fees, first + lane, units[0] * policies.FeeValues[lane]);
        }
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
