using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Exact;

/// <summary>
/// Steps the liability W and its delta A back from the term. With z = ln(F/G) just before a date's ratchet, W is the
/// expectation of c(z) + p(z) G(z) W'(F⁺/G): that date's cash flow, plus the later liability W' of the share p that
/// stays. A is the expectation of the derivative of the same in z.
/// </summary>
internal sealed class BackwardInduction
{
    private readonly Annuity contract;
    private readonly ContractRule rule;
    private readonly LognormalMarket market;
    private readonly bool lapseResponds;
    private readonly bool feesAlone;
    private readonly LogGrid grid;
    private readonly PricingModel model;

    /// <summary>One for each regime, by the roll-up over the period.</summary>
    private readonly Dictionary<double, NormalConvolution[]> steps;

    /// <summary>The grid's index of the first node that any convolution reads.</summary>
    private readonly int firstNode;
    private readonly double[] payoff;
    private readonly double[] payoffTangent;

    // Most dates have the same kinks and next states as the date after, so these are kept.
    private Quadrature? points;
    private DateFunctions functions = new([]);
    private double[] nextMoneyness = [];
    private Stencil[] nextStates = [];

    /// <param name="feesAlone">Whether to value the fee income, in place of the claims less that.</param>
    public BackwardInduction(PricingModel model, LogGrid grid, bool feesAlone)
    {
        this.feesAlone = feesAlone;
        contract = model.Contract;
        rule = ContractRule.Of(contract);
        market = (LognormalMarket)model.Market;
        this.model = model;
        this.grid = grid;
        lapseResponds = model.Delta == DeltaKind.Total;
        steps = Enumerable
            .Range(1, contract.Term)
            .Select(contract.RollUpTo)
            .Distinct()
            .ToDictionary(rollUp => rollUp, Convolutions);
        NormalConvolution[] convolutions = [.. steps.Values.SelectMany(byRegime => byRegime)];
        firstNode = convolutions.Min(each => each.FirstOffset);
        payoff = new double[grid.Nodes + convolutions.Max(each => each.LastOffset) - firstNode];
        payoffTangent = new double[payoff.Length];
    }

    /// <summary>The tables at [date][regime of the period just ended], for dates before the term.</summary>
    public GridSlice[][] Run(CancellationToken cancellation)
    {
        int term = contract.Term;
        int regimes = market.Regimes.Count;
        var slices = new GridSlice[term][];
        double[][] values = [.. market.Regimes.Select(_ => new double[grid.Nodes])];
        double[][] deltas = [.. market.Regimes.Select(_ => new double[grid.Nodes])];
        double[] depleted = new double[regimes];
        for (int t = term - 1; t >= 0; t--)
        {
            cancellation.ThrowIfCancellationRequested();
            ApplyRule(t + 1);
            NormalConvolution[] convolutions = steps[contract.RollUpTo(t + 1)];
            double discount = model.DiscountInGuarantees(t + 1);
            var empty = new PolicyStates(contract, t + 1, 1, new PolicyState(0, 1));
            for (int next = 0; next < regimes; next++)
            {
                GridSlice? later = t + 1 < term ? slices[t + 1][next] : null;
                FillPayoff(later);
                int start = convolutions[next].FirstOffset - firstNode;
                convolutions[next].Apply(payoff.AsSpan(start), values[next]);
                convolutions[next].Apply(payoffTangent.AsSpan(start), deltas[next]);
                double laterValue = later is null ? 0 : grid.Locate(empty.Invested[0]).Value(later);
                double paid = feesAlone ? 0 : empty.CashFlow[0];
                depleted[next] = discount * (paid + (empty.Persistence[0] * laterValue));
            }

            slices[t] = new GridSlice[regimes];
            for (int regime = 0; regime < regimes; regime++)
            {
                double chance = market.Predict(regime);
                double depletedValue = depleted[0] + (chance * (depleted[^1] - depleted[0]));
                slices[t][regime] = new GridSlice(
                    Mix(values, chance, discount),
                    Mix(deltas, chance, discount),
                    depletedValue
                );
            }
        }

        return slices;
    }

    /// <summary>The discounted mean over the next period's regime.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static float[] Mix(double[][] byRegime, double chanceOfLast, double discount)
    {
        double[] first = byRegime[0];
        double[] last = byRegime[^1];
        float[] mixed = new float[first.Length];
        for (int i = 0; i < mixed.Length; i++)
        {
            mixed[i] = (float)(discount * (first[i] + (chanceOfLast * (last[i] - first[i]))));
        }

        return mixed;
    }

    private NormalConvolution[] Convolutions(double rollUp)
    {
        double logRelativeGrowth = Math.Log((1 - contract.GrossFee) / (1 + rollUp));
        return
        [
            .. market.Regimes.Select(regime => new NormalConvolution(
                regime.Mean(ProbabilityMeasure.RiskNeutral, market.Rate) + logRelativeGrowth,
                regime.Volatility,
                grid.Step
            )),
        ];
    }

    /// <summary>Evaluates a date's rule at every point, and finds where each point leads on the grid.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void ApplyRule(int period)
    {
        double[] kinks = KinksAt(period);
        if (points is null || !kinks.AsSpan().SequenceEqual(points.Kinks))
        {
            points = new Quadrature(grid, firstNode, payoff.Length, kinks);
            functions = new DateFunctions(points.Funds, feesAlone);
            nextStates = new Stencil[points.Nodes.Length];
            nextMoneyness = new double[points.Nodes.Length];
            Array.Fill(nextMoneyness, double.NaN);
        }

        functions.Evaluate(rule, period);
        double[] invested = functions.Invested.Values;
        double[] guarantee = functions.Guarantee.Values;
        for (int i = 0; i < nextStates.Length; i++)
        {
            double moneyness = invested[i] / guarantee[i];
            if (moneyness != nextMoneyness[i])
            {
                nextMoneyness[i] = moneyness;
                nextStates[i] = grid.Locate(moneyness);
            }
        }
    }

    /// <summary>
    /// The values of ln(F/G) at which a claim begins, the ratchet acts or the lapse rate meets a bound.
    /// </summary>
    private double[] KinksAt(int period)
    {
        double[] afterRiderFee =
        [
            0,
            1,
            contract.Benefit.Withdrawn(contract, period),
            .. contract.Benefit.Kinks(contract, period),
            .. contract.Lapse.Kinks().Where(kink => kink > 0).Select(kink => 1 / kink),
        ];
        List<double> ratios = [.. afterRiderFee.Select(ratio => ratio + contract.RiderFee)];

        // Deaths come before the fee.
        if (contract.DeathBenefit)
        {
            ratios.Add(contract.HasBalance ? contract.ScheduledBalance(period) : 1);
        }

        return [.. ratios.Where(ratio => ratio > 0).Select(ratio => Math.Log(ratio)).Distinct().Order()];
    }

    /// <summary>Fills the two functions of z whose expectations are W and A.</summary>
    /// <param name="later">Null at the term.</param>
    [MethodImpl(AggressiveOptimization)]
    private void FillPayoff(GridSlice? later)
    {
        Array.Clear(payoff);
        Array.Clear(payoffTangent);
        int[] nodes = points!.Nodes;
        double[] weights = points.Weights;
        DualColumn cashFlow = functions.CashFlow;
        DualColumn persistence = functions.Persistence;
        DualColumn guarantee = functions.Guarantee;
        double[] investedTangent = functions.Invested.Tangents;
        for (int i = 0; i < nodes.Length; i++)
        {
            double value = cashFlow.Values[i];
            double tangent = cashFlow.Tangents[i];
            if (later is not null)
            {
                // The later liability is G W(y) at y = F⁺/G, and A = y W'(y). Its derivative is G' (W − A) + F⁺' A / y.
                double w = nextStates[i].Value(later);
                double a = nextStates[i].Delta(later.Deltas);
                double viaFund = nextMoneyness[i] > 0 ? investedTangent[i] * a / nextMoneyness[i] : 0;
                double liability = guarantee.Values[i] * w;
                double liabilityTangent = (guarantee.Tangents[i] * (w - a)) + viaFund;
                value += persistence.Values[i] * liability;
                tangent += persistence.Values[i] * liabilityTangent;
                if (lapseResponds)
                {
                    tangent += persistence.Tangents[i] * liability;
                }
            }

            payoff[nodes[i]] += weights[i] * value;
            payoffTangent[nodes[i]] += weights[i] * tangent;
        }
    }
}
