namespace Nestor.Quant.Strategies;

/// <summary>
/// An agent's two outputs as a no-trade band (Imaki and others 2021): how far its centre is from the delta, and its
/// width. The trade is the least that brings the holding inside, so doing nothing is exact. Stored strategies depend on
/// every constant here.
/// </summary>
/// <param name="leeway">
/// How far outside the range from no hedge to the delta a holding may be, over the contract's size.
/// </param>
public readonly struct BandAction(HedgingProblem problem, double leeway)
{
    public const int Outputs = 2;

    /// <summary>Outputs of 0 give a band so narrow that it is nearly the delta hedge.</summary>
    private const double WidthSlope = 3;
    private const double WidthOffset = -2.5;

    private readonly bool anchored = !problem.Withheld.HasFlag(Withheld.Delta);
    private readonly double widthUnit = problem.Volatility;
    private readonly double centreUnit = problem.Withheld.HasFlag(Withheld.Delta) ? 0.25 : problem.Volatility;

    /// <param name="outputs">At [output][scenario].</param>
    [MethodImpl(AggressiveOptimization)]
    public void Apply(in Situation now, ReadOnlySpan<double> held, ReadOnlySpan<float> outputs, Span<double> holdings)
    {
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        ReadOnlySpan<double> deltas = now.Delta;
        for (int i = 0; i < now.Count; i++)
        {
            holdings[i] = Holding(
                Observations.Size(invested[i], guarantee[i]),
                deltas[i],
                held[i],
                outputs[i],
                outputs[now.Count + i]
            ).Allowed;
        }
    }

    /// <summary>The outputs that give a band, or the narrowest that is worth learning.</summary>
    /// <param name="room">Each way from the middle, in money.</param>
    public (float Centre, float Width) OutputsFor(double size, double delta, double middle, double room)
    {
        const double Narrowest = 0.05;
        double anchor = anchored ? delta : 0;
        double units = Math.Max(room / (size * widthUnit), Narrowest);
        double x = units - (1 / (4 * units));
        return ((float)((middle - anchor) / (size * centreUnit)), (float)((x - WidthOffset) / WidthSlope));
    }

    /// <summary>The derivatives of a holding by the two outputs.</summary>
    public (double Centre, double Width) Slopes(double size, double delta, double held, float centre, float width)
    {
        var (wanted, allowed) = Holding(size, delta, held, centre, width);
        double x = (WidthSlope * width) + WidthOffset;
        return wanted != allowed || wanted == held
            ? default
            : (
                size * centreUnit,
                Math.Sign(held - wanted) * size * widthUnit * WidthSlope * (1 + (x / Math.Sqrt((x * x) + 1))) / 2
            );
    }

    [MethodImpl(AggressiveInlining)]
    private (double Wanted, double Allowed) Holding(double size, double delta, double held, float centre, float width)
    {
        double x = (WidthSlope * width) + WidthOffset;
        double room = size * widthUnit * (x + Math.Sqrt((x * x) + 1)) / 2;
        double anchor = anchored ? delta : 0;
        double middle = anchor + (size * centreUnit * centre);
        double wanted = double.MinNative(double.MaxNative(held, middle - room), middle + room);

        // No delta is below minus the fund, which is at most twice the size.
        double least = double.MinNative(anchored ? delta : -2 * size, 0) - (leeway * size);
        double most = double.MaxNative(anchor, 0) + (leeway * size);
        return (wanted, double.MinNative(double.MaxNative(wanted, least), most));
    }
}
