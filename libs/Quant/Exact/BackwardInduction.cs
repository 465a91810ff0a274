using Nestor.Quant.Annuities;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Exact;

/// <summary>
/// Steps the liability W and its delta A back from the term. With z = ln(F/G) just before a date's ratchet, each
/// is the expectation of a function of z: that date's cash flow plus what follows it, or their derivative.
/// </summary>
internal sealed class BackwardInduction
{
    private readonly Annuity contract;
    private readonly LognormalMarket market;
    private readonly bool lapseResponds;
    private readonly LogGrid grid;
    private readonly NormalConvolution[] convolutions;
    private readonly double discount;

    /// <summary>The grid's index of the first node that any convolution reads.</summary>
    private readonly int firstNode;
    private readonly double[] payoff;
    private readonly double[] payoffTangent;

    /// <summary>Most dates have the same kinks as the one after.</summary>
    private (Shape Shape, Point[] Points)? last;

    public BackwardInduction(PricingModel model, LogGrid grid)
    {
        contract = model.Contract;
        market = (LognormalMarket)model.Market;
        discount = model.Discount;
        this.grid = grid;
        lapseResponds = model.Delta == DeltaKind.Total;
        double fee = Math.Log(contract.RelativeGrowth);
        convolutions =
        [
            .. market.Regimes.Select(r => new NormalConvolution(
                r.Mean(ProbabilityMeasure.RiskNeutral, market.Rate) + fee,
                r.Volatility,
                grid.Step
            )),
        ];
        firstNode = convolutions.Min(c => c.FirstOffset);
        payoff = new double[grid.Nodes + convolutions.Max(c => c.LastOffset) - firstNode];
        payoffTangent = new double[payoff.Length];
    }

    /// <summary>The tables at [date][regime of the period just ended], for dates before the term.</summary>
    public GridSlice[][] Run(CancellationToken cancellation)
    {
        int term = contract.Term;
        int regimes = convolutions.Length;
        var slices = new GridSlice[term][];
        double[][] values = [.. convolutions.Select(_ => new double[grid.Nodes])];
        double[][] deltas = [.. convolutions.Select(_ => new double[grid.Nodes])];
        double[] depleted = new double[regimes];
        var empty = PolicyVector.All(new PolicyState(0, 1));
        for (int t = term - 1; t >= 0; t--)
        {
            cancellation.ThrowIfCancellationRequested();
            var rule = new ContractRule(contract, t + 1);
            for (int next = 0; next < regimes; next++)
            {
                GridSlice? later = t + 1 < term ? slices[t + 1][next] : null;
                Evaluate(t + 1, later);
                int start = convolutions[next].FirstOffset - firstNode;
                convolutions[next].Apply(payoff.AsSpan(start), values[next]);
                convolutions[next].Apply(payoffTangent.AsSpan(start), deltas[next]);
                depleted[next] =
                    discount
                    * (
                        rule.CashFlow(empty)[0]
                        + (
                            later is null
                                ? 0
                                : rule.Persistence(empty)[0] * grid.Locate(rule.Invested(empty)[0]).Value(later)
                        )
                    );
            }

            slices[t] =
            [
                .. Enumerable
                    .Range(0, regimes)
                    .Select(regime => market.Predict(regime))
                    .Select(chance => new GridSlice(
                        Mix(values, chance, discount),
                        Mix(deltas, chance, discount),
                        depleted[0] + (chance * (depleted[^1] - depleted[0]))
                    )),
            ];
        }

        return slices;
    }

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

    /// <summary>Fills the functions of z at a date. <paramref name="later"/> is null at the term.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Evaluate(int period, GridSlice? later)
    {
        Array.Clear(payoff);
        Array.Clear(payoffTangent);
        var rule = new ContractRule(contract, period);
        double promised = contract.Promised(period);
        double fee = contract.NetFee;
        double baseLapse = contract.BaseLapse(period) * contract.Survival(period);
        double claims = contract.Claims(period);
        double cover = contract.Cover(period);
        var shape = new Shape(
            contract.RatchetsAt(period),
            contract.Renews(period),
            contract.Withdrawn(period),
            contract.DeathBenefit ? cover : 1
        );
        last = last?.Shape == shape ? last : (shape, [.. Quadrature(shape, rule)]);
        foreach (ref readonly Point point in last!.Value.Points.AsSpan())
        {
            var (fund, guarantee) = point.State;
            var state = PolicyVector.All(point.State);
            double value = rule.CashFlow(state)[0];
            double bump =
                -fund * (fee + (fund < promised * guarantee ? 1 : 0) + (fund < cover * guarantee ? claims : 0));
            if (later is not null)
            {
                double stay = rule.Persistence(state)[0];
                double next = guarantee * point.Next.Value(later);
                value += stay * next;
                bump +=
                    (stay * point.Leverage * point.Next.Delta(later.Deltas))
                    - (baseLapse * point.LapseElasticity * next);
            }

            // Where the ratchet bites, everything is proportional to the fund, and so is its own derivative.
            payoff[point.Node] += point.Weight * value;
            payoffTangent[point.Node] += point.Weight * (guarantee > 1 ? value : bump);
        }
    }

    /// <summary>
    /// A node stands for its cell, unless a kink lies in it: then each side of the kink is averaged by Gauss's rule.
    /// </summary>
    private IEnumerable<Point> Quadrature(Shape shape, ContractRule rule)
    {
        double[] ratios =
        [
            1,
            shape.Withdrawn,
            shape.Cover,
            .. (contract.Lapse.Dynamic?.Bounds() ?? []).Select(bound => 1 / bound),
        ];
        double[] kinks = [.. ratios.Where(ratio => ratio > 0).Select(ratio => Math.Log(ratio)).Distinct().Order()];
        for (int node = 0; node < payoff.Length; node++)
        {
            double centre = grid.At(firstNode + node);
            double from = centre - (grid.Step / 2);
            double to = from + grid.Step;
            double[] edges = [from, .. Array.FindAll(kinks, kink => kink > from && kink < to), to];
            if (edges.Length == 2)
            {
                yield return PointAt(shape, rule, node, centre, 1);
                continue;
            }

            for (int i = 1; i < edges.Length; i++)
            {
                double half = (edges[i] - edges[i - 1]) / 2;
                yield return PointAt(shape, rule, node, edges[i] - half - (half / Math.Sqrt(3)), half / grid.Step);
                yield return PointAt(shape, rule, node, edges[i] - half + (half / Math.Sqrt(3)), half / grid.Step);
            }
        }
    }

    private Point PointAt(Shape shape, in ContractRule rule, int node, double z, double weight)
    {
        var state = new PolicyState(Math.Exp(z), shape.Ratchets ? Math.Max(Math.Exp(z), 1) : 1);
        double invested = rule.Invested(PolicyVector.All(state))[0];
        double elasticity = lapseResponds ? contract.Lapse.Dynamic?.Elasticity(state.Fund, state.Guarantee) ?? 0 : 0;
        return new Point(
            node,
            weight,
            state,
            grid.Locate(invested / state.Guarantee),
            invested > 0 && !shape.Renews ? state.Fund / invested : 0,
            elasticity
        );
    }

    /// <summary>What decides a date's kinks and next states.</summary>
    private readonly record struct Shape(bool Ratchets, bool Renews, double Withdrawn, double Cover);

    /// <param name="Leverage">F/F⁺, which turns a derivative in ln F⁺ into one in ln F.</param>
    private readonly record struct Point(
        int Node,
        double Weight,
        PolicyState State,
        Stencil Next,
        double Leverage,
        double LapseElasticity
    );
}
