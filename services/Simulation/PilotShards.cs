using System.Runtime.InteropServices;
using Google.Protobuf;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;

namespace Nestor.Simulation;

/// <summary>The arithmetic of a shard of a Greek surface's pilot.</summary>
internal static class PilotShards
{
    public static ByteString Cells(
        AnnuityRun run,
        Shard shard,
        ShardValuers valuers,
        Func<int[], ScenarioBlock> scenarios
    )
    {
        using ScenarioBlock block = scenarios([.. shard.Cells.Scenarios.Indices]);
        SurfaceLayout layout = run.Spec.ToSurfaceLayout();
        PilotDates dates = run.DatesOf(block.Periods, shard.Cells.HasHorizon);
        var labeller = new CellLabeller(layout, dates, valuers.Factors(layout.Greeks), block);
        int length = CellLabeller.CellLength(layout);
        var cells = new Half[shard.Policies.Rows.Count * length];
        foreach (var (i, policy) in shard.Policies.Rows.Index())
        {
            var key = new StreamKey(shard.Spec.Seed, Purpose.Pilot, shard.Policies.First + i);
            labeller.Write(run.Products.ModelOf(policy), key, cells.AsSpan(i * length, length), valuers.Cancellation);
        }

        return ByteString.CopyFrom(MemoryMarshal.AsBytes(cells.AsSpan()));
    }
}
