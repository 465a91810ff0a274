using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Quant.Exact;
using Nestor.Quant.Markets;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>The jobs of an annuity run, and the result that they add up to.</summary>
internal sealed class AnnuityPlan
{
    private readonly RunSpec spec;
    private readonly ValuationJob? valuation, exactValuation;
    private readonly LossJob? audit;

    public AnnuityPlan(RunSpec spec, ScenarioSource scenarios)
    {
        this.spec = spec;
        var exact = new ProcedureSpec { Exact = new ExactSpec() };
        if (spec.Valuation is not null)
        {
            valuation = new ValuationJob("valuation", spec, spec.Procedure);
            exactValuation = spec.Audit != AuditMethod.Exact ? null : spec.Procedure.Exact is null ? new ValuationJob("valuation-audit", spec, exact) : valuation;
        }

        if (spec.Scenarios is not null)
        {
            var request = new LossRequest(spec, spec.Procedure, scenarios, scenarios.Count);
            Losses = LossJob.For("scenarios", request);
            audit = spec.Audit switch
            {
                AuditMethod.Exact => request.Inner == 0 ? Losses : LossJob.For("audit", request with { Procedure = exact }),
                AuditMethod.Sampled => LossJob.For("audit", Sample(request)),
                _ => null,
            };
        }
    }

    public LossJob? Losses { get; }

    /// <summary>In the order in which to run them.</summary>
    public IEnumerable<Job> Jobs => new Job?[] { valuation, exactValuation, Losses, audit }.OfType<Job>().Distinct();

    /// <summary>An upper bound, without the audit.</summary>
    public double PathSteps => (valuation?.PlannedPathSteps ?? 0) + (Losses?.Request.Count * Losses?.Request.PathStepsEach ?? 0);

    /// <summary>What is in doubt before anything is computed.</summary>
    public IEnumerable<string> Warnings()
    {
        bool gridded = spec.Procedure.Exact is not null || spec.Audit == AuditMethod.Exact, needsDelta = valuation is not null || Losses!.Request.Hedged;
        if (gridded && needsDelta && spec.Market.ToMarket() is LognormalMarket market && LogGrid.For(spec.Annuity.ToAnnuity(), market).IsCoarseFor(market))
        {
            yield return "A volatility is too small for the exact engine's grid to resolve, so its deltas near a kink of the payoff are smeared. The standard procedure has no such limit.";
        }

        if (valuation is not null && spec.Procedure.Standard is { Inner: < 100 } few)
        {
            yield return $"The valuation has too few inner paths ({few.Inner}) for its standard errors to be trusted.";
        }
    }

    /// <summary>Fills in the result, once every job has run.</summary>
    public void Report(Run run)
    {
        Job[] estimate = [.. new Job?[] { valuation, Losses }.OfType<Job>()];
        run.Budget = new Budget { PathSteps = estimate.Sum(job => job.PathSteps), WorkerSeconds = estimate.Sum(job => job.WorkerSeconds) };
        run.Budget.ShareOfStandard = spec.Procedure.Standard is null ? 0 : 1;
        run.Valuation = valuation?.Result();
        if (exactValuation?.Result() is { } exact)
        {
            (run.Valuation!.ExactValue, run.Valuation.ExactDollarDelta) = (exact.Value, exact.DollarDelta);
        }

        if (Losses is not null)
        {
            LossReport.Add(run, Losses);
            if (audit is not null)
            {
                LossAudit.Add(run, Losses, audit);
            }
        }
    }

    /// <summary>A hundredth of the scenarios with sixteen times the inner paths: a sixth of the run's cost.</summary>
    private static LossRequest Sample(LossRequest request) => request with
    {
        Count = Math.Min(request.Count, Math.Clamp(request.Count / 100, 100, 2000)),
        Procedure = new ProcedureSpec { Standard = new StandardSpec { Inner = (int)Math.Clamp(16L * request.Inner, 1000, Limits.InnerPaths) } },
        Audit = true,
    };
}
