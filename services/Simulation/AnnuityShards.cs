using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

/// <summary>Fetches what a shard of an annuity run needs, and hands it to the arithmetic of its kind.</summary>
internal sealed class AnnuityShards(
    IBlobStore blobs,
    LiabilityModels liabilities,
    ControlVariates controls,
    HostSettings settings
)
{
    public async Task<ShardAnswer> ComputeAsync(Shard shard, CancellationToken cancellation)
    {
        var run = new AnnuityRun(shard.Spec);
        string fitted = Valuer.Of(shard)?.Weights ?? "";
        var surface = fitted.Length > 0 ? await blobs.ReadWeightsAsync(fitted, cancellation) : null;
        var valuers = new ShardValuers(run, shard, surface, liabilities, controls, settings.VectorWidth, cancellation);
        ShardAnswer answer = shard.KindCase switch
        {
            Shard.KindOneofCase.Valuation when shard.Valuation.GroupSize > 0 => new()
            {
                Valuation = GroupValuations.Of(run, shard, valuers),
            },
            Shard.KindOneofCase.Valuation => new() { Valuation = PolicyValuations.Of(run, shard, valuers) },
            Shard.KindOneofCase.Losses => await ProjectAsync(shard.Losses.Scenarios),
            Shard.KindOneofCase.Trace => await ProjectAsync(shard.Trace.Scenario),
            Shard.KindOneofCase.Cells => new()
            {
                Cells = PilotShards.Cells(run, shard, valuers, await OpenAsync(shard.Cells.Scenarios)),
            },
            _ => throw new NotSupportedException("This worker does not know this kind of shard."),
        };
        answer.PathSteps = valuers.PathSteps;
        return answer;

        Task<Func<int[], ScenarioBlock>> OpenAsync(ScenarioSlice slice) =>
            blobs.OpenAsync(slice, shard.Spec, settings.VectorWidth, cancellation, shard.Policies.Horizon);

        async Task<ShardAnswer> ProjectAsync(ScenarioSlice slice)
        {
            Func<int[], ScenarioBlock> scenarios = await OpenAsync(slice);
            if (shard.Strategies is { } strategies)
            {
                var stored = StoredStrategy.From(await blobs.ReadWeightsAsync(strategies.Policy, cancellation));
                var contest = new StrategyShards(run, shard, stored, await PlayedAsync(stored.Withheld));
                return shard.Trace is null
                    ? new() { Losses = contest.Losses(scenarios, cancellation) }
                    : new() { Trace = contest.Trace(scenarios) };
            }

            if (SurfaceShards.Takes(run, shard))
            {
                using ScenarioBlock block = scenarios([.. slice.Indices]);
                return new() { Losses = new SurfaceShards(run, shard, valuers, block).Losses() };
            }

            var projection = new BookProjection(run, shard, valuers, scenarios, cancellation);
            return shard.Trace is null ? new() { Losses = projection.Losses() } : new() { Trace = projection.Trace() };
        }

        async Task<IPlayedLiability> PlayedAsync(Withheld withheld)
        {
            if (shard.Strategies.Book is null)
            {
                var liability = liabilities.For(shard.Spec, surface, cancellation);
                return new PlayedContract(run, shard, shard.Spec.ToContractProblem(liability, withheld));
            }

            string stored = shard.Policies.Stored;
            IList<BookPolicy> policies =
                stored.Length > 0 ? await blobs.ReadPoliciesAsync(stored, cancellation) : shard.Policies.Rows;
            var book = new SurfaceBook(
                valuers.GreekSurface,
                policies.Select(run.Products.ModelOf),
                run.Instruments,
                cancellation
            );
            return new PlayedBook(run, shard, book);
        }
    }
}
