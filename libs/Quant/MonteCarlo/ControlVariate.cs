using System.Runtime.Intrinsics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// Delta-gamma hedges each inner path with approximate Greeks. A path's value or delta X becomes X − Σ [a(t) (P(t, t+1)
/// R(t+1) − 1) + b(t) ε(t+1)], where R is a step's growth, P its discount factor and ε the innovation in its variance.
/// The holdings a and b are fixed before the step, so each term has a mean of 0: subtracting them lowers the variance
/// and adds no bias, however rough the Greeks are. They are tables, fitted to a small pilot of plain paths. It is
/// immutable.
/// </summary>
public sealed class ControlVariate
{
    private const int Pieces = 8;
    private const int Nodes = (2 * Pieces) + 1;
    private const int PilotSteps = 60_000_000;

    /// <summary>The middle pieces' width, as a share of the spread. From 0.5 to 1 does about as well.</summary>
    private const double WidthOfSpread = 0.75;

    /// <summary>The share of the curvature that is held, since a pilot's second differences are noisy.</summary>
    private const double CurvatureHeld = 0.5;

    /// <summary>From one fitted date to the one before it, the time left grows by this factor.</summary>
    private const double KnotSpacing = 1.6;

    private readonly PricingModel model;

    /// <summary>It depends on the contract's terms and the market alone, so every worker fits the same.</summary>
    /// <param name="rough">Fits to one pair of paths, which is enough to time the kernel.</param>
    public ControlVariate(PricingModel model, VectorWidth width, bool rough = false)
    {
        this.model = model;
        int[] knots = Knots(model.Contract);
        int stepsPerPath = knots.Sum(t => model.Contract.Term - t);
        int pairs = rough ? 1 : Math.Clamp(PilotSteps / 2 / Nodes / stepsPerPath, 64, 2048);
        var key = new StreamKey(0, Purpose.ControlPilot);
        var kernel = InnerKernel.Create(model, key, antithetic: true, values: true, width);
        Dates = [.. Enumerable.Range(0, model.Contract.Term).Select(Axis)];
        (Lines Tangent, Lines Fund)[] fits = [.. knots.Select(t => Fit(kernel, t, pairs))];
        int knot = 0;
        for (int t = 0; t < Dates.Length; t++)
        {
            if (knot + 2 < knots.Length && t >= knots[knot + 1])
            {
                knot++;
            }

            int next = Math.Min(knot + 1, knots.Length - 1);
            float share = next == knot ? 0 : Math.Clamp((t - knots[knot]) / (float)(knots[next] - knots[knot]), 0, 1);
            Dates[t].OfTangent = fits[knot].Tangent.Toward(fits[next].Tangent, share);
            Dates[t].OfFund = fits[knot].Fund.Toward(fits[next].Fund, share);
        }
    }

    /// <summary>The holdings for the step from each date.</summary>
    internal ControlDate[] Dates { get; }

    /// <summary>
    /// The dates that are fitted. They are closer together as the term or a renewal nears. At a renewal itself the fund
    /// has no range to fit over.
    /// </summary>
    private static int[] Knots(Annuity contract)
    {
        List<int> knots = [];
        int end = contract.Term;
        for (int t = contract.Term - 1; t >= 0; t--)
        {
            if (contract.Renews(t + 1))
            {
                end = t + 1;
            }

            bool atAnEdge = knots.Count == 0 || t == 0 || end - t == 1 || contract.Renews(t - 1);
            if ((atAnEdge || end - t >= KnotSpacing * (end - knots[^1])) && !contract.Renews(t))
            {
                knots.Add(t);
            }
        }

        return [.. knots.DefaultIfEmpty().Order()];
    }

    /// <summary>Each piece is the line through the slopes of its two halves.</summary>
    private static Lines SlopesOf(double[] figures, double[] funds)
    {
        double Slope(int node) => (figures[node + 1] - figures[node]) / (funds[node + 1] - funds[node]);
        float[] rises = new float[Pieces];
        float[] intercepts = new float[Pieces];
        for (int piece = 0; piece < Pieces; piece++)
        {
            rises[piece] = (float)(2 * (Slope((2 * piece) + 1) - Slope(2 * piece)));
            intercepts[piece] = (float)(Slope(2 * piece) - (rises[piece] * (piece + 0.25)));
        }

        return new Lines(Vector256.Create(intercepts), Vector256.Create(rises));
    }

    /// <summary>
    /// The pieces run from an empty fund to the largest that can be, and are narrowest where the liability turns.
    /// </summary>
    private ControlDate Axis(int period)
    {
        var (owed, spread) = Obligation.At(model, period);
        double centre = Math.Clamp(owed, 1e-3, 1e3);
        double width = WidthOfSpread * spread;
        double top = Math.Max(1, 0.1 * centre);
        double low = -1 / (1 + width);
        double high = model.Contract.AlwaysRatchets
            ? (top - centre) / (Math.Abs(top - centre) + (width * (top + centre)))
            : -low;
        var axis = new ControlDate
        {
            Centre = (float)centre,
            Width = (float)width,
            Scale = (float)(Pieces / (high - low)),
            Shift = (float)(-low * Pieces / (high - low)),
        };
        float Bend(int piece) => (float)(CurvatureHeld / 2 * axis.PlacesPerLog(piece + 0.5));
        axis.Bends = Vector256.Create([.. Enumerable.Range(0, Pieces).Select(Bend)]);
        return axis;
    }

    /// <summary>
    /// The slopes in the fund of the dollar delta and of the value, from the same paths at every node.
    /// </summary>
    private (Lines Tangent, Lines Fund) Fit(InnerKernel kernel, int period, int pairs)
    {
        Annuity contract = model.Contract;
        if (contract.Renews(period))
        {
            return default;
        }

        double[] funds = new double[Nodes];
        double[] deltas = new double[Nodes];
        double[] values = new double[Nodes];
        for (int node = 0; node < Nodes; node++)
        {
            funds[node] = Dates[period].FundAt(Math.Clamp(node / 2.0, 0.02, Pieces - 0.02));
            double beforeWithdrawal = funds[node] + contract.Benefit.Withdrawn(contract, period);
            PolicyState state = contract.StateAt(period, beforeWithdrawal, 1);
            ValuationNodes start = new ValuationPoint(period, state, model.Market.PriorState(period)).AsNodes(model);
            SampleSums sums = kernel.Simulate(start, 0, pairs, CancellationToken.None);

            // The tables are for a policy that stays, and for the derivative in the invested fund.
            double unit = (pairs * start.Policies.Persistence[0]) + 1e-100;
            double toInvested = model.Delta == DeltaKind.Total ? 1 : funds[node] / beforeWithdrawal;
            deltas[node] = sums.Delta / unit * toInvested;
            values[node] = sums.Value / unit;
        }

        return (SlopesOf(deltas, funds), SlopesOf(values, funds));
    }
}
