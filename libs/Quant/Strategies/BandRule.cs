using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>
/// Trades only when a holding leaves a band around a share of its delta, and then only to its edge.
/// </summary>
/// <param name="ratio">The band's centre over the delta.</param>
/// <param name="width">
/// Each way, over √(gamma × guarantee). As in Whalley and Wilmott (1997), it is wider where the delta moves more.
/// </param>
public sealed class BandRule(double ratio, double width) : Strategy
{
    public const string RatioArray = "band.ratio";
    public const string WidthArray = "band.width";

    public static BandRule Delta { get; } = new(1, 0);

    public static BandRule NoHedge { get; } = new(0, 0);

    public double Ratio => ratio;

    public double Width => width;

    public override Weights Weights => new() { [RatioArray] = new([1], [ratio]), [WidthArray] = new([1], [width]) };

    public override IHedger Start(HedgingProblem problem, int count) => new Hedger(this, [.. problem.Instruments]);

    /// <summary>How far a holding may be from the centre, in money.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Room(TradedInstrument instrument, double gamma, double guarantee) =>
        width * instrument.RelativeWidth * Math.Sqrt(gamma * guarantee);

    private sealed class Hedger(BandRule band, TradedInstrument[] instruments) : IHedger
    {
        [MethodImpl(AggressiveOptimization)]
        public void Decide(in Situation now, in Position position, Span<double> holdings)
        {
            ReadOnlySpan<double> deltas = now.Delta;
            ReadOnlySpan<double> gammas = now.Gamma;
            ReadOnlySpan<double> guarantees = now.Guarantee;
            int lane = 0;
            foreach (TradedInstrument instrument in instruments)
            {
                for (int i = 0; i < guarantees.Length; i++, lane++)
                {
                    double centre = band.Ratio * deltas[lane];
                    double room = band.Room(instrument, gammas[lane], guarantees[i]);
                    holdings[lane] = double.MinNative(
                        double.MaxNative(position.Held[lane], centre - room),
                        centre + room
                    );
                }
            }
        }
    }
}
