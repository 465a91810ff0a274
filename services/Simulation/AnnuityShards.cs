using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;

namespace Nestor.Simulation;

/// <summary>The arithmetic of each kind of shard of an annuity run.</summary>
internal sealed class AnnuityShards(IBlobStore blobs, ExactEngines engines, HostSettings settings)
{
    /// <summary>Scenarios projected together: enough to fill the lanes with one inner path each.</summary>
    private const int BlockScenarios = 1024;

    public async Task<ShardAnswer> ComputeAsync(Shard shard, CancellationToken cancellation)
    {
        PricingModel model = shard.Spec.ToPricingModel();
        if (shard.Valuation is not null)
        {
            return Value(shard, model, cancellation);
        }

        ScenarioSlice slice = shard.Losses?.Scenarios ?? shard.Trace?.Scenario ?? throw new NotSupportedException("This worker does not know this kind of shard.");
        Func<int, ObservedScenario>? observed = slice.Chunks.Count > 0 ? await blobs.ReadAsync(slice, cancellation) : null;
        IDeltaSource? hedge = shard.Procedure switch
        {
            null => null,
            { Standard: { } standard } => new SimulatedDeltas(
                model, new StreamKey(shard.Spec.Seed, shard.Audit ? Purpose.Audit : Purpose.InnerPaths), standard.ToSampling(), settings.VectorWidth, cancellation),
            _ => engines.For(shard.Spec, cancellation),
        };
        ShardAnswer answer = shard.Trace is null ? new() { Losses = Losses() } : new() { Trace = Trace() };
        answer.PathSteps = (hedge as SimulatedDeltas)?.PathSteps ?? 0;
        return answer;

        ScenarioBlock Scenarios(int[] indices) => observed is null
            ? ScenarioBlock.Generate(model.Market, shard.Spec.Seed, indices, model.Contract.Term, settings.VectorWidth)
            : ScenarioBlock.Observe(model.Market, indices, model.Contract.Term, observed);

        LossAnswer Losses()
        {
            int estimates = hedge?.Estimates ?? 0, done = 0;
            var losses = new LossAnswer { Hedged = { new double[estimates * slice.Indices.Count] } };
            foreach (int[] indices in slice.Indices.Chunk(BlockScenarios))
            {
                cancellation.ThrowIfCancellationRequested();
                using ScenarioBlock block = Scenarios(indices);
                HedgeLedger ledger = OuterProjection.Losses(model, block, hedge, shard.Spec.Hedge.Cost);
                for (int i = 0; i < indices.Length; i++, done++)
                {
                    losses.Unhedged.Add(ledger.Unhedged(i));
                    for (int estimate = 0; estimate < estimates; estimate++)
                    {
                        losses.Hedged[(estimate * slice.Indices.Count) + done] = ledger.Loss(i, estimate);
                    }
                }
            }

            return losses;
        }

        TraceAnswer Trace()
        {
            using ScenarioBlock block = Scenarios([.. slice.Indices]);
            return new TraceAnswer
            {
                Periods =
                {
                    OuterProjection.Trace(model, block, hedge, shard.Trace.FirstPeriod, shard.Trace.Periods).Select(t => new PeriodTrace
                    {
                        Period = t.Period, Deltas = { t.Deltas }, Growth = t.Growth, Paid = t.Paid, Fund = t.Next.Fund, Guarantee = t.Next.Guarantee,
                    }),
                },
            };
        }
    }

    private ShardAnswer Value(Shard shard, PricingModel model, CancellationToken cancellation)
    {
        ValuationSpec at = shard.Spec.Valuation;
        var state = new PolicyState(at.Fund, at.Guarantee);
        double market = at.HasRegime ? at.Regime - 1 : model.Market.PriorState(at.Period);
        if (shard.Procedure.Standard?.ToSampling() is not { } sampling)
        {
            Greeks greeks = engines.For(shard.Spec, cancellation).At(at.Period, state, market);
            return new ShardAnswer { Valuation = new ValuationAnswer { Blocks = { new BlockSums { Value = greeks.Value, Delta = greeks.DollarDelta } } } };
        }

        var kernel = InnerKernel.Create(model, new StreamKey(shard.Spec.Seed, Purpose.Valuation), sampling.Antithetic, values: true, settings.VectorWidth);
        var origin = new Origins(at.Period, [0], new PolicyStates(1, state), [market]);
        var answer = new ValuationAnswer();
        Span<SampleSums> sums = [default];
        for (int block = 0, size = shard.Valuation.SamplesPerBlock; block < shard.Valuation.Blocks; block++)
        {
            int first = (shard.Valuation.FirstBlock + block) * size;
            kernel.Simulate(origin, first, Math.Min(size, sampling.Samples - first), sums, cancellation);
            answer.Blocks.Add(new BlockSums { Value = sums[0].Value, ValueSquares = sums[0].ValueSquares, Delta = sums[0].Delta, DeltaSquares = sums[0].DeltaSquares });
        }

        return new ShardAnswer { Valuation = answer, PathSteps = kernel.PathSteps };
    }
}
