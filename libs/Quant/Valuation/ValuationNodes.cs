using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Valuation;

/// <summary>The states of one contract, all at one date, that are to be valued.</summary>
/// <param name="scenarios">With the period and a sample's number, each names a random stream.</param>
public readonly ref struct ValuationNodes(ReadOnlySpan<int> scenarios, PolicyStates policies, MarketStates market)
{
    public ReadOnlySpan<int> Scenarios { get; init; } = scenarios;

    public PolicyStates Policies { get; } = policies;

    public MarketStates Market { get; } = market;

    /// <summary>Each node's curve; null at a flat rate.</summary>
    public RatePaths? Rates { get; init; }

    /// <summary>Each node's shares of the funds; null where the account holds one index.</summary>
    public FundAccount? Account { get; init; }

    public int Period => Policies.Period;

    public int Count => Policies.Count;
}

/// <summary>One state of a contract and its market.</summary>
public readonly record struct ValuationPoint(int Period, PolicyState Policy, MarketState Market)
{
    public ValuationNodes AsNodes(PricingModel model, int scenario = 0) =>
        new(
            new[] { scenario },
            new PolicyStates(model.Contract, Period, 1, Policy),
            MarketStates.Of([Market], model.Market.StateSize)
        );
}
