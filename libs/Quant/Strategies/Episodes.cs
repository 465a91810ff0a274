using System.Buffers;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>
/// A contract along some scenarios, date by date. No trade moves the market or the contract, so every strategy can meet
/// the same ones.
/// </summary>
public sealed class Episodes : IDisposable
{
    private readonly int dateSize;
    private double[] dates;

    public Episodes(HedgingProblem problem, ScenarioBlock block)
        : this(problem, block.Count)
    {
        Market market = problem.Model.Market;
        Annuity contract = problem.Model.Contract;
        var states = new PolicyStates(contract, 0, Count, contract.AtStart);
        bool filters = problem.Withheld.HasFlag(Withheld.Regime);
        MarketState[] filtered = [.. Enumerable.Repeat(market.PriorState(0), filters ? Count : 0)];
        ReadOnlySpan<double> growth = Enumerable.Repeat(1.0, Count).ToArray();
        for (int t = 0; t <= problem.Term; t++)
        {
            if (t > 0)
            {
                growth = block.Growth(t);
                states.Advance(growth);
                for (int i = 0; i < filtered.Length; i++)
                {
                    filtered[i] = market.Filter(filtered[i], growth[i]);
                }
            }

            MarketStates known = filters ? MarketStates.Of(filtered, market.StateSize) : block.States(t);
            this[t].Record(problem, new ValuationNodes(block.Indices, states, known), growth);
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
    /// <param name="stress">How they depart from the problem's market, which the hedger still believes in.</param>
    public static Episodes Draw(
        HedgingProblem problem,
        StreamKey family,
        int first,
        int count,
        MarketStress? stress = null
    )
    {
        using var block = ScenarioBlock.Generate(
            (stress ?? MarketStress.None).Apply(problem.Model.Market),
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
