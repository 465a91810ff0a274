using Nestor.Quant.Markets;

namespace Nestor.Quant.Valuation;

/// <summary>
/// A valuer that simulates nothing. It gives one estimate, and any number of threads may ask at once.
/// </summary>
public interface ILiabilityModel : ILiabilityValuer
{
    PricingModel Model { get; }
}

public static class LiabilityAtOneState
{
    public static Greeks At(this ILiabilityModel valuer, ValuationPoint point)
    {
        var found = new Sensitivities(RiskFactor.OneIndex, nodes: 1, withLiability: true);
        valuer.Value(point.AsNodes(valuer.Model), found);
        return new Greeks(found.Liability[0], found[RiskFactor.Index][0]);
    }
}
