using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Annuities;

/// <summary>A book's losses from the exact engine, or from many more inner paths.</summary>
internal sealed class AnnuityAudit : IAuditSource
{
    /// <summary>A sampled audit has up to so many times the run's inner paths, unless the spec says otherwise.</summary>
    private const int Factor = 16;

    /// <summary>The audit of one contract has at least so many.</summary>
    private const int LeastPathsOfContract = 2000;

    /// <summary>The audit of a book that has no inner paths has so many for each policy.</summary>
    private const int PathsOfExactBook = 1024;

    /// <summary>Of the path steps of a book's run.</summary>
    private const double ShareOfRun = 1.0 / 3;

    /// <summary>Path steps that take under a second. With a third of a small run's, an audit is as noisy as the run.</summary>
    private const double LeastSteps = 1e8;

    private readonly LossRequest request;

    /// <param name="pathSteps">Those that the run expects to take for its losses.</param>
    public AnnuityAudit(LossRequest direct, double pathSteps)
    {
        RunSpec spec = direct.Run.Spec;
        int usual = direct.Run.IsBook ? Math.Clamp(direct.Count / 50, 30, 300) : LossAudit.UsualScenarios(direct.Count);
        Scenarios = spec.AuditSample is { HasScenarios: true } ? spec.AuditSample.Scenarios : usual;
        if (spec.Audit == AuditMethod.Exact)
        {
            request = direct with { Valuer = new Valuer.Grid() };
            return;
        }

        int usualPaths = direct.Run.IsBook ? PathsOfBook(direct, pathSteps) : PathsOfContract(spec);
        int paths = spec.AuditSample is { HasInner: true } ? spec.AuditSample.Inner : usualPaths;
        Sampling sampling = direct.Run.IsBook ? spec.Procedure.BookSampling() : Sampling.Controlled;
        request = direct with { Valuer = Valuer.Of(Procedures.Standard(paths, sampling), InnerDraws.Audit) };
    }

    public int Scenarios { get; }

    public double WorkEach => request.WorkEach;

    public int Inner => request.Inner;

    public bool Redundant =>
        request.Valuer is Valuer.Grid && (request.Run.DirectValuer is Valuer.Grid || request.InnerValuer is null);

    public async Task<AuditFindings> FindAsync(RunContext context, LossEstimate estimate, int[]? scenarios)
    {
        bool hasReserve = estimate.Reserves is not null && request.Run.IsHedged;
        LossRequest again = request with
        {
            Scenarios = scenarios,
            Accounts = hasReserve ? new() { Reserve = true } : null,
        };
        LossJob job = await context.RunAsync(LossJob.For("audit", again));
        var reserves = job.Accounts.Reserves?.ToReserves();
        return new AuditFindings(
            new Audited(job.Losses, job.Noise()),
            reserves is null ? null : new Audited(reserves.Hedged, reserves.Noise())
        );
    }

    private static int PathsOfContract(RunSpec spec) =>
        (int)Math.Clamp(Factor * (long)(spec.Procedure.Standard?.Inner ?? 0), LeastPathsOfContract, Limits.InnerPaths);

    private int PathsOfBook(LossRequest direct, double pathSteps)
    {
        if (direct.Inner == 0)
        {
            return PathsOfExactBook;
        }

        double stepsOfPath = Math.Min(Scenarios, direct.Count) * direct.PathStepsEach / direct.Inner;
        double most = Math.Min((double)Factor * direct.Inner, Limits.PolicyInnerPaths);
        double affordable = Math.Min(Math.Max(ShareOfRun * pathSteps, LeastSteps) / stepsOfPath, most);
        return Procedures.FewInner * Math.Max((int)(affordable / Procedures.FewInner), 1);
    }
}
