using Nestor.Quant.Annuities;

namespace Nestor.Quant.Hedging;

/// <summary>
/// The liability and its delta at any state, with no simulation. Any number of threads may ask at once.
/// </summary>
public interface ILiabilityModel : IDeltaSource
{
    /// <summary>Writes those of every node.</summary>
    /// <param name="values">Empty for the deltas alone.</param>
    void Fill(ValuationNodes nodes, Span<double> values, Span<double> deltas);
}

public static class LiabilityAtOneState
{
    public static Greeks At(this ILiabilityModel model, int period, PolicyState state, double marketState)
    {
        Span<double> value = [0];
        Span<double> delta = [0];
        model.Fill(new ValuationNodes(period, [0], new PolicyStates(1, state), [marketState]), value, delta);
        return new Greeks(value[0], delta[0]);
    }
}
