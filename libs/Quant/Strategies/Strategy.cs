using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>A way to trade. Immutable, and free of Torch, so that workers and servers follow it alike.</summary>
public abstract class Strategy
{
    public abstract Weights Weights { get; }

    /// <summary>Whether it needs every date from issue, in order.</summary>
    public virtual bool Remembers => false;

    /// <summary>A hedger for that many scenarios, at issue.</summary>
    public abstract IHedger Start(HedgingProblem problem, int count);

    public HedgingEnvironment Play(Episodes episodes, Action<HedgingEnvironment>? watch = null) =>
        new HedgingEnvironment(episodes).Play(Start(episodes.Problem, episodes.Count), watch);
}
