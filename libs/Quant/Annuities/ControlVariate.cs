using System.Runtime.Intrinsics;
using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// Delta-gamma hedges each inner path with approximate Greeks. A path's value or delta X becomes
/// X − Σ [a(t) (R(t+1) − E R) + b(t) ε(t+1)], where R is a step's growth and ε the innovation in its variance.
/// The holdings a and b are fixed before the step, so each term has a mean of 0: subtracting them lowers the variance
/// and adds no bias, however rough the Greeks are. They are tables, fitted to a small pilot of plain paths. Immutable.
/// </summary>
public sealed class ControlVariate
{
    private const int Pieces = 8;
    private const int Nodes = (2 * Pieces) + 1;
    private const int PilotSteps = 60_000_000;

    // The middle pieces' width, as a share of the spread. From 0.5 to 1 does about as well.
    private const double Wide = 0.75;

    // The share of the curvature that is held, since a pilot's second differences are noisy.
    private const double Trust = 0.5;

    private readonly PricingModel model;

    /// <summary>It depends on the contract's terms and the market alone, so every worker fits the same.</summary>
    /// <param name="rough">Fits to one pair of paths, which is enough to time the kernel.</param>
    public ControlVariate(PricingModel model, VectorWidth width, bool rough = false)
    {
        this.model = model;
        int[] knots = Knots(model.Contract);
        int pairs = rough ? 1 : Math.Clamp(PilotSteps / 2 / Nodes / knots.Sum(t => model.Contract.Term - t), 64, 2048);
        var kernel = InnerKernel.Create(
            model,
            new StreamKey(0, Purpose.ControlPilot),
            antithetic: true,
            values: true,
            width
        );
        Dates = [.. Enumerable.Range(0, model.Contract.Term).Select(Axis)];
        (Lines Tangent, Lines Fund)[] fits = [.. knots.Select(t => Fit(kernel, t, pairs))];
        for (int t = 0, k = 0; t < Dates.Length; t++)
        {
            k += k + 2 < knots.Length && t >= knots[k + 1] ? 1 : 0;
            int next = Math.Min(k + 1, knots.Length - 1);
            float share = next == k ? 0 : Math.Clamp((t - knots[k]) / (float)(knots[next] - knots[k]), 0, 1);
            Dates[t].OfTangent = fits[k].Tangent.Toward(fits[next].Tangent, share);
            Dates[t].OfFund = fits[k].Fund.Toward(fits[next].Fund, share);
        }
    }

    /// <summary>For the step from each date.</summary>
    internal ControlDate[] Dates { get; }

    /// <summary>
    /// Closer together as the term or a renewal nears. At a renewal itself the fund has no range to fit over.
    /// </summary>
    private static int[] Knots(Annuity contract)
    {
        List<int> knots = [];
        for (int t = contract.Term - 1, end = contract.Term; t >= 0; t--)
        {
            end = contract.Renews(t + 1) ? t + 1 : end;
            bool due =
                knots.Count == 0
                || t == 0
                || end - t == 1
                || contract.Renews(t - 1)
                || end - t >= 1.6 * (end - knots[^1]);
            if (due && !contract.Renews(t))
            {
                knots.Add(t);
            }
        }

        return [.. knots.DefaultIfEmpty().Order()];
    }

    /// <summary>
    /// The pieces run from an empty fund to the largest that can be, and are narrowest where the liability turns.
    /// </summary>
    private ControlDate Axis(int period)
    {
        var (owed, spread) = Obligation.At(model, period);
        double centre = Math.Clamp(owed, 1e-3, 1e3);
        double width = Wide * spread;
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
        axis.MinusBends = Vector256.Create([
            .. Enumerable.Range(0, Pieces).Select(piece => (float)(-Trust / 2 * axis.PlacesPerLog(piece + 0.5))),
        ]);
        return axis;
    }

    /// <summary>
    /// The slopes in the fund of the dollar delta and of the value, from the same paths at every node.
    /// </summary>
    private (Lines Tangent, Lines Fund) Fit(InnerKernel kernel, int period, int pairs)
    {
        Annuity contract = model.Contract;
        var rule = new ContractRule(model.Contract, period);
        ControlDate axis = Dates[period];
        double[] places = [.. Enumerable.Range(0, Nodes).Select(node => Math.Clamp(node / 2.0, 0.02, Pieces - 0.02))];
        double[] funds = [.. places.Select(axis.FundAt)];
        (double Delta, double Value)[] found = contract.Renews(period)
            ? new (double, double)[Nodes]
            : Array.ConvertAll(funds, fund =>
            {
                var states = new PolicyStates(1, contract.StateAt(period, fund + contract.Withdrawn(period), 1));
                Span<SampleSums> sums = [default];
                kernel.Simulate(
                    new ValuationNodes(period, [0], states, [model.Market.PriorState(period)]),
                    0,
                    pairs,
                    sums,
                    CancellationToken.None
                );
                double unit =
                    (pairs * rule.Persistence(states.Vectors[0])[0] * model.Discount * model.MeanGrowth) + 1e-100;
                return (
                    sums[0].Delta / unit * (model.Delta == DeltaKind.Total ? 1 : fund / states[0].Fund),
                    sums[0].Value / unit
                );
            });
        return (Slopes(node => found[node].Delta), Slopes(node => found[node].Value));

        // Each piece is the line through the slopes of its two halves.
        Lines Slopes(Func<int, double> figure)
        {
            double Slope(int node) => (figure(node + 1) - figure(node)) / (funds[node + 1] - funds[node]);
            float[] rises =
            [
                .. Enumerable
                    .Range(0, Pieces)
                    .Select(piece => (float)(2 * (Slope((2 * piece) + 1) - Slope(2 * piece)))),
            ];
            return new Lines(
                Vector256.Create([
                    .. rises.Select((rise, piece) => (float)(Slope(2 * piece) - (rise * (piece + 0.25)))),
                ]),
                Vector256.Create(rises)
            );
        }
    }
}

/// <summary>
/// The holdings for one step, by a fund's place from 0 to 8: Shift + Scale × (F − cG) / (|F − cG| + w (F + cG)).
/// </summary>
internal struct ControlDate
{
    /// <summary>For each unit of the fund's own tangent: the slope of the dollar delta.</summary>
    public Lines OfTangent;

    /// <summary>For each unit of the fund: the slope of the value.</summary>
    public Lines OfFund;

    /// <summary>
    /// For each piece: minus what turns its line's slope into the holding of an innovation in variance.
    /// </summary>
    public Vector256<float> MinusBends;

    public float Centre;
    public float Width;
    public float Scale;
    public float Shift;

    /// <summary>Over the guarantee.</summary>
    public readonly double FundAt(double place)
    {
        double u = (place - Shift) / Scale;
        return Centre * (1 - Math.Abs(u) + (u * Width)) / (1 - Math.Abs(u) - (u * Width));
    }

    /// <summary>The derivative of the place in the log of the fund.</summary>
    public readonly double PlacesPerLog(double place) => 0.02 / Math.Log(FundAt(place + 0.01) / FundAt(place - 0.01));
}

/// <summary>A straight line for each of eight pieces.</summary>
internal struct Lines(Vector256<float> intercepts, Vector256<float> slopes)
{
    public Vector256<float> Intercepts = intercepts;
    public Vector256<float> Slopes = slopes;

    public readonly Lines Toward(in Lines other, float share) =>
        new(Intercepts + (share * (other.Intercepts - Intercepts)), Slopes + (share * (other.Slopes - Slopes)));
}
