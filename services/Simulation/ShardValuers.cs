using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Work;
using Nestor.Quant.Draws;
using Nestor.Quant.Exact;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>
/// Builds a shard's valuer for each of its policies in turn, and counts the inner steps that they take.
/// </summary>
/// <param name="surface">The weights of the shard's delta surface or Greek surface, if it has one.</param>
internal sealed class ShardValuers(
    AnnuityRun run,
    Shard shard,
    Weights? surface,
    LiabilityModels liabilities,
    ControlVariates controls,
    VectorWidth width,
    CancellationToken cancellation
)
{
    private InnerKernel? oneIndex;
    private FactorKernel? factors;

    /// <summary>A Greek surface's kernel serves every policy along one block of scenarios.</summary>
    private (ScenarioBlock Block, SurfaceKernel Kernel)? onBlock;

    /// <summary>Null for no hedge.</summary>
    public Valuer? Valuer { get; } = Valuer.Of(shard);

    public CancellationToken Cancellation => cancellation;

    public GreekSurface GreekSurface => field ??= GreekSurface.From(run.Spec.ToSurfaceLayout(), surface!);

    public long PathSteps => (oneIndex?.PathSteps ?? 0) + (factors?.PathSteps ?? 0);

    /// <summary>The valuer of a policy's hedge; null for none.</summary>
    /// <param name="policy">Its place in the book, which names its inner paths.</param>
    /// <param name="sums">What a pilot adds its labels to; null if this is no pilot of a surface.</param>
    public ILiabilityValuer? ForHedge(PricingModel model, int policy, ScenarioBlock block, SurfaceSums? sums)
    {
        if (Valuer is Valuer.Learnt learnt)
        {
            return OnGreekSurface(model, policy, block, learnt);
        }

        if (Valuer is not Valuer.MonteCarlo simulated)
        {
            return Valuer is null ? null : WithoutPaths(model);
        }

        ILiabilityValuer valuer = run.HasSeveralFactors
            ? OnFactors(model, policy, simulated.Draws)
            : OnOneIndex(model, policy, simulated, sums);
        return shard.Losses is { NoiseOfOnePath: true } ? new NoiseOfOnePath(valuer, policy) : valuer;
    }

    /// <summary>
    /// A grid or a surface. A book's many grids are not cached, since they would only evict each other.
    /// </summary>
    public ILiabilityModel WithoutPaths(PricingModel model) =>
        surface is null && shard.Policies.Rows.Count > 1
            ? new ExactEngine(model, cancellation)
            : liabilities.For(model, surface, cancellation);

    /// <summary>One kernel serves all of a shard's policies, so it is this policy's only until the next call.</summary>
    public InnerKernel Kernel(PricingModel model, int policy, Purpose purpose, bool values)
    {
        var simulated = (Valuer.MonteCarlo)Valuer!;
        ControlVariate? control = simulated.Method == Sampling.Controlled ? controls.For(model) : null;
        var key = new StreamKey(shard.Spec.Seed, purpose, policy);
        if (oneIndex is null)
        {
            oneIndex = InnerKernel.Create(model, key, simulated.Sampling.Antithetic, values, width, control);
        }
        else
        {
            oneIndex.SwitchTo(model, key, values, control);
        }

        return oneIndex;
    }

    /// <summary>One kernel serves all of a shard's policies, with the Greeks that it was first asked for.</summary>
    public FactorKernel Factors(GreekSet greeks)
    {
        int longestTerm = shard.Policies.Rows.Max(policy => policy.Remaining);
        InnerSampling sampling = Valuer is Valuer.Learnt { Check: { } check }
            ? new(check.Paths)
            : ((Valuer.MonteCarlo)Valuer!).Sampling;
        return factors ??= FactorKernel.Create(run.Products.Capital, greeks, sampling, longestTerm, width);
    }

    /// <summary>The holdings of a model of one factor that is like the policy's; null if none are wanted.</summary>
    public ControlVariate? ControlOnFactors(PricingModel model) =>
        Valuer is Valuer.MonteCarlo { Method: Sampling.Controlled }
            ? controls.For(run.Products.OnOneFactor(model))
            : null;

    private ILiabilityValuer OnGreekSurface(PricingModel model, int policy, ScenarioBlock block, Valuer.Learnt learnt)
    {
        if (onBlock?.Block != block)
        {
            onBlock = (block, new SurfaceKernel(GreekSurface, block.Count));
        }

        SurfaceKernel kernel = onBlock.Value.Kernel;
        if (learnt.Check is { } check)
        {
            return new ErrorValuer(
                model.Contract,
                kernel,
                OnFactors(model, policy, InnerDraws.Audit),
                run.DatesOf(block.Periods, check),
                new KeyedRandom(shard.Spec.Seed, Purpose.AuditDates, policy)
            );
        }

        kernel.Start(model.Contract, expects: _ => true);
        return kernel;
    }

    private ILiabilityValuer OnFactors(PricingModel model, int policy, InnerDraws draws)
    {
        bool isHedged = run.IsHedged && shard.Losses is not { Unhedged: true };
        FactorKernel kernel = factors ?? Factors(isHedged ? run.HedgeGreeks() : GreekSet.None);
        var key = new StreamKey(shard.Spec.Seed, PurposeOf(draws), policy);
        return kernel.ValuerOf(model, key, ControlOnFactors(model), cancellation);
    }

    private ILiabilityValuer OnOneIndex(PricingModel model, int policy, Valuer.MonteCarlo simulated, SurfaceSums? sums)
    {
        // An empty fund has no delta, but it has a liability at a horizon.
        bool needsLiability = run.Horizon is not null || shard.Losses?.Accounts is { Offsets: true };
        InnerKernel kernel = Kernel(
            model,
            policy,
            PurposeOf(simulated.Draws),
            values: needsLiability || sums is not null
        );
        kernel.SkipsEmptyFunds = !needsLiability;
        var valuer = new MonteCarloValuer(kernel, simulated.Sampling, cancellation);
        return sums is null ? valuer : new SurfacePilot(valuer, sums);
    }

    private static Purpose PurposeOf(InnerDraws draws) =>
        draws switch
        {
            InnerDraws.Audit => Purpose.Audit,
            InnerDraws.Pilot => Purpose.Pilot,
            _ => Purpose.InnerPaths,
        };
}
