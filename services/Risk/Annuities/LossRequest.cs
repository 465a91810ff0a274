using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Hedging;

namespace Nestor.Risk.Annuities;

/// <summary>Which scenarios' losses are wanted, and from which deltas.</summary>
/// <param name="Procedure">Exact or standard; null for a surface's deltas, or for none.</param>
/// <param name="Scenarios">Places in the source, in rising order; null for all.</param>
internal sealed record LossRequest(
    RunSpec Spec,
    ProcedureSpec? Procedure,
    ScenarioSource Source,
    int[]? Scenarios = null
)
{
    /// <summary>
    /// Drawing, projecting and looking up one date of one scenario takes about as long as this many path steps.
    /// </summary>
    private const double OuterWork = 25;

    /// <summary>And adding one date to a surface's sums, this many.</summary>
    private const double SumsWork = 150;

    /// <summary>And a policy's date, with those of its rivals.</summary>
    private const double PolicyWork = 300;

    public InnerDraws Draws { get; init; }

    /// <summary>The blob of a delta surface's weights.</summary>
    public string Surface { get; init; } = "";

    /// <summary>A policy and its rivals, which the deltas then only inform.</summary>
    public Strategies? Strategies { get; init; }

    public bool SurfaceSums { get; init; }

    public bool CountLiveSteps { get; init; }

    public int Count => Scenarios?.Length ?? Source.Count;

    public int Term => Spec.Annuity.Term;

    public bool Hedged => Spec.Hedge.Strategy != HedgeStrategy.None && (Procedure is not null || Surface.Length > 0);

    /// <summary>Inner paths from each state.</summary>
    public int Inner => Hedged ? Procedure?.Standard?.Inner ?? 0 : 0;

    /// <summary>How many estimates of the delta, and so of the hedged loss, each scenario gets.</summary>
    public int Estimates =>
        Strategies?.Names().Length
        ?? (
            Inner > 0 ? SimulatedDeltas.EstimatesFor(Procedure!.Standard.ToSampling())
            : Hedged ? 1
            : 0
        );

    /// <summary>For one scenario whose fund is never empty.</summary>
    public double PathStepsEach => (double)Inner * Term * (Term + 1) / 2;

    public double WorkEach =>
        PathStepsEach
        + (
            (
                OuterWork
                + (
                    SurfaceSums ? SumsWork
                    : Spec.Hedge.HasRule() ? PolicyWork
                    : 0
                )
            ) * Term
        );

    /// <summary>The index in the source of the i-th scenario wanted.</summary>
    public int IndexOf(int place) => Scenarios?[place] ?? place;

    public Shard NewShard() =>
        new()
        {
            Spec = Spec,
            Procedure = Hedged ? Procedure : null,
            Draws = Draws,
            Surface = Surface,
            Strategies = Strategies,
        };
}
