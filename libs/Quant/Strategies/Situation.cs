using Nestor.Quant.Markets;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>
/// All that is known at one date of each of some scenarios, apart from the hedge. It holds nothing of later dates.
/// </summary>
public readonly struct Situation
{
    internal const int ColumnCount = 8;

    private readonly ArraySegment<double> columns;

    internal Situation(int period, int count, ArraySegment<double> columns)
    {
        Period = period;
        Count = count;
        this.columns = columns;
    }

    private enum Figure
    {
        Invested,
        Guarantee,
        Growth,
        Paid,
        MarketState,
        Liability,
        Delta,
        Gamma,
    }

    public int Period { get; }

    public int Count { get; }

    /// <summary>F⁺, the fund after this date's withdrawal.</summary>
    public ReadOnlySpan<double> Invested => Column(Figure.Invested);

    public ReadOnlySpan<double> Guarantee => Column(Figure.Guarantee);

    /// <summary>Of the index, over the period just ended; 1 at issue.</summary>
    public ReadOnlySpan<double> Growth => Column(Figure.Growth);

    /// <summary>The contract's cash flow at this date.</summary>
    public ReadOnlySpan<double> Paid => Column(Figure.Paid);

    /// <summary>The first number of the market's state.</summary>
    public ReadOnlySpan<double> MarketState => Column(Figure.MarketState);

    /// <summary>The model's liability. It and <see cref="Delta"/> are 0 at the term.</summary>
    public ReadOnlySpan<double> Liability => Column(Figure.Liability);

    public ReadOnlySpan<double> Delta => Column(Figure.Delta);

    /// <summary>
    /// The trade that the delta hedge would need if the index fell at once, for each unit of a typical fall.
    /// </summary>
    public ReadOnlySpan<double> Gamma => Column(Figure.Gamma);

    /// <summary>The situation of one contract.</summary>
    public static Situation Of(HedgingProblem problem, ValuationPoint point, double growth)
    {
        var situation = new Situation(point.Period, 1, new double[ColumnCount * Columns.Stride(1)]);
        situation.Record(problem, point.AsNodes(problem.Model), [growth]);
        return situation;
    }

    internal void Record(HedgingProblem problem, in ValuationNodes nodes, ReadOnlySpan<double> growth)
    {
        columns.AsSpan().Clear();
        nodes.Policies.Invested.CopyTo(Column(Figure.Invested));
        nodes.Policies.Guarantee.CopyTo(Column(Figure.Guarantee));
        growth[..Count].CopyTo(Column(Figure.Growth));
        nodes.Market.Column(0)[..Count].CopyTo(Column(Figure.MarketState));
        if (Period > 0)
        {
            nodes.Policies.CashFlow.CopyTo(Column(Figure.Paid));
        }

        if (Period < problem.Term)
        {
            var found = new Sensitivities(RiskFactor.OneIndex, Count, withLiability: true);
            problem.Liability.Value(nodes, found);
            found.Liability.CopyTo(Column(Figure.Liability));
            found[RiskFactor.Index].CopyTo(Column(Figure.Delta));
            RecordGamma(problem, nodes);
        }
    }

    /// <summary>The difference is taken downwards, since a fund cannot stand above a guarantee that ratchets.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void RecordGamma(HedgingProblem problem, in ValuationNodes nodes)
    {
        double kept = Math.Exp(-problem.Volatility);
        var fallen = new ValuationNodes(nodes.Scenarios, nodes.Policies.WithFundsTimes(kept), nodes.Market);
        var found = new Sensitivities(RiskFactor.OneIndex, Count);
        problem.Liability.Value(fallen, found);
        ReadOnlySpan<double> fallenDelta = found[RiskFactor.Index];
        ReadOnlySpan<double> delta = Delta;
        Span<double> gamma = Column(Figure.Gamma);
        for (int i = 0; i < Count; i++)
        {
            gamma[i] = Math.Abs((fallenDelta[i] / kept) - delta[i]) / problem.Volatility;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> Column(Figure figure) =>
        columns.AsSpan((int)figure * Columns.Stride(Count), Columns.Stride(Count));
}
