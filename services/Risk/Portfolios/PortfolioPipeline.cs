using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Portfolios;

/// <summary>The stages of a run for a book of options, and the result that they add up to.</summary>
internal sealed class PortfolioPipeline : IPipeline
{
    /// <summary>
    /// A study's runs keep their losses only up to this many, since thousands of them would fill the store.
    /// </summary>
    private const int MostKeptInStudy = 20_000;

    private readonly RunSpec spec;
    private readonly Portfolio portfolio;
    private readonly RunLosses store;
    private readonly InitialValue initial;
    private readonly ScenarioProcedure? procedure;
    private readonly MultilevelProcedure? multilevel;

    public PortfolioPipeline(RunSpec spec, RunLosses store, FitCalls fits)
    {
        this.spec = spec;
        this.store = store;
        portfolio = spec.ToPortfolio();
        initial = new InitialValue(spec, portfolio);
        (procedure, multilevel) = spec.Procedure.Multilevel is null
            ? (new ScenarioProcedure(spec, portfolio, fits), null)
            : ((ScenarioProcedure?)null, new MultilevelProcedure(spec, portfolio));
    }

    public IEnumerable<Effort> Efforts =>
        [
            .. initial.Efforts,
            .. procedure?.Efforts ?? [multilevel!.Effort],
            .. procedure is null ? [] : AuditOf(procedure.Planned, 0)?.Efforts ?? [],
        ];

    public double PathSteps =>
        (procedure?.PlannedPaths ?? spec.Procedure.Multilevel.Budget)
        * (double)portfolio.Assets.Length
        * (spec.Procedure.LikelihoodRatio is null ? Schedule.Inner(portfolio) : Schedule.Joined(portfolio))
            .Steps
            .Length;

    public IEnumerable<string> Warnings()
    {
        if (
            spec.Procedure.LikelihoodRatio is { Budget: var paths }
            && LikelihoodRatio.WeightSpread(portfolio) is > 25 and var spread
        )
        {
            yield return $"The first step after the horizon is 1/{spread:0} of the time to its end, "
                + $"so the weights are uneven: the {paths:N0} inner paths are worth about {paths / spread:N0}. "
                + "A longer options.step makes the weights more even.";
        }
    }

    public async Task RunAsync(RunContext context)
    {
        Run run = context.Run;
        run.Portfolio = await initial.FindAsync(context);
        if (procedure is null)
        {
            run.Budget = Job.Spent(await multilevel!.EstimateAsync(context));
            return;
        }

        LossEstimate estimate = await procedure.EstimateAsync(context);
        run.Budget = Job.Spent(estimate.Jobs);
        context.Progress.Stage = "measures";
        LossReport.Add(
            run,
            run.Portfolio.HasInitialValueStandardError
                ? WithShift(estimate, run.Portfolio.InitialValueStandardError)
                : estimate
        );
        run.IntervalsCover =
            !estimate.Fitted ? run.IntervalsCover
            : spec.Procedure.SingleStage is not null
                ? "They cover the sampling of scenarios, and inner noise in the network's overall level, "
                    + "but not the rest of its error, nor error in the model."
            : "They cover the sampling of scenarios and of inner paths, "
                + $"but not {(spec.Procedure.Learns() ? "the fit's bias" : "the bias from inner noise")}, "
                + "nor error in the model.";
        run.Warnings.Add(
            run.Portfolio.Tuned.Where(each => each.AtLimit && each.Name == "neighbours")
                .Select(each =>
                    $"Cross-validation would take more than the limit of {each.Value:N0} neighbours. "
                    + "Use fewer scenarios, with more inner paths in each."
                )
        );
        if (AuditOf(procedure.Used, run.Portfolio.InitialValue) is { } audit)
        {
            await audit.AddAsync(context, estimate);
        }

        run.Warnings.Add(
            run.Measures.Where(measure => estimate.Fitted && LossAudit.IsMissed(measure, run))
                .Select(measure =>
                    $"The audit finds a {measure.Label()} of {measure.Show(measure.Value - measure.Error)}, "
                    + $"outside the interval. {Advice()}"
                )
        );
        if (!run.HasParent || estimate.Losses.Length <= MostKeptInStudy)
        {
            await store.StoreAsync(context.Record, estimate.Losses, estimate.Losses, context.Cancellation);
        }
    }

    /// <summary>An error in the initial value moves every loss alike.</summary>
    private static LossEstimate WithShift(LossEstimate estimate, double standardError)
    {
        LossSample Shifted(double by) =>
            new([.. estimate.Losses.Take(100_000).Select(loss => loss + (by * standardError))]);
        LossSample low = Shifted(-1.96);
        LossSample high = Shifted(1.96);
        return estimate with
        {
            SharedError = measure =>
                double.Hypot(estimate.SharedError(measure), (measure.Of(high).Value - measure.Of(low).Value) / 2),
        };
    }

    private string Advice()
    {
        if (spec.Procedure.Regression is { } regression)
        {
            long paths = procedure!.Used.Simulated * procedure.Used.Inner;
            if (regression.ToPolynomials(portfolio).Count * 1000L > paths)
            {
                return "There are few inner paths for so many terms: raise the budget.";
            }

            return !regression.CrossTerms && portfolio.Watches.Length > 0
                ? "An option that is knocked out no longer follows the price, and this regression cannot learn that: "
                    + "give cross_terms: true and a higher degree, or use krr."
                : "The polynomials may be too stiff: raise the degree, or use krr.";
        }

        return spec.Procedure.IsLocal() && portfolio.Assets.Length > 2
            ? "With this many assets no scenario has near neighbours: use regression or krr."
            : "Raise the budget, or try another procedure.";
    }

    private LossAudit? AuditOf(Allocation allocation, double initialValue) =>
        spec.Audit == AuditMethod.None
            ? null
            : new LossAudit(
                spec,
                (int)allocation.Measured,
                new BetterLosses(spec, portfolio, allocation, initialValue)
            );

    /// <summary>From the closed forms, or from many more inner paths. One date makes those cheap.</summary>
    private sealed class BetterLosses(RunSpec spec, Portfolio portfolio, Allocation allocation, double initialValue)
        : IAuditSource
    {
        public int Scenarios =>
            spec.AuditSample is { HasScenarios: true }
                ? spec.AuditSample.Scenarios
                : LossAudit.UsualScenarios((int)allocation.Measured);

        public double WorkEach => JobFor(null).WorkEach;

        public int Inner =>
            spec.Audit != AuditMethod.Sampled ? 0
            : spec.AuditSample is { HasInner: true } ? spec.AuditSample.Inner
            : (int)
                Math.Clamp(
                    spec.Procedure.Standard is null ? 0 : 16 * allocation.Inner,
                    20_000,
                    Limits.OptionInnerPaths
                );

        public bool Redundant => Inner == 0 && spec.Procedure.Exact is not null;

        public async Task<AuditFindings> FindAsync(RunContext context, LossEstimate estimate, int[]? scenarios)
        {
            ValuesJob job = await context.RunAsync(JobFor(scenarios));
            return new AuditFindings(new Audited(job.Losses(initialValue), job.Noise(initialValue)));
        }

        private ValuesJob JobFor(int[]? scenarios) =>
            new(
                "audit",
                spec,
                portfolio,
                new ValuesTask
                {
                    Method = Inner == 0 ? ValueMethod.Exact : ValueMethod.Simulated,
                    Count = scenarios is null ? (int)allocation.Measured : 0,
                    Listed = { scenarios ?? [] },
                    Inner = Inner,
                    Antithetic = true,
                    Halves = true,
                }
            )
            {
                Draws = InnerDraws.Audit,
            };
    }
}
