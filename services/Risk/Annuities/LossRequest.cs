using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Projection;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Which scenarios' losses of a book are wanted, and from which sensitivities.</summary>
/// <param name="Valuer">A run that has neither a hedge nor a horizon ignores it.</param>
internal sealed record LossRequest(AnnuityRun Run, Book Book, Valuer? Valuer, ScenarioSource Source)
{
    /// <summary>
    /// Drawing, projecting and looking up one date of one scenario takes as long as so many path steps.
    /// </summary>
    public const double OuterWork = 25;

    /// <summary>Adding one date to a surface's sums takes as long as so many.</summary>
    private const double SumsWork = 150;

    /// <summary>One date and instrument of a strategy and its rivals takes as long as so many.</summary>
    private const double StrategyWork = 300;

    /// <summary>One date of a Greek surface takes as long as so many.</summary>
    private const double SurfaceWork = 100;

    /// <summary>An inner step of a market of several factors takes as long as so many, beside its draws.</summary>
    private const double FactorWork = 3;

    /// <summary>Places in the source, in rising order; null for all.</summary>
    public int[]? Scenarios { get; init; }

    /// <summary>A strategy and its rivals, which the sensitivities then only inform.</summary>
    public Strategies? Strategies { get; init; }

    /// <summary>The blob of the book, where strategies need all of it and it is too large for a shard; else empty.</summary>
    public string StoredBook { get; init; } = "";

    /// <summary>Whether strategies decide on the book's totals, so that no shard may have only a part of it.</summary>
    public bool NeedsWholeBook => Strategies is not null && Valuer is Valuer.Learnt;

    /// <summary>Whether to leave the run's hedge out.</summary>
    public bool Unhedged { get; init; }

    /// <summary>Whether to leave the trading costs out.</summary>
    public bool FreeTrades { get; init; }

    /// <summary>What to keep by date and product; null for the losses alone.</summary>
    public AccountsWanted? Accounts { get; init; }

    /// <summary>Each scenario's weight in the cash flows, by its index; null for its share of the whole source.</summary>
    public IReadOnlyDictionary<int, double>? CashFlowWeights { get; init; }

    public bool SurfaceSums { get; init; }

    public bool CountLiveSteps { get; init; }

    /// <summary>Whether one inner path is to show its own noise, which is the usual case for a book.</summary>
    public bool NoiseOfOnePath
    {
        get => field && Inner == 1 && Run.Horizon is null;
        init;
    } = Run.IsBook;

    public int Count => Scenarios?.Length ?? Source.Count;

    /// <summary>The length of each scenario.</summary>
    public int Periods { get; } = Run.PeriodsOf(Book);

    /// <summary>Whether a policy runs past their end. A sample keeps its book's answer.</summary>
    public bool ReachesHorizon { get; } = Run.PeriodsOf(Book) < Book.Horizon;

    /// <summary>Where in time a Greek surface of the book is simulated.</summary>
    public PilotDates Dates => Run.DatesOf(Periods, ReachesHorizon);

    /// <summary>The work of one inner step in the kernel of several factors.</summary>
    public double FactorStepWork => FactorWork + Run.DrawingWork;

    /// <summary>What the hedge holds. Empty for no hedge.</summary>
    public IReadOnlyList<HedgeInstrument> Instruments => Unhedged ? [] : Run.Instruments;

    /// <summary>For each instrument, the share of a trade's value that is lost.</summary>
    public double[] Costs => [.. Instruments.Select(instrument => FreeTrades ? 0 : instrument.Cost)];

    /// <summary>The valuer of the hedge and of the liability at a horizon; null if there is neither.</summary>
    public Valuer? InnerValuer => Instruments.Count > 0 || ReachesHorizon ? Valuer : null;

    /// <summary>Inner paths from each state of each policy.</summary>
    public int Inner => InnerValuer?.Inner ?? 0;

    /// <summary>How many estimates of the delta, and so of the hedged loss, each scenario gets.</summary>
    public int Estimates =>
        Strategies?.Names().Length
        ?? InnerValuer switch
        {
            null => 0,
            Valuer.MonteCarlo when NoiseOfOnePath => MonteCarloValuer.WithHalves,
            Valuer.MonteCarlo simulated => MonteCarloValuer.EstimatesFor(simulated.Sampling),
            Valuer.Learnt { Check: not null } => MonteCarloValuer.WithHalves,
            _ => 1,
        };

    /// <summary>How many of those the accounts follow. They leave a strategy's rivals out.</summary>
    public int AccountEstimates => Strategies is null ? Estimates : 1;

    /// <summary>The share of the inner samples behind the first half's estimate; null if there are no halves.</summary>
    public double? FirstHalfShare =>
        InnerValuer switch
        {
            Valuer.MonteCarlo when NoiseOfOnePath => 0.5,
            Valuer.MonteCarlo { Sampling: { Samples: > 1 } sampling } => sampling.FirstHalfShare,
            Valuer.Learnt { Check: not null } => 0.5,
            _ => null,
        };

    /// <summary>For one scenario in which no fund is ever empty.</summary>
    public double PathStepsEach => Book.Sum(PathStepsOf);

    /// <summary>The work of one scenario, with its share of building the valuers.</summary>
    public double WorkEach => Book.Sum(term => WorkOf(term, Count)) / Math.Max(Count, 1);

    public Effort Effort =>
        new(
            Count * WorkEach,
            Math.Max((long)Count, 1) * Book.Count * (Inner > 0 && Instruments.Count > 0 ? Periods : 1)
        );

    /// <summary>The work of one policy with some periods left, in some scenarios of one shard.</summary>
    public double WorkOf(int term, double scenarios)
    {
        double extra = 0;
        if (SurfaceSums)
        {
            extra = SumsWork;
        }
        else if (Strategies is not null)
        {
            extra = (StrategyWork * Instruments.Count / Book.Count) + (NeedsWholeBook ? SurfaceWork : 0);
        }
        else if (InnerValuer is Valuer.Learnt { Check: null } learnt && Instruments.Count > 0)
        {
            extra = SurfaceWork * (learnt.ThinnedBookSize > 0 ? SurfaceProjection.ChanceOf(1.0 / Book.Count) : 1);
        }

        double perInnerStep = Run.HasSeveralFactors || InnerValuer is Valuer.Learnt ? FactorStepWork : 1;
        double ofScenario = (perInnerStep * PathStepsOf(term)) + ((OuterWork + extra) * Math.Min(term, Periods));
        return (scenarios * ofScenario) + GridWork.Of(InnerValuer, Book, term);
    }

    /// <summary>The same of some policies that stand in for the book, on scenarios as long as the book's.</summary>
    public LossRequest OfSample(BookPolicy[] policies) => this with { Book = new Book(policies), StoredBook = "" };

    /// <summary>The index in the source of the i-th scenario wanted.</summary>
    public int IndexOf(int place) => Scenarios?[place] ?? place;

    /// <summary>The weights in the cash flows of some consecutive scenarios among those wanted.</summary>
    public double[] WeightsOf(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(place => CashFlowWeights?[IndexOf(place)] ?? (1.0 / Source.Count))];

    /// <summary>The same, keeping the accounts that the spec asks for.</summary>
    public LossRequest WithAccounts() => this with { Accounts = Run.Accounts };

    public Shard NewShard(Range policies)
    {
        var shard = new Shard
        {
            Spec = Run.Spec,
            Policies = StoredBook.Length > 0 ? new PolicySlice { Stored = StoredBook } : Book.Slice(policies),
            Estimates = Estimates,
            Strategies = Strategies,
        };
        shard.Policies.Horizon = Periods;
        InnerValuer?.WriteTo(shard);
        return shard;
    }

    /// <summary>The ledger of some scenarios.</summary>
    public LedgerShape ShapeOf(int scenarios) => new(scenarios, Periods, Estimates, Instruments.Count);

    private double PathStepsOf(int term) =>
        InnerValuer is Valuer.Learnt { Check: { } check }
            ? Inner * Run.DatesOf(Periods, check).StepsOf(term)
            : Inner * Procedures.InnerSteps(term, Periods, isHedged: Instruments.Count > 0);
}
