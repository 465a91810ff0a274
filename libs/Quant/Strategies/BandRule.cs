using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>
/// Trades only when the holding leaves a band around a share of the delta, and then only to its edge.
/// </summary>
/// <param name="ratio">The band's centre over the delta.</param>
/// <param name="width">
/// Each way, over √(gamma × guarantee). As in Whalley and Wilmott (1997), it is wider where the delta moves more.
/// </param>
public sealed class BandRule(double ratio, double width) : Strategy, IHedger
{
    public const string RatioArray = "band.ratio";
    public const string WidthArray = "band.width";

    public static BandRule Delta { get; } = new(1, 0);

    public static BandRule NoHedge { get; } = new(0, 0);

    public double Ratio => ratio;

    public double Width => width;

    public override Weights Weights => new() { [RatioArray] = new([1], [ratio]), [WidthArray] = new([1], [width]) };

    public override IHedger Start(HedgingProblem problem, int count) => this;

    /// <summary>How far the holding may be from the centre, in money.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Room(double gamma, double guarantee) => width * Math.Sqrt(gamma * guarantee);

    [MethodImpl(AggressiveOptimization)]
    public void Decide(in Situation now, in Position position, Span<double> holdings)
    {
        ReadOnlySpan<double> deltas = now.Delta;
        ReadOnlySpan<double> gammas = now.Gamma;
        ReadOnlySpan<double> guarantees = now.Guarantee;
        for (int i = 0; i < now.Count; i++)
        {
            double centre = ratio * deltas[i];
            double room = Room(gammas[i], guarantees[i]);
            holdings[i] = double.MinNative(double.MaxNative(position.Held[i], centre - room), centre + room);
        }
    }
}
