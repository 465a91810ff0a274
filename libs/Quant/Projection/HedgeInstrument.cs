using Nestor.Quant.Markets;

namespace Nestor.Quant.Projection;

/// <summary>
/// Something that a hedge holds, financed at the risk-free rate. The money held in it is the liability's sensitivity to
/// its factor.
/// </summary>
public abstract record HedgeInstrument(RiskFactor Factor)
{
    /// <summary>What a delta hedge holds.</summary>
    public static IReadOnlyList<HedgeInstrument> DeltaHedge { get; } = [new EquityIndex()];

    /// <summary>Its growth from a date to the next in each scenario, as a padded column.</summary>
    public abstract ReadOnlySpan<double> Growth(ScenarioBlock block, int period);

    private sealed record EquityIndex() : HedgeInstrument(RiskFactor.Index)
    {
        public override ReadOnlySpan<double> Growth(ScenarioBlock block, int period) => block.Growth(period + 1);
    }
}
