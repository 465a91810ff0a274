using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Exact;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;

namespace Nestor.Simulation;

/// <summary>The arithmetic of each kind of shard of an annuity run.</summary>
internal sealed class AnnuityShards(
    IBlobStore blobs,
    LiabilityModels liabilities,
    ControlVariates controls,
    HostSettings settings
)
{
    /// <summary>Scenarios projected together: enough to fill the lanes with one inner path each.</summary>
    public const int BlockScenarios = 1024;

    public async Task<ShardAnswer> ComputeAsync(Shard shard, CancellationToken cancellation)
    {
        PricingModel model = shard.Spec.ToPricingModel();
        if (shard.Valuation is not null)
        {
            return Value(shard, model, cancellation);
        }

        ScenarioSlice slice = shard.Losses?.Scenarios
            ?? shard.Trace?.Scenario
            ?? throw new NotSupportedException("This worker does not know this kind of shard.");
        Func<int[], ScenarioBlock> scenarios = await blobs.OpenAsync(
            slice,
            shard.Spec,
            settings.VectorWidth,
            cancellation
        );
        if (shard.Strategies is { } strategies)
        {
            var contest = new StrategyShards(
                shard,
                await blobs.ReadWeightsAsync(strategies.Policy, cancellation),
                await liabilities.OpenAsync(shard.Spec, shard.Surface, cancellation)
            );
            return shard.Trace is null
                ? new() { Losses = contest.Losses(scenarios, cancellation) }
                : new() { Trace = contest.Trace(scenarios) };
        }

        SurfaceSums? sums = shard.Losses is { SurfaceSums: true } ? new SurfaceSums(shard.Spec.ToSurfaceBasis()) : null;
        SimulatedDeltas? simulated = shard.Procedure?.Standard is not { } standard
            ? null
            : new SimulatedDeltas(
                model,
                new StreamKey(shard.Spec.Seed, PurposeOf(shard.Draws)),
                standard.ToSampling(),
                settings.VectorWidth,
                values: sums is not null,
                cancellation,
                controls.For(shard, model, shard.Spec.Annuity)
            );
        IDeltaSource? hedge = simulated is not null
            ? sums is null
                ? simulated
                : new SurfacePilot(simulated, sums)
            : shard is { Surface: "", Procedure: null }
                ? null
                : await liabilities.OpenAsync(shard.Spec, shard.Surface, cancellation);
        hedge = shard.Losses is { CountLiveSteps: true } ? new LiveSteps(model.Contract, hedge) : hedge;
        ShardAnswer answer = shard.Trace is null ? new() { Losses = Losses() } : new() { Trace = Trace() };
        answer.PathSteps = simulated?.PathSteps ?? 0;
        return answer;

        LossAnswer Losses()
        {
            int estimates = hedge?.Estimates ?? 0;
            int done = 0;
            var losses = new LossAnswer { Hedged = { new double[estimates * slice.Indices.Count] } };
            foreach (int[] indices in slice.Indices.Chunk(BlockScenarios))
            {
                cancellation.ThrowIfCancellationRequested();
                using ScenarioBlock block = scenarios(indices);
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

            losses.SurfaceSums.Add(sums?.Numbers ?? []);
            losses.LiveSteps = (hedge as LiveSteps)?.Count ?? 0;
            return losses;
        }

        TraceAnswer Trace()
        {
            using ScenarioBlock block = scenarios([.. slice.Indices]);
            return new TraceAnswer
            {
                Periods =
                {
                    OuterProjection
                        .Trace(model, block, hedge, shard.Trace.FirstPeriod, shard.Trace.Periods)
                        .Select(ToTrace),
                },
            };
        }
    }

    public static PeriodTrace ToTrace(TracedPeriod t) =>
        new()
        {
            Period = t.Period,
            Deltas = { t.Deltas },
            Growth = t.Growth,
            Paid = t.Paid,
            Fund = t.Next.Fund,
            Guarantee = t.Next.Guarantee,
        };

    public static Purpose PurposeOf(InnerDraws draws) =>
        draws switch
        {
            InnerDraws.Audit => Purpose.Audit,
            InnerDraws.Pilot => Purpose.Pilot,
            _ => Purpose.InnerPaths,
        };

    private ShardAnswer Value(Shard shard, PricingModel model, CancellationToken cancellation)
    {
        ValuationSpec at = shard.Spec.Valuation;
        var (contract, state) = model.Contract.Through(
            at.Period,
            at.Fund,
            at.Guarantee,
            at.HasBalance ? at.Balance : null
        );
        model = model with { Contract = contract };
        double market =
            at.HasRegime ? at.Regime - 1
            : at.HasVariance ? at.Variance
            : model.Market.PriorState(at.Period);
        if (shard.Procedure.Standard?.ToSampling() is not { } sampling)
        {
            Greeks greeks = (
                at.HasBalance ? new ExactEngine(model, cancellation) : liabilities.For(shard.Spec, null, cancellation)
            ).At(at.Period, state, market);
            return new ShardAnswer
            {
                Valuation = new ValuationAnswer
                {
                    Blocks =
                    {
                        new BlockSums { Value = greeks.Value, Delta = greeks.DollarDelta },
                    },
                },
            };
        }

        ControlVariate? control = controls.For(shard, model, shard.Spec.Annuity, at.HasBalance ? at : null);
        var kernel = InnerKernel.Create(
            model,
            new StreamKey(shard.Spec.Seed, Purpose.Valuation),
            sampling.Antithetic,
            values: true,
            settings.VectorWidth,
            control
        );
        var origin = new ValuationNodes(at.Period, [0], new PolicyStates(1, state), [market]);
        var answer = new ValuationAnswer();
        Span<SampleSums> sums = [default];
        for (int block = 0, size = shard.Valuation.SamplesPerBlock; block < shard.Valuation.Blocks; block++)
        {
            int first = (shard.Valuation.FirstBlock + block) * size;
            kernel.Simulate(origin, first, Math.Min(size, sampling.Samples - first), sums, cancellation);
            answer.Blocks.Add(
                new BlockSums
                {
                    Value = sums[0].Value,
                    ValueSquares = sums[0].ValueSquares,
                    Delta = sums[0].Delta,
                    DeltaSquares = sums[0].DeltaSquares,
                }
            );
        }

        return new ShardAnswer { Valuation = answer, PathSteps = kernel.PathSteps };
    }
}
