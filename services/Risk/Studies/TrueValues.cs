using Google.Protobuf;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Risk.Portfolios;

namespace Nestor.Risk.Studies;

/// <summary>
/// What a study's runs are held against: the values given, or for options the closed forms in millions of other
/// scenarios. An audit would not do there, since it shares a run's scenarios and so cannot see the error of having too
/// few.
/// </summary>
internal sealed class TrueValues
{
    /// <summary>
    /// Each batch is measured on its own. It has half as many scenarios as the largest budget, within these bounds and
    /// about a second's work.
    /// </summary>
    private const int Batches = 64;
    private const int LeastScenarios = 20_000;
    private const int MostScenarios = 500_000;
    private const double BatchWork = 1e9;

    private readonly double[] given;
    private readonly TaskJob?[] jobs;

    public TrueValues(ResolvedSpec study)
    {
        Dictionary<RunSpec, TaskJob> byPortfolio = [];
        long largest = study.Runs.Max(spec =>
            Math.Max(spec.Procedure?.Budgeted()?.Budget ?? 0, spec.Scenarios?.Count ?? 0)
        );
        given = [.. study.Spec.Study.Reference];
        jobs = new TaskJob?[study.Cells.Count];
        foreach (var (i, cell) in study.Cells.Index())
        {
            RunSpec spec = cell.Resolved.Spec;
            if (given.Length > 0 || spec.Options is null || !spec.HasClosedForms())
            {
                continue;
            }

            // Combinations that differ only in their procedure share one true value.
            var portfolio = new RunSpec
            {
                Seed = spec.Seed,
                Market = spec.Market,
                Options = spec.Options,
                Measures = { spec.Measures },
            };
            jobs[i] = byPortfolio.GetValueOrDefault(portfolio) ?? JobFor(portfolio, largest);
            byPortfolio[portfolio] = jobs[i]!;
        }
    }

    public IEnumerable<TaskJob> Jobs => jobs.OfType<TaskJob>().Distinct();

    /// <summary>For each measure of a combination, once the jobs have run; none if they are not known.</summary>
    public Mean[] Of(int cell) =>
        jobs[cell]?.Answers is not { } batches
            ? [.. given.Select(value => new Mean { Value = value })]
            :
            [
                .. batches[0]
                    .Values.Select((_, measure) => Moments.Of([.. batches.Select(batch => batch.Values[measure])]))
                    .Select(found => new Mean
                    {
                        Value = found.Mean,
                        StandardError = Math.Sqrt(found.Variance / Batches),
                    }),
            ];

    private static TaskJob JobFor(RunSpec spec, long largest)
    {
        Portfolio portfolio = spec.ToPortfolio();
        double each =
            new ExactValuer(portfolio, portfolio.Horizon).Work
            + PortfolioPaths.Work(portfolio, Schedule.Outer(portfolio))
            + 150;
        double initial = new InitialValue(spec, portfolio).Known;
        int scenarios = (int)Math.Clamp(Math.Min(BatchWork / each, largest / 2.0), LeastScenarios, MostScenarios);
        PortfolioShard[] tasks =
        [
            .. Enumerable
                .Range(0, Batches)
                .Select(batch => new PortfolioShard
                {
                    InitialValue = initial,
                    Reference = new ReferenceTask { Batch = batch, Scenarios = scenarios },
                }),
        ];
        return new TaskJob(
            "reference",
            $"reference-{Ids.Of("", spec.ToByteArray())}",
            spec,
            tasks,
            each * scenarios * Batches
        );
    }
}
