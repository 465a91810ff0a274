using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Books;

/// <summary>The stages of a book's run: its value today, its losses, and who makes up their tail.</summary>
/// <param name="terms">How many policies have each number of periods left.</param>
internal sealed class BookPipeline(
    RunSpec spec,
    IReadOnlyDictionary<int, int> terms,
    ScenarioSource source,
    RunLosses store,
    IBlobStore blobs
) : IPipeline, IAuditSource
{
    private const int MostTails = 4;
    private readonly ConditionalValueAtRisk[] tails =
    [
        .. spec.Measures.Select(QuantMapping.ToRiskMeasure).OfType<ConditionalValueAtRisk>().Distinct().Take(MostTails),
    ];
    private BookRequest request = new(
        spec,
        [],
        spec.Hedge.Strategy == HedgeStrategy.None ? null : spec.Procedure,
        source
    );

    public IEnumerable<Effort> Efforts =>
        [
            new(
                Total(term => PolicyFiguresJob.ValuationWork(PolicyFiguresJob.Today(spec))(term, 0)),
                terms.Values.Sum()
            ),
            Pass(source.Count),
            Pass(TailShare * source.Count),
            .. Audit?.Efforts ?? [],
        ];

    public double PathSteps =>
        Total(term =>
            ((1 + TailShare) * source.Count * request.PathStepsEach(term)) + ((double)term * spec.Book.ValuationPaths)
        );

    public double WorkEach => Total(term => Better.Work(term, source.Count)) / source.Count;

    public int Inner => Better.Procedure?.Standard?.Inner ?? 0;

    public bool Redundant => spec.Audit != AuditMethod.Sampled && request.Procedure?.Standard is null;

    private double TailShare => tails.Select(tail => 1 - tail.Level).DefaultIfEmpty().Max();

    private LossAudit? Audit =>
        spec.Audit == AuditMethod.None || source.Count == 0 ? null : new LossAudit(spec, source.Count, this);

    private BookRequest Better =>
        request with
        {
            Draws = InnerDraws.Audit,
            Procedure =
                request.Procedure is null ? null
                : spec.Audit != AuditMethod.Sampled ? Procedures.Exact
                : spec.Procedure.BesideBook(
                    spec.AuditSample is { HasInner: true }
                        ? spec.AuditSample.Inner
                        : Math.Min(16 * (spec.Procedure.Standard?.Inner ?? 64), Limits.PolicyInnerPaths)
                ),
        };

    public IEnumerable<string> Warnings() => [];

    public async Task<(double[] Losses, InnerNoise? Noise)> FindAsync(RunContext context, int[]? scenarios) =>
        await context.RunAsync(new BookLossJob("audit", Better with { Scenarios = scenarios })) is var job
            ? (job.Losses, job.Noise())
            : default;

    public async Task RunAsync(RunContext context)
    {
        Run run = context.Run;
        Backtests.Mark(run, context.Record.Scenarios);
        request = request with
        {
            Policies = await blobs
                .ReadPagesAsync<BookPolicy>(context.Record.Policies, context.Cancellation)
                .SelectMany(page => page)
                .ToArrayAsync(context.Cancellation),
        };
        PolicyFiguresJob today = await context.RunAsync(PolicyFiguresJob.Valuing(spec, request.Policies));
        BookPart[] parts =
        [
            .. request.Policies.Select(
                (policy, i) =>
                    new BookPart(BookReport.PartOf(policy))
                    {
                        Product = run.Book.Products[policy.Product].Name,
                        Liability = today[i][0],
                        DollarDelta = today[i][1],
                        LiabilityStandardError = Math.Sqrt(today[i][2]),
                        DollarDeltaStandardError = Math.Sqrt(today[i][3]),
                    }
            ),
        ];
        List<Job> spent = [today];
        if (source.Count > 0)
        {
            BookLossJob job = await context.RunAsync(new BookLossJob("scenarios", request));
            var estimate = new LossEstimate(job.Losses, job.Unhedged, [job])
            {
                Inner = request.Procedure?.Standard?.Inner ?? 0,
                Noise = job.Noise(),
            };
            LossReport.Add(run, estimate);
            spent.AddRange([job, .. tails.Length == 0 ? [] : await AllocateAsync(context, job, parts)]);
            if (Audit is { } audit)
            {
                await audit.AddAsync(context, estimate);
            }

            Backtests.Qualify(run);
            await store.StoreAsync(context.Record, job.Losses, job.Unhedged, context.Cancellation);
        }

        BookReport.Complete(run.Book, parts);
        BookPart total = run.Book.Total;
        run.Valuation = new ValuationResult
        {
            Value = total.Liability,
            ValueStandardError = total.LiabilityStandardError,
            DollarDelta = total.DollarDelta,
            DollarDeltaStandardError = total.DollarDeltaStandardError,
        };
        run.Budget = new Budget(Job.Spent(spent)) { ShareOfStandard = spec.Procedure.Exact is null ? 1 : 0 };
        context.Record.PolicyResults = await blobs.PutEachAsync(parts, context.Cancellation);
    }

    private double Total(Func<int, double> ofTerm) => terms.Sum(each => each.Value * ofTerm(each.Key));

    private Effort Pass(double scenarios) =>
        new(
            scenarios > 0 ? Total(term => request.Work(term, scenarios)) : 0,
            (long)Math.Max(scenarios, 1) * terms.Values.Sum()
        );

    /// <summary>
    /// The cost of the net trades belongs to no one policy, so it is shared by the size of their holdings in the tail.
    /// </summary>
    private async Task<Job[]> AllocateAsync(RunContext context, BookLossJob losses, BookPart[] parts)
    {
        Dictionary<int, double>[] weights = [.. tails.Select(tail => tail.Weights(losses.Losses))];
        PolicyFiguresJob own = await context.RunAsync(PolicyFiguresJob.InTails(request, weights));
        PolicyFiguresJob? unhedged = request.Procedure is null
            ? null
            : await context.RunAsync(
                PolicyFiguresJob.InTails(
                    request with
                    {
                        Procedure = null,
                    },
                    [.. tails.Select(tail => tail.Weights(losses.Unhedged))]
                )
            );
        foreach (var (k, tail) in tails.Index())
        {
            double held = Enumerable.Range(0, parts.Length).Sum(i => Math.Abs(own[i][(2 * k) + 1]));
            double cost = weights[k].Sum(each => each.Value * losses.Costs[each.Key]);
            foreach (var (i, part) in parts.Index())
            {
                part.Contributions.Add(
                    new Contribution
                    {
                        Level = tail.Level,
                        Value = own[i][2 * k] + (held > 0 ? cost * Math.Abs(own[i][(2 * k) + 1]) / held : 0),
                    }
                );
                if (unhedged is not null)
                {
                    part.Contributions[k].Unhedged = unhedged![i][2 * k];
                }
            }
        }

        return unhedged is null ? [own] : [own, unhedged];
    }
}
