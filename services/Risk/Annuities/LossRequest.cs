using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.MonteCarlo;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Which scenarios' losses of a book are wanted, and from which sensitivities.</summary>
/// <param name="Valuer">Null for no hedge. A run that has none ignores it.</param>
internal sealed record LossRequest(AnnuityRun Run, Book Book, Valuer? Valuer, ScenarioSource Source)
{
    /// <summary>
    /// Drawing, projecting and looking up one date of one scenario takes as long as so many path steps.
    /// </summary>
    private const double OuterWork = 25;

    /// <summary>Adding one date to a surface's sums takes as long as so many.</summary>
    private const double SumsWork = 150;

    /// <summary>One date of a strategy and its rivals takes as long as so many.</summary>
    private const double StrategyWork = 300;

    /// <summary>Places in the source, in rising order; null for all.</summary>
    public int[]? Scenarios { get; init; }

    /// <summary>A strategy and its rivals, which the sensitivities then only inform.</summary>
    public Strategies? Strategies { get; init; }

    public bool SurfaceSums { get; init; }

    public bool CountLiveSteps { get; init; }

    /// <summary>Whether one inner path is to show its own noise, which is the usual case for a book.</summary>
    public bool NoiseOfOnePath
    {
        get => field && Inner == 1;
        init;
    } = Run.IsBook;

    public int Count => Scenarios?.Length ?? Source.Count;

    /// <summary>The valuer that the hedge follows; null for no hedge.</summary>
    public Valuer? Hedge => Run.IsHedged ? Valuer : null;

    /// <summary>Inner paths from each state of each policy.</summary>
    public int Inner => Hedge?.Inner ?? 0;

    /// <summary>How many estimates of the delta, and so of the hedged loss, each scenario gets.</summary>
    public int Estimates =>
        Strategies?.Names().Length
        ?? Hedge switch
        {
            null => 0,
            Valuer.MonteCarlo when NoiseOfOnePath => MonteCarloValuer.WithHalves,
            Valuer.MonteCarlo simulated => MonteCarloValuer.EstimatesFor(simulated.Sampling),
            _ => 1,
        };

    /// <summary>The share of the inner samples behind the first half's estimate; null if there are no halves.</summary>
    public double? FirstHalfShare =>
        Hedge switch
        {
            Valuer.MonteCarlo when NoiseOfOnePath => 0.5,
            Valuer.MonteCarlo { Sampling: { Samples: > 1 } sampling } => sampling.FirstHalfShare,
            _ => null,
        };

    /// <summary>For one scenario in which no fund is ever empty.</summary>
    public double PathStepsEach => Book.Sum(PathStepsOf);

    /// <summary>The work of one scenario, with its share of building the valuers.</summary>
    public double WorkEach => Book.Sum(term => WorkOf(term, Count)) / Math.Max(Count, 1);

    public Effort Effort =>
        new(Count * WorkEach, Math.Max((long)Count, 1) * Book.Count * (Inner > 0 ? Book.Horizon : 1));

    /// <summary>The work of one policy with some periods left, in some scenarios of one shard.</summary>
    public double WorkOf(int term, double scenarios)
    {
        double extra = 0;
        if (SurfaceSums)
        {
            extra = SumsWork;
        }
        else if (Run.Spec.Hedge.HasRule())
        {
            extra = StrategyWork;
        }

        return (scenarios * (PathStepsOf(term) + ((OuterWork + extra) * term))) + GridWork.Of(Hedge, Book, term);
    }

    /// <summary>The index in the source of the i-th scenario wanted.</summary>
    public int IndexOf(int place) => Scenarios?[place] ?? place;

    public Shard NewShard(Range policies)
    {
        var shard = new Shard
        {
            Spec = Run.Spec,
            Policies = Book.Slice(policies),
            Estimates = Estimates,
            Strategies = Strategies,
        };
        Hedge?.WriteTo(shard);
        return shard;
    }

    private double PathStepsOf(int term) => (double)Inner * term * (term + 1) / 2;
}
