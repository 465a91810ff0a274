using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Hedging;

/// <summary>Follows a hedge's gains and the liability through each period of some scenarios.</summary>
/// <param name="planned">Like the request that will give the losses.</param>
internal sealed class EffectivenessStage(LossRequest planned)
{
    private const double LargeErrorShare = 0.05;

    private readonly int followed = Math.Min(planned.Run.Spec.Effectiveness.Scenarios, planned.Count);

    public Effort Effort => new(Share * Following(planned).WorkEach, followed);

    public double PathSteps => Share * Following(planned).PathStepsEach;

    /// <summary>How many scenarios of the whole book the work is like.</summary>
    private double Share => followed * Math.Min((double)SurfaceProjection.FreshPolicies / planned.Book.Count, 1);

    /// <summary>Adds to the result's reductions, and returns what was spent.</summary>
    public async Task<Job> AddAsync(RunContext context, LossEstimate estimate)
    {
        EffectivenessResult result = context.Run.Effectiveness;
        LossRequest request = Following((estimate.FirstStage ?? estimate).Origin!.Traded);
        request = request.OfSample(GreekSurfaceStage.StandIn(request)) with
        {
            Scenarios = [.. Enumerable.Range(0, followed).Select(i => (int)((long)i * planned.Count / followed))],
        };
        LossJob job = await context.RunAsync(LossJob.For("effectiveness", request));
        int[] periods = [.. Enumerable.Range(0, request.Periods)];
        result.Scenarios = followed;
        result.Overall = OffsetOf(job, periods);
        result.Periods.Add(periods.Select(period => OffsetOf(job, [period])));
        if (request.Valuer is Valuer.Learnt && ErrorShare(job, periods) is > LargeErrorShare and var share)
        {
            context.Run.Warnings.Add(
                $"Errors in the surface's liability are about {share * 100:0}% of the variance of its changes, "
                    + "which lowers the hedge's ratio and R². The losses do not use that liability, but served moves do. "
                    + "Use a larger pilot."
            );
        }

        return job;
    }

    private static double ErrorShare(LossJob job, int[] periods) =>
        HedgeOffset.ShareOfErrors(Column(job, periods, 0), Column(job, periods, 1), periods.Length);

    /// <summary>Scenario by scenario. Column 0 has the gains, and the others each estimate of the changes.</summary>
    private static double[] Column(LossJob job, int[] periods, int column)
    {
        LossRequest request = job.Request;
        IEnumerable<int> starts = Enumerable
            .Range(0, request.Count)
            .Select(scenario => ((scenario * (1 + request.AccountEstimates)) + column) * request.Periods);
        return [.. starts.SelectMany(start => periods.Select(period => job.Accounts.Offsets[start + period]))];
    }

    /// <summary>Each policy is valued at every date, and simulated ones on enough paths to show their own noise.</summary>
    private static LossRequest Following(LossRequest losses) =>
        losses with
        {
            Valuer = losses.Valuer switch
            {
                Valuer.Learnt learnt => new Valuer.Learnt(learnt.Blob),
                Valuer.MonteCarlo simulated => simulated with
                {
                    Paths = Math.Max(simulated.Paths, Procedures.FewInner),
                },
                var other => other,
            },
            Accounts = new AccountsWanted { Offsets = true },
            FreeTrades = true,
            NoiseOfOnePath = false,
        };

    private static Offset OffsetOf(LossJob job, int[] periods)
    {
        double[] gains = Column(job, periods, 0);
        double[] changes = Column(job, periods, 1);
        HedgeOffset found = job.Request.FirstHalfShare is null
            ? HedgeOffset.Of(gains, changes, changes, changes)
            : HedgeOffset.Of(gains, changes, Column(job, periods, 2), Column(job, periods, 3));
        var offset = new Offset { LiabilityChange = changes.Average(), HedgeGain = gains.Average() };
        if (found.Ratio is { } ratio)
        {
            offset.Ratio = ratio;
        }

        if (found.RSquared is { } share)
        {
            offset.RSquared = share;
        }

        return offset;
    }
}
