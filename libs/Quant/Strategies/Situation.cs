using System.Numerics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Strategies;

/// <summary>
/// All that is known at one date of each of some scenarios, apart from the hedge. It holds nothing of later dates.
/// </summary>
public readonly struct Situation
{
    internal const int ColumnCount = 8;

    private readonly ArraySegment<double> columns;

    internal Situation(int period, int count, ArraySegment<double> columns) =>
        (Period, Count, this.columns) = (period, count, columns);

    public int Period { get; }

    public int Count { get; }

    /// <summary>F⁺, the fund after this date's withdrawal.</summary>
    public ReadOnlySpan<double> Invested => Column(0);

    public ReadOnlySpan<double> Guarantee => Column(1);

    /// <summary>Of the index, over the period just ended; 1 at issue.</summary>
    public ReadOnlySpan<double> Growth => Column(2);

    /// <summary>The contract's cash flow at this date.</summary>
    public ReadOnlySpan<double> Paid => Column(3);

    public ReadOnlySpan<double> MarketState => Column(4);

    /// <summary>With <see cref="Delta"/>, the model's. Both are 0 at the term.</summary>
    public ReadOnlySpan<double> Liability => Column(5);

    public ReadOnlySpan<double> Delta => Column(6);

    /// <summary>
    /// The trade that the delta hedge would need if the index fell at once, for each unit of a typical fall.
    /// </summary>
    public ReadOnlySpan<double> Gamma => Column(7);

    /// <summary>Of one contract.</summary>
    public static Situation Of(HedgingProblem problem, int period, PolicyState state, double growth, double marketState)
    {
        var situation = new Situation(period, 1, new double[ColumnCount * Columns.Stride(1)]);
        situation.Record(problem, new ValuationNodes(period, [0], new PolicyStates(1, state), [marketState]), [growth]);
        return situation;
    }

    [MethodImpl(AggressiveOptimization)]
    internal void Record(HedgingProblem problem, in ValuationNodes nodes, ReadOnlySpan<double> growth)
    {
        columns.AsSpan().Clear();
        var rule = new ContractRule(problem.Model.Contract, Period);
        Span<Vector<double>> invested = Columns.Vectors(Column(0));
        Span<Vector<double>> guarantee = Columns.Vectors(Column(1));
        Span<Vector<double>> paid = Columns.Vectors(Column(3));
        for (int i = 0; i < invested.Length; i++)
        {
            ref readonly PolicyVector state = ref nodes.Policies.Vectors[i];
            (invested[i], guarantee[i], paid[i]) = (
                rule.Invested(state),
                state.Guarantee,
                Period > 0 ? rule.CashFlow(state) : default
            );
        }

        growth[..Count].CopyTo(Column(2));
        nodes.MarketStates[..Count].CopyTo(Column(4));
        if (Period < problem.Term)
        {
            problem.Liability.Fill(nodes, Column(5), Column(6));
            RecordGamma(problem, nodes);
        }
    }

    /// <summary>Downwards, since a fund cannot stand above a guarantee that ratchets.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void RecordGamma(HedgingProblem problem, in ValuationNodes nodes)
    {
        double kept = Math.Exp(-problem.Volatility);
        var fallen = new PolicyStates(Count, default);
        for (int i = 0; i < fallen.Vectors.Length; i++)
        {
            fallen.Vectors[i] = nodes.Policies.Vectors[i] with { Fund = kept * nodes.Policies.Vectors[i].Fund };
        }

        Span<double> gamma = Column(7);
        Span<double> delta = Column(6);
        problem.Liability.Fill(new ValuationNodes(Period, nodes.Scenarios, fallen, nodes.MarketStates), [], gamma);
        for (int i = 0; i < Count; i++)
        {
            gamma[i] = Math.Abs((gamma[i] / kept) - delta[i]) / problem.Volatility;
        }
    }

    [MethodImpl(AggressiveInlining)]
    internal Span<double> Column(int column) => columns.AsSpan(column * Columns.Stride(Count), Columns.Stride(Count));
}
