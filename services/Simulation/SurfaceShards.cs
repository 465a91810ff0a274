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
    private readonly ScenarioBlock block;
    private readonly Discounts discounts;
    private readonly LedgerShape shape;
    private readonly SurfaceProjection projection;
    private readonly CancellationToken cancellation;

    public SurfaceShards(AnnuityRun run, Shard shard, ShardValuers valuers, ScenarioBlock block)
    {
        this.run = run;
        this.shard = shard;
        this.block = block;
        cancellation = valuers.Cancellation;
        discounts = block.Discounts(run.Market.Curve);
        shape = new LedgerShape(block.Count, block.Periods, Estimates: 1, run.Instruments.Count);
        projection = new SurfaceProjection(valuers.GreekSurface, block, discounts, run.Instruments);
    }

    public static bool Takes(AnnuityRun run, Shard shard) =>
        shard is { GreekSurface.Check: null, Losses: { Unhedged: false, Accounts: null or { Offsets: false } } }
        && run.IsHedged
        && (shard.Losses.FreeTrades || run.Instruments.All(instrument => instrument.Cost == 0));

    public LossAnswer Losses() => shard.Losses.TailWeights.Count > 0 ? ByPolicy() : ByScenario();

    private LossAnswer ByScenario()
    {
        var answer = new LossAnswer();
        LossLedger ledger = shard.Losses.Accounts is null ? Project(shard.Policies.Placed()) : KeepAccounts(answer);
        answer.Unhedged.Add(ledger.Unhedged.ToArray());
        answer.Hedged.Add(ledger.LossesBeforeCosts());
        return answer;
    }

    /// <summary>No holdings are kept, so each policy's are given as 0.</summary>
    private LossAnswer ByPolicy()
    {
        double[][] tails = [.. shard.Losses.TailWeights.Chunk(shape.Scenarios)];
        var answer = new LossAnswer();
        foreach (PlacedPolicy policy in shard.Policies.Placed())
        {
            double[] losses = Project([policy]).LossesBeforeCosts();
            foreach (double[] weights in tails)
            {
                answer.ByPolicy.Add([weights.Zip(losses, (weight, loss) => weight * loss).Sum(), 0]);
            }
        }

        return answer;
    }

    private LossLedger Project(IEnumerable<PlacedPolicy> policies)
    {
        var ledger = new LossLedger(shape, discounts, costs: []);
        foreach (PlacedPolicy policy in policies)
        {
            var (contract, chance, random) = Prepare(policy);
            projection.Post(contract, chance, random, ledger);
        }

        return ledger;
    }

    /// <summary>Adds each product's accounts to an answer, and returns the losses.</summary>
    private LossLedger KeepAccounts(LossAnswer answer)
    {
        var losses = new LossLedger(shape, discounts, costs: []);
        var hedge = new SummedGreeks(block, run.Instruments);
        foreach (IGrouping<int, PlacedPolicy> product in shard.Policies.ByProduct())
        {
            ProductAccounts accounts = ShardAccounts.For(run, shard, shape, discounts, first: 0);
            ILedger ledger = accounts.Beside(losses);
            foreach (PlacedPolicy policy in product)
            {
                var (contract, chance, random) = Prepare(policy);
                accounts.Start(policy.Policy);
                projection.Post(contract, chance, random, ledger, hedge);
            }

            hedge.PostTo(ledger);
            accounts.AppendTo(answer, product.Key);
        }

        return losses;
    }

    /// <summary>A policy's contract, its chance of being valued at a date, and the stream that decides that.</summary>
    private (Annuity Contract, double Chance, KeyedRandom Random) Prepare(PlacedPolicy placed)
    {
        cancellation.ThrowIfCancellationRequested();
        double bookSize = shard.GreekSurface.ThinnedBookSize;
        Purpose purpose = shard.Draws == InnerDraws.Audit ? Purpose.AuditThinning : Purpose.Thinning;
        return (
            run.Products.ModelOf(placed.Policy).Contract,
            bookSize > 0 ? SurfaceProjection.ChanceOf(Book.SizeOf(placed.Policy) / bookSize) : 1,
            new KeyedRandom(shard.Spec.Seed, purpose, placed.Place)
        );
    }
}
