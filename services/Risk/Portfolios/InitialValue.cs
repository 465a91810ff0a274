using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Portfolios;

/// <summary>A book's value now: as given, or in closed form, with the positions that have none simulated.</summary>
internal sealed class InitialValue(RunSpec spec, Portfolio portfolio)
{
    /// <summary>The paths are in this many batches, whose spread gives the standard error.</summary>
    private const int Batches = 1024;

    /// <summary>A few seconds of one thread, within the bounds on paths.</summary>
    private const double Work = 4e9;

    private readonly ValuesJob? job =
        spec.Options.HasInitialValue || portfolio.Positions.All(portfolio.HasClosedForm)
            ? null
            : new ValuesJob(
                "value",
                spec,
                portfolio,
                new ValuesTask
                {
                    Method = ValueMethod.Initial,
                    Count = Batches,
                    Inner =
                        2
                        * (int)
                            Math.Clamp(
                                Work / Batches / 2 / PortfolioPaths.Work(portfolio, Schedule.Initial(portfolio)),
                                128,
                                2048
                            ),
                    Antithetic = true,
                }
            );

    public IEnumerable<Effort> Efforts => job is null ? [] : [job.Effort];

    /// <summary>Good where no position needs simulating.</summary>
    public double Known =>
        spec.Options.HasInitialValue ? spec.Options.InitialValue : ExactValuer.InitialValue(portfolio);

    public async Task<PortfolioResult> FindAsync(RunContext context)
    {
        var result = new PortfolioResult { InitialValue = Known, Seconds = new PhaseSeconds() };
        if (job is not null)
        {
            Moments batches = Moments.Of((await context.RunAsync(job)).Values);
            result.InitialValue += batches.Mean;
            result.InitialValueStandardError = Math.Sqrt(batches.Variance / Batches);
        }

        return result;
    }
}
