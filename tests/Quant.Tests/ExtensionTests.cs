using MathNet.Numerics.Distributions;
using Nestor.Quant.Numbers;

namespace Nestor.Quant.Tests;

/// <summary>A benefit and a market that the product does not have, run by its engines as they stand.</summary>
public class ExtensionTests
{
    private const double Rate = 0.002;
    private const double Volatility = 0.045;
    private const int Term = 36;
    private const int Pairs = 100_000;

    private static readonly Gbm Market = new(Rate, new(0.005, Volatility));
    private static readonly Annuity Contract = new(new ShareOfGains(0.4), Term, 1000, 1050);

    [Fact]
    public void A_benefit_that_states_its_rule_once_is_valued_by_the_grid_and_the_kernel_and_is_projected()
    {
        var model = new PricingModel(Contract, Market, DeltaKind.Total);
        double spread = Volatility * Math.Sqrt(Term);
        double d1 = ((Math.Log(1000.0 / 1050) + (Rate * Term)) / spread) + (spread / 2);
        double delta = 0.4 * 1000 * Normal.CDF(0, 1, d1);
        double value = delta - (0.4 * 1050 * Math.Exp(-Rate * Term) * Normal.CDF(0, 1, d1 - spread));

        Greeks exact = new ExactEngine(model).At(model.Today);
        SampleSums sums = model
            .Kernel(new(1, Purpose.Valuation), true, true, Hardware.WidestVectors, new(model, Hardware.WidestVectors))
            .Simulate(0, Contract.AtStart, 0, 0, Pairs);
        using ScenarioBlock block = model.Scenarios(20);
        LossLedger projected = model.Project(block, null, 0);

        Assert.Equal(value, exact.Value, 0.005);
        Assert.Equal(delta, exact.DollarDelta, 0.1);
        Assert.Equal(value, sums.Value / Pairs, 4 * StandardError(sums.Value, sums.ValueSquares));
        Assert.Equal(delta, sums.Delta / Pairs, 4 * StandardError(sums.Delta, sums.DeltaSquares));
        for (int i = 0; i < block.Count; i++)
        {
            double fund = Enumerable.Range(1, Term).Aggregate(1000.0, (amount, t) => amount * block.Growth(t)[i]);
            Assert.Equal(0.4 * Math.Max(fund - 1050, 0) * Math.Exp(-Rate * Term), projected.Unhedged[i], 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Models.Widths), MemberType = typeof(Models))]
    public void Every_number_of_a_market_s_state_reaches_the_scenarios_and_the_inner_paths(VectorWidth width)
    {
        var model = new PricingModel(Contract, new AlternatingMarket(), DeltaKind.Total);

        using var block = ScenarioBlock.Generate(model.Market, 1, [.. Enumerable.Range(0, 150)], 11, width);
        using var observed = ScenarioBlock.Observe(model.Market, [0, 1], 1, _ => new(new[] { 1.0 }, default));
        SampleSums sums = model
            .Kernel(default, false, true, width)
            .Simulate(Term - 2, new(1000, 1000), new MarketState(1.25, 2), 0, 70);

        Assert.Equal([1.5, 0.5], [block.States(10)[149][0], block.States(10)[149][1]]);
        Assert.Equal([0.5, 1.5], [block.States(11)[149][0], block.States(11)[149][1]]);
        Assert.Equal([0.5, 1.5], [observed.States(1)[1][0], observed.States(1)[1][1]]);
        Assert.Equal(0.4 * 1500, sums.Value / 70, 1e-3);
    }

    private static double StandardError(double sum, double squares) => Math.Sqrt(squares - (sum * sum / Pairs)) / Pairs;

    /// <summary>Pays a share of (F − G)⁺ at the term, which is so many calls.</summary>
    private sealed record ShareOfGains(double Share) : LivingBenefit
    {
        internal override ContractRule RuleOf(Annuity contract) =>
            ContractRule.Compose(contract, period => new Date(period == contract.Term ? Share : 0));

        internal override double Owed(Annuity contract, int seenFrom, int period) => period == contract.Term ? 1 : 0;

        private readonly struct Date(Constant share) : ILivingBenefitDate
        {
            public static bool TracksBalance => false;

            public N DeathCover<N>(Account<N> account)
                where N : struct, IReal<N> => account.Guarantee;

            public N Pay<N>(ref Account<N> account)
                where N : struct, IReal<N> => share * N.Positive(account.Fund - account.Guarantee);
        }
    }

    /// <summary>Its state is the next two growths, which then change places.</summary>
    private sealed record AlternatingMarket() : Market(0)
    {
        public override int StateSize => 2;

        public override double TypicalVolatility => 0;

        public override int StateDegree => 0;

        public override double StateCoordinate(double state) => 0;

        public override MarketState PriorState(int period) => new(1.5, 0.5);

        public override MarketState Filter(MarketState state, double growth) => new(state[1], state[0]);

        internal override GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure) => new Alternating<V>(Curve);
    }

    private sealed unsafe class Alternating<V>(DiscountCurve curve) : GrowthSampler<V>(curve)
        where V : unmanaged, ILanes<V>
    {
        private readonly (V Next, V Later)[] lanes = new (V, V)[Batch.Ways];

        public override void Start(V* states, int ways)
        {
            for (int way = 0; way < ways; way++)
            {
                lanes[way] = (states[way], states[Batch.Ways + way]);
            }
        }

        public override void DrawInitialStates(PathStreams<V> streams, V* states, int ways)
        {
            new Span<V>(states, ways).Fill(1.5f);
            new Span<V>(states + Batch.Ways, ways).Fill(0.5f);
        }

        public override void Sample(
            PathStreams<V> streams,
            V* growth,
            V* mirror,
            V* states,
            V* innovations,
            int steps,
            int ways
        )
        {
            for (int at = 0; at < steps * ways; at++)
            {
                var (next, later) = lanes[at % ways];
                growth[at] = next;
                lanes[at % ways] = (later, next);
                if (states != null)
                {
                    states[at] = later;
                    states[Batch.Block + at] = next;
                }
            }
        }
    }
}
