using System.Numerics.Tensors;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Makes a pilot's cells: it takes a policy along some scenarios to a date, and simulates inner paths from each state.
/// </summary>
/// <param name="kernel">With the layout's Greeks, and two samples or more.</param>
/// <param name="block">Of <see cref="Scenarios"/>.</param>
public sealed class CellLabeller(SurfaceLayout layout, PilotDates dates, FactorKernel kernel, ScenarioBlock block)
{
    public const int Scenarios = LabelledCell.States;

    /// <summary>At a horizon, an error in the liability counts as one in the delta of a very volatile index.</summary>
    private const float EmphasisAtHorizon = 50;

    /// <summary>A served move is one state, whose error no other dates average out.</summary>
    private const double WeightOfMoves = 3;

    /// <summary>It keeps a state whose fund has grown a hundredfold from outweighing the rest.</summary>
    private const double MostWeight = 10;

    /// <summary>
    /// So many states have their curve shifted at random. Scenarios give curves of few shapes, and next quarter's will
    /// have others.
    /// </summary>
    private const double ShiftedShare = 0.25;

    private static readonly ZeroCurve NoShift = ZeroCurve.Flat(0);

    /// <summary>A scenario can be in a cell twice, so the states are named by their places.</summary>
    private static readonly int[] Names = [.. Enumerable.Range(0, Scenarios)];

    private readonly FloatRows rows = new(LabelledCell.Rows(layout), Scenarios);
    private readonly StateInputs inputs = new(layout, Scenarios);
    private readonly CellErrors errors = new(layout);
    private readonly FloatRows terms = new(AccountRisk.Terms, Scenarios);
    private readonly FloatRows gaps = new(layout.Figures, Scenarios);

    private LabelledCell Cell => new(layout, rows);

    /// <summary>The numbers in a cell. Half precision is ample beside the labels' noise.</summary>
    public static int CellLength(SurfaceLayout layout) => LabelledCell.Rows(layout) * Scenarios;

    /// <param name="key">Its policy is the cell's place in the pilot, which also picks the date.</param>
    public void Write(PricingModel model, StreamKey key, Span<Half> cell, CancellationToken cancellation)
    {
        var random = new KeyedRandom(key.Seed, Purpose.PilotDates, key.Policy);
        var (kind, period) = dates.Draw(model.Contract.Term, random);
        double size = model.Contract.Premium + model.Contract.Guarantee;
        ValuationNodes nodes =
            kind == CellKind.Moved ? Moved(model.Contract, random) : Projected(model, period, random);
        Annuity contract = nodes.Policies.Contract;
        var profile = new PolicyProfile(contract, layout.Market.PeriodsInYear);
        profile.Write(period, Cell.Profile);
        inputs.Start(contract);
        inputs.Read(nodes, profile);
        inputs.Inputs.All.CopyTo(Cell.Inputs.All);
        WriteLoadings();

        ILiabilityValuer valuer = kernel.ValuerOf(model with { Contract = contract }, key, null, cancellation);
        var found = new Sensitivities(layout.Greeks.Factors, Scenarios, valuer.Estimates, withLiability: true);
        valuer.Value(nodes, found);
        WriteLabels(found);

        Discounts discounts = block.Discounts(model.Market.Curve);
        for (int state = 0; state < Scenarios; state++)
        {
            double weight = discounts[period, state] * inputs.Sizes[state] / (size * dates.Importance(period));
            Cell.Weights[state] = (float)(Math.Min(weight, MostWeight) * (kind == CellKind.Moved ? WeightOfMoves : 1));
        }

        Cell.LiabilityEmphasis.Fill(kind == CellKind.Horizon ? EmphasisAtHorizon : 1);
        Cell.Noise.Fill((float)Math.Sqrt(errors.Weigh(Cell, gaps)));
        TensorPrimitives.ConvertToHalf(rows.All, cell);
    }

    private ValuationNodes Projected(PricingModel model, int period, KeyedRandom random)
    {
        var course = new PolicyCourse(model.Contract, block);
        while (course.Period < period)
        {
            course.Advance();
        }

        ZeroCurve Shift() =>
            random.Uniform() < ShiftedShare ? MarketMove.Draw(layout, random).ShiftCurve(layout) : NoShift;
        ZeroCurve[] shifts = [.. Names.Select(_ => Shift())];
        return course.Nodes with { Scenarios = Names, Rates = new ShiftedRates(layout.Market, block.Rates, shifts) };
    }

    /// <summary>The states share a move of the indices, and each has its own of the curve.</summary>
    private ValuationNodes Moved(Annuity contract, KeyedRandom random)
    {
        MarketMove[] moves = [.. Names.Select(_ => MarketMove.Draw(layout, random))];
        Annuity moved = moves[0].Apply(contract, layout.Market);
        MarketState[] today = [.. Names.Select(_ => layout.FirstIndex.PriorState(0))];
        var states = new PolicyStates(moved, 0, Scenarios, moved.AtStart);
        return new ValuationNodes(Names, states, MarketStates.Of(today, layout.FirstIndex.StateSize))
        {
            Rates = new ShiftedRates(layout.Market, paths: null, [.. moves.Select(move => move.ShiftCurve(layout))]),
        };
    }

    private void WriteLoadings()
    {
        for (int term = 0; term < AccountRisk.Terms; term++)
        {
            terms.All.Clear();
            inputs.FundShares.CopyTo(terms[term]);
            inputs.Account.ShareOut(terms, Cell.Loadings(term));
        }
    }

    /// <summary>Half the gap between the two halves of the samples has the variance of the labels' noise.</summary>
    private void WriteLabels(Sensitivities found)
    {
        for (int figure = 0; figure < layout.Figures; figure++)
        {
            for (int state = 0; state < Scenarios; state++)
            {
                double unit = OutputUnits.Of(figure, layout) * inputs.Sizes[state];
                double Under(int estimate) =>
                    (figure == 0 ? found.LiabilityUnder(estimate) : found.Column(figure - 1, estimate))[state] / unit;
                Cell.Labels[figure][state] = (float)Under(0);
                gaps[figure][state] = (float)((Under(1) - Under(2)) / 2);
            }
        }
    }
}
