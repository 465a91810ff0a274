using System.Numerics.Tensors;

namespace Nestor.Quant.Strategies;

/// <summary>The hedge in each of some scenarios at a date, before that date's trade.</summary>
/// <param name="held">By lane, the money in the instrument.</param>
/// <param name="loss">So far, discounted to issue, with this date's cash flow.</param>
/// <param name="issueValue">The liability that the loss is measured from.</param>
public readonly ref struct Position(
    ReadOnlySpan<double> held,
    ReadOnlySpan<double> loss,
    ReadOnlySpan<double> issueValue
)
{
    public ReadOnlySpan<double> Held { get; } = held;

    public ReadOnlySpan<double> Loss { get; } = loss;

    public ReadOnlySpan<double> IssueValue { get; } = issueValue;
}

/// <summary>Trades in some scenarios at once, a date at a time from issue. It may remember earlier dates.</summary>
public interface IHedger
{
    /// <summary>Writes the money to hold in each lane until the next date.</summary>
    void Decide(in Situation now, in Position position, Span<double> holdings);
}

/// <summary>
/// Some episodes in play. Their losses are those of a <see cref="Projection.LossLedger"/>, as in every other run. A
/// hedger sees the loss so far, so trading costs are counted here as they arise.
/// </summary>
public sealed class HedgingEnvironment(Episodes episodes)
{
    private readonly double[] costs = [.. episodes.Problem.Instruments.Select(instrument => instrument.Cost)];
    private readonly double[] issueValues = Array.ConvertAll(
        episodes[0].Liability.ToArray(),
        episodes.Problem.IssueValue
    );
    private readonly double[] holdings = new double[episodes.Lanes];

    /// <summary>What the last date's holding is worth now, before it is traded.</summary>
    private readonly double[] carried = new double[episodes.Lanes];

    /// <summary>The discounted value of each lane's trades so far.</summary>
    private readonly double[] turnover = new double[episodes.Lanes];

    // The parts of each episode's loss so far.
    private readonly double[] ofContracts = new double[episodes.Count];
    private readonly double[] ofHedge = new double[episodes.Count];
    private readonly double[] ofCosts = new double[episodes.Count];

    public int Period { get; private set; }

    public Situation Now => episodes[Period];

    public Position Position => new(carried, Losses, issueValues);

    /// <summary>By lane, for the next <see cref="Step"/>.</summary>
    public Span<double> Holdings => holdings;

    /// <summary>So far. At the term, each episode's loss.</summary>
    public double[] Losses { get; } = new double[episodes.Count];

    /// <summary>Trading costs so far, discounted and summed over the episodes.</summary>
    public double Costs => ofCosts.Sum();

    /// <summary>The value of all trades so far, summed over the episodes.</summary>
    public double Turnover { get; private set; }

    /// <summary>Trades to <see cref="Holdings"/>, and moves on a period.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Step()
    {
        Situation next = episodes[Period + 1];
        Array.Clear(ofCosts);
        for (int instrument = 0; instrument < costs.Length; instrument++)
        {
            Turnover += Trade(instrument, Now, next);
        }

        TensorPrimitives.Multiply(next.Discount, next.Paid, Losses);
        TensorPrimitives.Add<double>(ofContracts, Losses, ofContracts);
        TensorPrimitives.Add<double>(ofContracts, ofHedge, Losses);
        TensorPrimitives.Add<double>(Losses, ofCosts, Losses);
        Period++;
    }

    /// <summary>Plays to the term.</summary>
    /// <param name="watch">Called at each date, once the holdings are chosen.</param>
    public HedgingEnvironment Play(IHedger hedger, Action<HedgingEnvironment>? watch = null)
    {
        while (Period < episodes.Problem.Term)
        {
            hedger.Decide(Now, Position, Holdings);
            watch?.Invoke(this);
            Step();
        }

        return this;
    }

    /// <summary>Returns the value of the trades.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double Trade(int instrument, in Situation now, in Situation next)
    {
        ReadOnlySpan<double> early = now.Discount;
        ReadOnlySpan<double> late = next.Discount;
        ReadOnlySpan<double> delta = now.Column(Figure.Delta, instrument);
        ReadOnlySpan<double> maturing = now.Column(Figure.Maturing, instrument);
        ReadOnlySpan<double> growth = next.Column(Figure.Growth, instrument);
        double cost = costs[instrument];
        double traded = 0;
        for (int i = 0, lane = instrument * now.Count; i < early.Length; i++, lane++)
        {
            double holding = holdings[lane];
            double trade = Math.Abs(holding - carried[lane]);
            traded += trade;
            turnover[lane] += early[i] * trade;
            ofCosts[i] += cost * turnover[lane];
            ofHedge[i] += (early[i] * holding) - (late[i] * (holding * growth[i]));
            carried[lane] = Situation.Continuing(holding, delta[i], maturing[i]) * growth[i];
        }

        return traded;
    }
}
