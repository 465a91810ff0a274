using Nestor.Api.Annuities;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;

namespace Nestor.Simulation;

/// <summary>The arithmetic of a shard of a book that is hedged on a Greek surface, with no trading costs.</summary>
internal sealed class SurfaceShards
{
    private readonly AnnuityRun run;
    private readonly Shard shard;
    private readonly Discounts discounts;
    private readonly LedgerShape shape;
    private readonly SurfaceProjection projection;
    private readonly CancellationToken cancellation;

    public SurfaceShards(AnnuityRun run, Shard shard, ShardValuers valuers, ScenarioBlock block)
    {
        this.run = run;
        this.shard = shard;
        cancellation = valuers.Cancellation;
        discounts = block.Discounts(run.Market.Curve);
        shape = new LedgerShape(block.Count, block.Periods, Estimates: 1, run.Instruments.Count);
        projection = new SurfaceProjection(valuers.GreekSurface, block, discounts, run.Instruments);
    }

    public static bool Takes(AnnuityRun run, Shard shard) =>
        shard is { GreekSurface.Check: null, Losses.Unhedged: false }
        && run.IsHedged
        && (shard.Losses.FreeTrades || run.Instruments.All(instrument => instrument.Cost == 0));

    public LossAnswer Losses() => shard.Losses.TailWeights.Count > 0 ? ByPolicy() : ByScenario();

    private LossAnswer ByScenario()
    {
        LossLedger ledger = Project(Enumerable.Range(0, shard.Policies.Rows.Count));
        return new LossAnswer { Unhedged = { ledger.Unhedged.ToArray() }, Hedged = { ledger.LossesBeforeCosts() } };
    }

    /// <summary>No holdings are kept, so each policy's are given as 0.</summary>
    private LossAnswer ByPolicy()
    {
        double[][] tails = [.. shard.Losses.TailWeights.Chunk(shape.Scenarios)];
        var answer = new LossAnswer();
        for (int row = 0; row < shard.Policies.Rows.Count; row++)
        {
            double[] losses = Project([row]).LossesBeforeCosts();
            foreach (double[] weights in tails)
            {
                answer.ByPolicy.Add([weights.Zip(losses, (weight, loss) => weight * loss).Sum(), 0]);
            }
        }

        return answer;
    }

    private LossLedger Project(IEnumerable<int> rows)
    {
        var ledger = new LossLedger(shape, discounts, costs: []);
        double bookSize = shard.GreekSurface.ThinnedBookSize;
        Purpose purpose = shard.Draws == InnerDraws.Audit ? Purpose.AuditThinning : Purpose.Thinning;
        foreach (int row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            BookPolicy policy = shard.Policies.Rows[row];
            Annuity contract = run.Products.ModelOf(policy).Contract;
            double chance = bookSize > 0 ? SurfaceProjection.ChanceOf(Book.SizeOf(policy) / bookSize) : 1;
            projection.Post(
                contract,
                chance,
                new KeyedRandom(shard.Spec.Seed, purpose, shard.Policies.First + row),
                ledger
            );
        }

        return ledger;
    }
}
