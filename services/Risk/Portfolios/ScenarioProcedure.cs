using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Portfolios;

/// <summary>The procedures for options that give a loss in every scenario: all but the multilevel one.</summary>
internal sealed class ScenarioProcedure
{
    /// <summary>
    /// The bootstrap's pilot is a tenth of the budget, up to these, which one worker gets through in a few seconds.
    /// </summary>
    private const double MostPilotPaths = 1e6;
    private const double MostPilotWork = 5e9;

    private readonly RunSpec spec;
    private readonly Portfolio portfolio;
    private readonly FitCalls fits;

    /// <summary>(0, 0) where the split is given.</summary>
    private readonly (int Scenarios, int Inner) pilot;

    public ScenarioProcedure(RunSpec spec, Portfolio portfolio, FitCalls fits)
    {
        this.spec = spec;
        this.portfolio = portfolio;
        this.fits = fits;
        Allocation? given = Allocation.Of(spec);
        pilot = given is not null
            ? default
            : BudgetSplit.Pilot(
                (long)
                    Math.Min(
                        spec.Procedure.Standard.Budget / 10.0,
                        Math.Clamp(MostPilotWork / PathWork, 10_000, MostPilotPaths)
                    )
            );
        Used = Planned = given ?? Split(new BudgetSplit(1, 0.02).Inner);
    }

    /// <summary>For a split by bootstrap, a typical one.</summary>
    public Allocation Planned { get; }

    public Allocation Used { get; private set; }

    public long PlannedPaths => PathsOf(Planned);

    public IEnumerable<Effort> Efforts =>
        [new(PilotPaths * PathWork, 1), JobFor(Planned).Effort, new(FitCalls.Work(spec, portfolio), 2)];

    private long PilotPaths => (long)pilot.Scenarios * pilot.Inner;

    private double PathWork => PortfolioPaths.Work(portfolio, Schedule.Inner(portfolio));

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        PortfolioResult result = context.Run.Portfolio;
        TaskJob? split =
            pilot == default
                ? null
                : await context.RunAsync(
                    new TaskJob(
                        "pilot",
                        "pilot",
                        spec,
                        [
                            new PortfolioShard
                            {
                                InitialValue = result.InitialValue,
                                Split = new SplitTask { Scenarios = pilot.Scenarios, Inner = pilot.Inner },
                            },
                        ],
                        PilotPaths * PathWork
                    )
                );

        // The measure that needs the most inner paths decides: a bias misleads, where a wider interval does not.
        Used = split?.Answers[0] is { } found
            ? Split(budget =>
                found.Values.Zip(found.Parts).Max(pair => new BudgetSplit(pair.First, pair.Second).Inner(budget))
            )
            : Planned;
        ValuesJob job = await context.RunAsync(JobFor(Used));
        double[] losses = job.Losses(result.InitialValue);
        result.Scenarios = Used.Simulated;
        result.InnerPaths = PathsOf(Used);
        var estimate = new LossEstimate(losses, losses, split is null ? [job] : [split, job]);
        if (spec.Procedure.LikelihoodRatio is not null)
        {
            // Nearly all of its time goes on the weights.
            result.Seconds.Prediction = job.WorkerSeconds;
            return Fitted(estimate, losses, job.Pulls);
        }

        if (Used.Inner > 0)
        {
            result.Inner = (int)Used.Inner;
        }

        if (spec.Procedure.Learns())
        {
            (losses, FitPortfolioResponse fit) = await fits.FitAsync(context, losses, FitCalls.Work(spec, portfolio));
            result.Tuned.Add(fit.Tuned);
            result.Seconds = new PhaseSeconds(fit.Seconds) { Simulation = job.WorkerSeconds };
            return Fitted(estimate, losses, [.. fit.Pulls]);
        }

        result.Seconds.Simulation = job.WorkerSeconds;
        result.Seconds.Tuning = split?.WorkerSeconds ?? 0;
        return estimate with { Inner = (int)Used.Inner, Noise = job.Noise(result.InitialValue) };
    }

    private static LossEstimate Fitted(LossEstimate estimate, double[] losses, double[] pulls) =>
        estimate with
        {
            Losses = losses,
            Unhedged = losses,
            Fitted = true,
            SharedError = new FitNoise(losses[..(pulls.Length / FitNoise.Groups)], pulls).HalfWidth,
        };

    private long PathsOf(Allocation allocation) =>
        PilotPaths + (allocation.Inner * (spec.Procedure.LikelihoodRatio is null ? allocation.Simulated : 1));

    /// <param name="choose">The inner paths for a budget.</param>
    private Allocation Split(Func<long, int> choose)
    {
        long rest = spec.Procedure.Standard.Budget - PilotPaths;
        long inner = Math.Clamp(choose(rest), ((rest - 1) / Limits.Scenarios) + 1, Limits.OptionInnerPaths);
        return new Allocation(rest / inner, inner, rest / inner);
    }

    private ValuesJob JobFor(Allocation allocation) =>
        new(
            "scenarios",
            spec,
            portfolio,
            new ValuesTask
            {
                Method =
                    spec.Procedure.Exact is not null ? ValueMethod.Exact
                    : spec.Procedure.LikelihoodRatio is not null ? ValueMethod.Weighted
                    : ValueMethod.Simulated,
                First = (int)allocation.FirstSimulated,
                Count = (int)allocation.Simulated,
                Inner = (int)allocation.Inner,
                Antithetic =
                    (spec.Procedure.Standard?.Sampling ?? spec.Procedure.SingleStage?.Sampling) == Sampling.Antithetic,
                Halves = spec.Procedure.Standard is not null,
            }
        );
}
