using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>
/// What an agent sees. Each figure is of order 1 and free of the contract's size, so that a strategy means something
/// for another contract or market. What is withheld is 0. Stored strategies depend on every constant here.
/// </summary>
public static class Observations
{
    public const int Count = 11;

    /// <summary>The row that only some markets have.</summary>
    public const int MarketRow = 5;

    // The rows that earlier trades decide.
    public const int HeldRow = 9;
    public const int LossRow = 10;

    private const double Bound = 5;

    /// <summary>The contract's size at a date.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Size(double invested, double guarantee) => ((invested + guarantee) / 2) + 1e-100;

    /// <summary>Writes at [row][scenario].</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Write(HedgingProblem problem, in Situation now, in Position position, Span<float> rows)
    {
        Market market = problem.Model.Market;
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        ReadOnlySpan<double> growth = now.Growth;
        ReadOnlySpan<double> states = now.MarketState;
        ReadOnlySpan<double> deltas = now.Delta;
        ReadOnlySpan<double> gammas = now.Gamma;
        ReadOnlySpan<double> values = now.Liability;
        double left = 1 - ((double)now.Period / problem.Term);
        double discount = problem.Discount(now.Period);
        double usual = market.StateCoordinate(market.PriorState(0)[0]);
        double delta = Shown(Withheld.Delta);
        double liability = Shown(Withheld.Liability);
        double premium = problem.Model.Contract.Premium;
        double perReturn = 0.5 / problem.Volatility;
        double perHeld = HeldScale(problem);
        double perLoss = LossScale(problem);
        bool hasState = market.StateDegree > 0 && Shown(Withheld.Regime) > 0;
        int n = now.Count;
        rows[..n].Fill((float)((4 * left) - 2));
        rows.Slice(n, n).Fill((float)(2 / Math.Sqrt(1 + (30 * left))));
        for (int i = 0; i < n; i++)
        {
            double size = Size(invested[i], guarantee[i]);
            double perSize = 1 / size;
            rows[(2 * n) + i] = (float)((invested[i] - guarantee[i]) * perSize * 1.5);
            rows[(3 * n) + i] = (float)((6 * discount * size / ((discount * size) + premium)) - 2);
            rows[(4 * n) + i] = Bounded((growth[i] - 1) * perReturn);
            rows[(MarketRow * n) + i] = hasState ? (float)(market.StateCoordinate(states[i]) - usual) : 0;
            rows[(6 * n) + i] = Bounded(4 * delta * deltas[i] * perSize);
            rows[(7 * n) + i] = Bounded(delta * ((3 * Math.Sqrt(gammas[i] * perSize)) - 1));
            rows[(8 * n) + i] = Bounded(4 * liability * values[i] * perSize);
            rows[(HeldRow * n) + i] = Bounded((position.Held[i] - (delta * deltas[i])) * perSize * perHeld);
            rows[(LossRow * n) + i] = Bounded(
                (position.Loss[i] + (liability * ((discount * values[i]) - problem.IssueValue))) * perLoss
            );
        }

        double Shown(Withheld what) => problem.Withheld.HasFlag(what) ? 0 : 1;
    }

    /// <summary>
    /// The derivatives of the two rows that earlier trades decide: by the money held, and by the loss so far.
    /// </summary>
    public static (double Held, double Loss) Slopes(
        HedgingProblem problem,
        double size,
        float heldRow,
        float lossRow
    ) =>
        (Math.Abs(heldRow) < Bound ? HeldScale(problem) / size : 0, Math.Abs(lossRow) < Bound ? LossScale(problem) : 0);

    private static double HeldScale(HedgingProblem problem) =>
        problem.Withheld.HasFlag(Withheld.Delta) ? 4 : 0.7 / problem.Volatility;

    /// <summary>Without the liability to offset them, a hedge's gains and losses are several times as large.</summary>
    private static double LossScale(HedgingProblem problem) =>
        (problem.Withheld.HasFlag(Withheld.Liability) ? 0.2 : 1) / problem.LossUnit;

    [MethodImpl(AggressiveInlining)]
    private static float Bounded(double value) => (float)double.ClampNative(value, -Bound, Bound);
}
