namespace Nestor.Quant.Strategies;

/// <summary>The columns of a <see cref="Situation"/>. From the growth on, each instrument has its own.</summary>
internal enum Figure
{
    Invested,
    Guarantee,
    Paid,
    MarketState,
    Liability,
    Discount,
    Growth,
    Delta,
    Gamma,
    Maturing,
}

/// <summary>
/// All that is known at one date of each of some scenarios, apart from the hedge. It holds nothing of later dates.
/// </summary>
public readonly struct Situation
{
    private const int SharedFigures = (int)Figure.Growth;
    private const int OwnFigures = Figure.Maturing - Figure.Growth + 1;

    private readonly ArraySegment<double> columns;
    private readonly int instruments;

    internal Situation(int period, int count, int instruments, ArraySegment<double> columns)
    {
        Period = period;
        Count = count;
        this.instruments = instruments;
        this.columns = columns;
    }

    public int Period { get; }

    public int Count { get; }

    public int Lanes => instruments * Count;

    /// <summary>F⁺, the fund after this date's withdrawal.</summary>
    public ReadOnlySpan<double> Invested => Column(Figure.Invested);

    public ReadOnlySpan<double> Guarantee => Column(Figure.Guarantee);

    /// <summary>The cash flow at this date. At a horizon it includes the liability that is left.</summary>
    public ReadOnlySpan<double> Paid => Column(Figure.Paid);

    /// <summary>The first number of the market's state.</summary>
    public ReadOnlySpan<double> MarketState => Column(Figure.MarketState);

    /// <summary>The model's liability. It and <see cref="Delta"/> are 0 at the term.</summary>
    public ReadOnlySpan<double> Liability => Column(Figure.Liability);

    public ReadOnlySpan<double> Discount => Column(Figure.Discount);

    /// <summary>By lane, over the period just ended; 1 at issue.</summary>
    public ReadOnlySpan<double> Growth => ByLane(Figure.Growth);

    /// <summary>By lane, the money that the delta hedge holds. In a bond it offsets the rho.</summary>
    public ReadOnlySpan<double> Delta => ByLane(Figure.Delta);

    /// <summary>By lane, the size of the delta hedge's trade for each unit of the instrument's return.</summary>
    public ReadOnlySpan<double> Gamma => ByLane(Figure.Gamma);

    /// <summary>By lane, the share of the delta that is for policies which mature at the next date.</summary>
    public ReadOnlySpan<double> Maturing => ByLane(Figure.Maturing);

    public static int ColumnsFor(int instruments) => SharedFigures + (OwnFigures * instruments);

    /// <summary>
    /// What is left of a holding once the part for maturing policies is closed. That is free, as it is for the delta
    /// hedge, but only up to the delta.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static double Continuing(double holding, double delta, double maturing) =>
        holding - (maturing * double.ClampNative(holding, double.MinNative(delta, 0), double.MaxNative(delta, 0)));

    /// <summary>The derivative of <see cref="Continuing"/> by the holding.</summary>
    internal static double ContinuingSlope(double holding, double delta, double maturing) =>
        holding * (delta - holding) > 0 ? 1 - maturing : 1;

    /// <summary>An empty one, for a single scenario.</summary>
    internal static Situation OfOne(HedgingProblem problem, int period)
    {
        int instruments = problem.Instruments.Count;
        return new Situation(period, count: 1, instruments, new double[ColumnsFor(instruments)]);
    }

    /// <param name="values">They may be padded.</param>
    internal void Set(Figure figure, ReadOnlySpan<double> values, int instrument = 0) =>
        values[..Count].CopyTo(Column(figure, instrument));

    [MethodImpl(AggressiveInlining)]
    internal Span<double> Column(Figure figure, int instrument = 0) =>
        columns.AsSpan((FirstColumn(figure) + instrument) * Count, Count);

    [MethodImpl(AggressiveInlining)]
    internal Span<double> ByLane(Figure figure) => columns.AsSpan(FirstColumn(figure) * Count, Lanes);

    [MethodImpl(AggressiveInlining)]
    private int FirstColumn(Figure figure) =>
        figure < Figure.Growth ? (int)figure : SharedFigures + ((figure - Figure.Growth) * instruments);
}
