using System.Buffers;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Strategies;

/// <summary>
/// A contract along some scenarios, date by date. No trade moves the market or the contract, so every strategy can meet
/// the same ones.
/// </summary>
public sealed class Episodes : IDisposable
{
    private readonly int dateSize;
    private double[] dates;

    /// <summary>On the contract rule of <see cref="OuterProjection"/>.</summary>
    public Episodes(HedgingProblem problem, ScenarioBlock block)
        : this(problem, block.Count)
    {
        Market market = problem.Model.Market;
        var states = new PolicyStates(Count, problem.Model.Contract.AtStart);
        double[] paid = new double[Columns.Stride(Count)];
        double[] ones = [.. paid.Select(_ => 1.0)];
        double[]? filtered = problem.Withheld.HasFlag(Withheld.Regime)
            ? [.. paid.Select(_ => market.PriorState(0))]
            : null;
        this[0].Record(problem, new ValuationNodes(0, block.Indices, states, filtered ?? block.States(0)), ones);
        for (int t = 1; t <= problem.Term; t++)
        {
            ReadOnlySpan<double> growth = block.Growth(t);
            OuterProjection.Advance(problem.Model.Contract, t - 1, states, growth, paid);
            for (int i = 0; filtered is not null && i < Count; i++)
            {
                filtered[i] = market.Filter(filtered[i], growth[i]);
            }

            this[t].Record(problem, new ValuationNodes(t, block.Indices, states, filtered ?? block.States(t)), growth);
        }
    }

    private Episodes(HedgingProblem problem, int count)
    {
        Problem = problem;
        Count = count;
        dateSize = Situation.ColumnCount * Columns.Stride(count);
        dates = ArrayPool<double>.Shared.Rent((problem.Term + 1) * dateSize);
    }

    public HedgingProblem Problem { get; }

    public int Count { get; }

    /// <summary>From issue to the term.</summary>
    public Situation this[int period] =>
        new(period, Count, new ArraySegment<double>(dates, period * dateSize, dateSize));

    /// <summary>Real-world scenarios, numbered from <paramref name="first"/> in a family of their own.</summary>
    public static Episodes Draw(HedgingProblem problem, StreamKey family, int first, int count)
    {
        using var block = ScenarioBlock.Generate(
            problem.Model.Market,
            family,
            [.. Enumerable.Range(first, count)],
            problem.Term,
            Hardware.WidestVectors
        );
        return new Episodes(problem, block);
    }

    /// <summary>A copy of those at some places.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Episodes Take(int[] places)
    {
        var taken = new Episodes(Problem, places.Length);
        taken.dates.AsSpan(0, (Problem.Term + 1) * taken.dateSize).Clear();
        for (
            int column = 0, from = Columns.Stride(Count), to = Columns.Stride(places.Length);
            column < (Problem.Term + 1) * Situation.ColumnCount;
            column++
        )
        {
            for (int i = 0; i < places.Length; i++)
            {
                taken.dates[(column * to) + i] = dates[(column * from) + places[i]];
            }
        }

        return taken;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(Interlocked.Exchange(ref dates, []));
}
