using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>
/// What an agent sees when it decides on one instrument. Each figure is of order 1 and free of the liability's size, so
/// that a strategy means something for another contract or market. What is withheld is 0. Stored strategies depend on
/// every constant here.
/// </summary>
public static class Observations
{
    /// <summary>The rows for one contract. A book has <see cref="BookObservations"/> after them.</summary>
    public const int Count = 11;

    /// <summary>The row that only some markets have.</summary>
    public const int MarketRow = 5;

    // The rows that earlier trades decide.
    public const int HeldRow = 9;
    public const int LossRow = 10;

    private const int TimeRow = 0;
    private const int NearnessRow = 1;
    private const int MoneynessRow = 2;
    private const int SizeRow = 3;
    private const int ReturnRow = 4;
    private const int DeltaRow = 6;
    private const int GammaRow = 7;
    private const int LiabilityRow = 8;

    private const double Bound = 5;

    /// <summary>The rows that are the same for every instrument.</summary>
    private static readonly int[] SharedRows =
    [
        TimeRow,
        NearnessRow,
        MoneynessRow,
        SizeRow,
        MarketRow,
        LiabilityRow,
        LossRow,
    ];

    public static int RowsOf(HedgingProblem problem) => problem is BookProblem ? BookObservations.Count : Count;

    /// <summary>The liability's size at a date.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Size(double invested, double guarantee) => ((invested + guarantee) / 2) + 1e-100;

    /// <summary>Writes at [row][lane].</summary>
    public static void Write(HedgingProblem problem, in Situation now, in Position position, Span<float> rows)
    {
        IReadOnlyList<TradedInstrument> instruments = problem.Instruments;
        WriteShared(problem, now, position, rows);
        for (int place = 0; place < instruments.Count; place++)
        {
            WriteOwn(problem, instruments[place], place * now.Count, now, position, rows);
        }

        foreach (int row in SharedRows)
        {
            Span<float> lanes = rows.Slice(row * now.Lanes, now.Lanes);
            for (int first = now.Count; first < lanes.Length; first += now.Count)
            {
                lanes[..now.Count].CopyTo(lanes[first..]);
            }
        }

        if (problem is BookProblem book)
        {
            BookObservations.Write(book, now, position, rows);
        }
    }

    /// <summary>The derivative of the held row by the money held.</summary>
    /// <param name="unit">Of the instrument's holdings: the size times its scale.</param>
    internal static double HeldSlope(HedgingProblem problem, double unit, float row) =>
        Math.Abs(row) < Bound ? HeldScale(problem) / unit : 0;

    /// <summary>The derivative of the loss row by the loss so far.</summary>
    internal static double LossSlope(HedgingProblem problem, float row) =>
        Math.Abs(row) < Bound ? LossScale(problem) : 0;

    internal static double HeldScale(HedgingProblem problem) =>
        problem.Withheld.HasFlag(Withheld.Delta) ? 4 : 0.7 / problem.DepartureUnit;

    [MethodImpl(AggressiveInlining)]
    internal static float Bounded(double value) => (float)double.ClampNative(value, -Bound, Bound);

    /// <summary>Writes the first instrument's lanes.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void WriteShared(HedgingProblem problem, in Situation now, in Position position, Span<float> rows)
    {
        Market market = problem.Market;
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        ReadOnlySpan<double> states = now.MarketState;
        ReadOnlySpan<double> values = now.Liability;
        ReadOnlySpan<double> discounts = now.Discount;
        double left = 1 - ((double)now.Period / problem.Term);
        double usual = market.StateCoordinate(market.PriorState(0)[0]);
        double liability = Shown(problem, Withheld.Liability);
        double premium = problem.Premium;
        double perLoss = LossScale(problem);
        bool hasState = market.StateDegree > 0 && Shown(problem, Withheld.Regime) > 0;
        int lanes = now.Lanes;
        rows.Slice(TimeRow * lanes, now.Count).Fill((float)((4 * left) - 2));
        rows.Slice(NearnessRow * lanes, now.Count).Fill((float)(2 / Math.Sqrt(1 + (30 * left))));
        for (int i = 0; i < now.Count; i++)
        {
            double size = Size(invested[i], guarantee[i]);
            double perSize = 1 / size;
            double revalued = (discounts[i] * values[i]) - position.IssueValue[i];
            rows[(MoneynessRow * lanes) + i] = (float)((invested[i] - guarantee[i]) * perSize * 1.5);
            rows[(SizeRow * lanes) + i] = (float)((6 * discounts[i] * size / ((discounts[i] * size) + premium)) - 2);
            rows[(MarketRow * lanes) + i] = hasState ? (float)(market.StateCoordinate(states[i]) - usual) : 0;
            rows[(LiabilityRow * lanes) + i] = Bounded(4 * liability * values[i] * perSize);
            rows[(LossRow * lanes) + i] = Bounded((position.Loss[i] + (liability * revalued)) * perLoss);
        }
    }

    /// <param name="first">The instrument's first lane.</param>
    [MethodImpl(AggressiveOptimization)]
    private static void WriteOwn(
        HedgingProblem problem,
        TradedInstrument instrument,
        int first,
        in Situation now,
        in Position position,
        Span<float> rows
    )
    {
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        ReadOnlySpan<double> growth = now.Growth;
        ReadOnlySpan<double> deltas = now.Delta;
        ReadOnlySpan<double> gammas = now.Gamma;
        double delta = Shown(problem, Withheld.Delta);
        double perReturn = 0.5 / instrument.Volatility;
        double perHeld = HeldScale(problem);
        double perScale = 1 / instrument.Scale;
        int lanes = now.Lanes;
        for (int i = 0, lane = first; i < now.Count; i++, lane++)
        {
            double perUnit = perScale / Size(invested[i], guarantee[i]);
            rows[(ReturnRow * lanes) + lane] = Bounded((growth[lane] - 1) * perReturn);
            rows[(DeltaRow * lanes) + lane] = Bounded(4 * delta * deltas[lane] * perUnit);
            rows[(GammaRow * lanes) + lane] = Bounded(delta * ((3 * Math.Sqrt(gammas[lane] * perUnit * perScale)) - 1));
            rows[(HeldRow * lanes) + lane] = Bounded(
                (position.Held[lane] - (delta * deltas[lane])) * perUnit * perHeld
            );
        }
    }

    private static double Shown(HedgingProblem problem, Withheld what) => problem.Withheld.HasFlag(what) ? 0 : 1;

    /// <summary>Without the liability to offset them, a hedge's gains and losses are several times as large.</summary>
    private static double LossScale(HedgingProblem problem) =>
        (problem.Withheld.HasFlag(Withheld.Liability) ? 0.2 : 1) / problem.LossUnit;
}
