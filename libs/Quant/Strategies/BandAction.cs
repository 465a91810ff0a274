namespace Nestor.Quant.Strategies;

/// <summary>
/// An agent's two outputs as a no-trade band (Imaki and others 2021): how far its centre is from the delta, and its
/// width. The trade is the least that brings the holding inside, so doing nothing is exact. Stored strategies depend on
/// every constant here.
/// </summary>
/// <param name="leeway">
/// How far outside the range from no hedge to the delta a holding may be, over the unit of the instrument's holdings.
/// </param>
public readonly struct BandAction(HedgingProblem problem, double leeway)
{
    public const int Outputs = 2;

    /// <summary>Outputs of 0 give a band so narrow that it is nearly the delta hedge.</summary>
    private const double WidthSlope = 3;
    private const double WidthOffset = -2.5;

    private readonly bool anchored = !problem.Withheld.HasFlag(Withheld.Delta);
    private readonly double widthUnit = problem.DepartureUnit;
    private readonly double centreUnit = problem.Withheld.HasFlag(Withheld.Delta) ? 0.25 : problem.DepartureUnit;
    private readonly double[] scales = [.. problem.Instruments.Select(instrument => instrument.Scale)];

    /// <param name="outputs">At [output][lane].</param>
    [MethodImpl(AggressiveOptimization)]
    public void Apply(in Situation now, ReadOnlySpan<double> held, ReadOnlySpan<float> outputs, Span<double> holdings)
    {
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        ReadOnlySpan<double> deltas = now.Delta;
        ReadOnlySpan<float> widths = outputs[now.Lanes..];
        int lane = 0;
        foreach (double scale in scales)
        {
            for (int i = 0; i < now.Count; i++, lane++)
            {
                double unit = scale * Observations.Size(invested[i], guarantee[i]);
                holdings[lane] = Holding(unit, deltas[lane], held[lane], outputs[lane], widths[lane]).Allowed;
            }
        }
    }

    /// <summary>The unit of a lane's holdings: the liability's size times the instrument's scale.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Unit(in Situation now, int lane)
    {
        var (instrument, episode) = Math.DivRem(lane, now.Count);
        return scales[instrument] * Observations.Size(now.Invested[episode], now.Guarantee[episode]);
    }

    /// <summary>The outputs that give a band, or the narrowest that is worth learning.</summary>
    /// <param name="room">Each way from the middle, in money.</param>
    public (float Centre, float Width) OutputsFor(double unit, double delta, double middle, double room)
    {
        const double Narrowest = 0.05;
        double anchor = anchored ? delta : 0;
        double units = Math.Max(room / (unit * widthUnit), Narrowest);
        double x = units - (1 / (4 * units));
        return ((float)((middle - anchor) / (unit * centreUnit)), (float)((x - WidthOffset) / WidthSlope));
    }

    /// <summary>The derivatives of a holding by the two outputs.</summary>
    public (double Centre, double Width) Slopes(double unit, double delta, double held, float centre, float width)
    {
        var (wanted, allowed) = Holding(unit, delta, held, centre, width);
        double x = (WidthSlope * width) + WidthOffset;
        return wanted != allowed || wanted == held
            ? default
            : (
                unit * centreUnit,
                Math.Sign(held - wanted) * unit * widthUnit * WidthSlope * (1 + (x / Math.Sqrt((x * x) + 1))) / 2
            );
    }

    [MethodImpl(AggressiveInlining)]
    private (double Wanted, double Allowed) Holding(double unit, double delta, double held, float centre, float width)
    {
        double x = (WidthSlope * width) + WidthOffset;
        double room = unit * widthUnit * (x + Math.Sqrt((x * x) + 1)) / 2;
        double anchor = anchored ? delta : 0;
        double middle = anchor + (unit * centreUnit * centre);
        double wanted = double.MinNative(double.MaxNative(held, middle - room), middle + room);

        // No delta is below minus the fund, which is at most twice the size.
        double least = double.MinNative(anchored ? delta : -2 * unit, 0) - (leeway * unit);
        double most = double.MaxNative(anchor, 0) + (leeway * unit);
        return (wanted, double.MinNative(double.MaxNative(wanted, least), most));
    }
}
