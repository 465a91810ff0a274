using MathNet.Numerics.Statistics;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Surfaces;

/// <summary>
/// A Greek surface's pilot. A probe of a few policies first finds how noisy an inner path is beside the hedged loss.
/// That sets the pilot's size, and the number of policies plays no part.
/// </summary>
internal sealed class GreekSurfacePilot(LossRequest losses) : IPilot
{
    private const int ProbePolicies = 24;

    /// <summary>Both variances have heavy tails. So with fewer, the pilot's size would vary widely with the seed.</summary>
    private const int ProbeScenarios = 256;

    /// <summary>That of the benchmark's book, for an estimate of the cost before the probe has run.</summary>
    private const double UsualNoiseRatio = 100;

    /// <summary>Training takes as long as so many path steps for each cell.</summary>
    private const double TrainingWorkEach = 3e5;

    private readonly IMetamodelProcedure staged = losses.Run.Spec.Procedure.Staged()!;

    public Effort Effort => CellJob.EffortOf(losses, Planned);

    public double PathSteps => CellJob.PathStepsOf(losses.Book, Planned);

    public double TrainingWork => TrainingWorkEach * Planned.Cells;

    private PilotSize Planned => PlannedFor(staged);

    public static PilotSize PlannedFor(IMetamodelProcedure staged) => PilotSize.For(staged, UsualNoiseRatio);

    public async Task<(Pilot Pilot, Job[] Jobs)> RunAsync(RunContext context)
    {
        LossJob? probe = PilotSize.IsOpen(staged) ? await context.RunAsync(Probe()) : null;
        PilotSize size = probe is null ? Planned : PilotSize.For(staged, NoiseRatio(probe));
        var job = new CellJob(losses, size);
        context.Progress.Total += job.Work + (probe?.Work ?? 0) - Effort.Work;
        await context.RunAsync(job);
        var cells = new CellPilot
        {
            Cells = { job.Cells },
            Inner = size.Inner,
            Policies = { GreekSurfaceStage.StandIn(losses) },
            Today = { losses.Run.IsBook && context.Run.Valuation is { } today ? Today(today) : [] },
        };
        return (new Pilot { Cells = cells }, probe is null ? [job] : [probe, job]);
    }

    /// <summary>The two halves of the paths share only the true loss, so their covariance is its variance.</summary>
    private static double NoiseRatio(LossJob probe)
    {
        var (first, second) = probe.Halves!.Value;
        double variance = LossReport.Checked(first, probe.Request.IndexOf).Covariance(second);
        double ofOnePath = probe.Noise()!.Variance * ProbePolicies * Procedures.FewInner;
        if (ofOnePath == 0)
        {
            return 0;
        }

        return variance > 0 ? ofOnePath / variance : double.PositiveInfinity;
    }

    private static IEnumerable<double> Today(ValuationResult valuation) =>
        valuation
            .Sensitivities.Where(greek => greek.Kind != GreekKind.Vega.ShortName())
            .Select(greek => greek.Value)
            .Prepend(valuation.Value);

    private LossJob Probe()
    {
        var random = new KeyedRandom(losses.Run.Spec.Seed, Purpose.PolicySample, (int)SampleUse.Probe);
        LossRequest request = losses.OfSample(PolicySample.Slots(losses.Book, ProbePolicies, random)) with
        {
            Valuer = new Valuer.MonteCarlo(Procedures.FewInner, Sampling.Antithetic, InnerDraws.Pilot),
            Scenarios = [.. random.Choose(Math.Min(ProbeScenarios, losses.Count), losses.Count).Order()],
            FreeTrades = true,
        };
        return LossJob.For("probe", request);
    }
}
