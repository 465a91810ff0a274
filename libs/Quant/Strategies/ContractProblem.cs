using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>One contract on one index at a flat rate. Its model gives the delta and the gamma at each state.</summary>
/// <param name="Cost">The share of each trade's value that is lost.</param>
public sealed record ContractProblem(
    PricingModel Model,
    ILiabilityModel Liability,
    double Cost,
    Withheld Withheld = Withheld.None
) : HedgingProblem(Withheld)
{
    private readonly double issueValue = Liability.At(Model.Today).Value;

    public override int Term => Model.Contract.Term;

    public override Market Market => Model.Market;

    public override IReadOnlyList<TradedInstrument> Instruments => [new(Cost, Volatility)];

    public override double Premium => Model.Contract.Premium;

    public override double Volatility { get; } = Math.Max(Model.Market.TypicalVolatility, LeastVolatility);

    public override double LossUnit =>
        0.04 * Volatility * Math.Sqrt(Term) * Math.Max(Premium, Model.Contract.Guarantee);

    /// <summary>It is the same whatever the regime at date 0.</summary>
    public override double IssueValue(double liability) => issueValue;

    public Episodes Along(ScenarioBlock block)
    {
        var episodes = new Episodes(this, block.Count);
        var states = new PolicyStates(Model.Contract, 0, block.Count, Model.Contract.AtStart);
        bool filters = Withheld.HasFlag(Withheld.Regime);
        MarketState[] filtered = [.. Enumerable.Repeat(Market.PriorState(0), filters ? block.Count : 0)];
        ReadOnlySpan<double> growth = Enumerable.Repeat(1.0, block.Count).ToArray();
        for (int t = 0; t <= Term; t++)
        {
            if (t > 0)
            {
                growth = block.Growth(t);
                states.Advance(growth);
                for (int i = 0; i < filtered.Length; i++)
                {
                    filtered[i] = Market.Filter(filtered[i], growth[i]);
                }
            }

            MarketStates known = filters ? MarketStates.Of(filtered, Market.StateSize) : block.States(t);
            Record(episodes[t], new ValuationNodes(block.Indices, states, known), growth);
        }

        return episodes;
    }

    internal Situation At(ValuationPoint point, double growth)
    {
        var now = Situation.OfOne(this, point.Period);
        Record(now, point.AsNodes(Model), [growth]);
        return now;
    }

    private void Record(in Situation now, in ValuationNodes nodes, ReadOnlySpan<double> growth)
    {
        now.Set(Figure.Invested, nodes.Policies.Invested);
        now.Set(Figure.Guarantee, nodes.Policies.Guarantee);
        now.Set(Figure.Growth, growth);
        now.Set(Figure.MarketState, nodes.Market.Column(0));
        now.Column(Figure.Discount).Fill(Market.Curve.Discount(now.Period));
        if (now.Period > 0)
        {
            now.Set(Figure.Paid, nodes.Policies.CashFlow);
        }

        if (now.Period < Term)
        {
            var found = new Sensitivities(RiskFactor.OneIndex, now.Count, withLiability: true);
            Liability.Value(nodes, found);
            now.Set(Figure.Liability, found.Liability);
            now.Set(Figure.Delta, found[RiskFactor.Index]);
            RecordGamma(now, nodes);
        }
    }

    /// <summary>The difference is taken downwards, since a fund cannot stand above a guarantee that ratchets.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void RecordGamma(in Situation now, in ValuationNodes nodes)
    {
        double volatility = Volatility;
        double kept = Math.Exp(-volatility);
        var fallen = new ValuationNodes(nodes.Scenarios, nodes.Policies.WithFundsTimes(kept), nodes.Market);
        var found = new Sensitivities(RiskFactor.OneIndex, now.Count);
        Liability.Value(fallen, found);
        ReadOnlySpan<double> fallenDelta = found[RiskFactor.Index];
        ReadOnlySpan<double> delta = now.Delta;
        Span<double> gamma = now.Column(Figure.Gamma);
        for (int i = 0; i < gamma.Length; i++)
        {
            gamma[i] = Math.Abs((fallenDelta[i] / kept) - delta[i]) / volatility;
        }
    }
}
