using Nestor.Api.Specs;
using Nestor.Quant.Hedging;

namespace Nestor.Risk.Annuities;

/// <summary>Which scenarios' losses are wanted, and from which deltas.</summary>
/// <param name="Count">How many of the source's scenarios, evenly spread over it.</param>
/// <param name="Audit">Whether inner paths are independent of the estimate's.</param>
internal sealed record LossRequest(RunSpec Spec, ProcedureSpec Procedure, ScenarioSource Source, int Count, bool Audit = false)
{
    /// <summary>Drawing, projecting and looking up one date of one scenario takes about as long as this many path steps.</summary>
    private const double OuterWork = 25;

    public int Term => Spec.Annuity.Term;

    public bool Hedged => Spec.Hedge.Strategy != HedgeStrategy.None;

    /// <summary>Inner paths from each state.</summary>
    public int Inner => Hedged ? Procedure.Standard?.Inner ?? 0 : 0;

    /// <summary>How many estimates of the delta, and so of the hedged loss, each scenario gets.</summary>
    public int Estimates => Inner > 0 ? SimulatedDeltas.EstimatesFor(Procedure.Standard.ToSampling()) : Hedged ? 1 : 0;

    /// <summary>For one scenario whose fund is never empty.</summary>
    public double PathStepsEach => (double)Inner * Term * (Term + 1) / 2;

    public double WorkEach => PathStepsEach + (OuterWork * Term);

    /// <summary>The index in the source of the i-th scenario wanted.</summary>
    public int IndexOf(int place) => (int)((long)place * Source.Count / Count);

    public Shard NewShard() => new() { Spec = Spec, Procedure = Hedged ? Procedure : null, Audit = Audit };
}
