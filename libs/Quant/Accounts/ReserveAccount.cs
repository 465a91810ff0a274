using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Accounts;

/// <summary>The insurer's expenses for a period.</summary>
public readonly record struct Expenses(double PerPolicy, double ShareOfFund);

/// <summary>
/// Finds the starting assets that each scenario needs to have no deficiency at each year's end t:
/// S(0) − Σ over u ≤ t of discount(u) income(u) − discount(t) S(t), where S is the separate account. At date 0 it needs
/// the surrender value. The contracts and each estimate of the hedge have a column of their own.
/// </summary>
public sealed class ReserveAccount(LedgerShape shape, YearEnds years, Discounts discounts, Expenses expenses) : IAccount
{
    private readonly int stride = Columns.Stride(shape.Scenarios);

    /// <summary>At [column][point], a padded column of the discounted outgo less income of the year to it.</summary>
    private readonly double[] outgo = new double[
        (1 + shape.Estimates) * years.Points * Columns.Stride(shape.Scenarios)
    ];

    /// <summary>At [point], a padded column of S.</summary>
    private readonly double[] separate = new double[years.Points * Columns.Stride(shape.Scenarios)];

    private PolicyTerms policy = new(Count: 0, GrossFee: 0, SurrenderCharges: []);
    private double surrenderValue;

    public LedgerNeeds Needs => LedgerNeeds.Items;

    public void Start(PolicyTerms policy) => this.policy = policy;

    [MethodImpl(AggressiveOptimization)]
    public void Post(in ContractEntry entry)
    {
        PolicyStates states = entry.States!;
        int period = entry.Period;
        bool goesOn = period < states.Contract.Term;
        Closing closing = period > 0 ? ClosingOf(states) : default;
        Opening opening = goesOn ? OpeningOf(states) : default;
        if (!goesOn || !years.Includes(period))
        {
            AddOutgo(states, closing, opening, OutgoTo(period, column: 0));
        }
        else
        {
            // The period that closes and the one that opens are in different years.
            AddOutgo(states, closing, opening: default, OutgoTo(period, column: 0));
            AddOutgo(states, closing: default, opening, OutgoTo(period + 1, column: 0));
            Columns.AddScaled(separate.AsSpan(years.PointOf(period) * stride, stride), 1, states.Invested);
        }

        if (period == 0)
        {
            surrenderValue += states.Invested[0] * (1 - policy.SurrenderCharge(states.Contract.Elapsed));
        }
    }

    public void Post(in HedgeEntry entry) =>
        LossLedger.AddHedgeLoss(OutgoTo(entry.Period + 1, column: 1 + entry.Estimate), entry, discounts);

    public void PostLiability(int period, Sensitivities left) =>
        throw new InvalidOperationException("A reserve cannot have a horizon.");

    /// <summary>They are paid with a period's interest at the next date.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void PostCosts(int period, int estimate, ReadOnlySpan<double> costs)
    {
        Span<double> total = OutgoTo(period + 1, column: 1 + estimate);
        for (int i = 0; i < shape.Scenarios; i++)
        {
            total[i] += discounts[period, i] * costs[i];
        }
    }

    /// <summary>As <see cref="ReservePaths"/> lays them out.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double[] Numbers()
    {
        var paths = new ReservePaths(shape.Scenarios, years.Points, shape.Estimates);
        for (int i = 0; i < shape.Scenarios; i++)
        {
            for (int column = 0; column <= shape.Estimates; column++)
            {
                Span<double> path = paths.Column(i, column);
                for (int point = 1; point < path.Length; point++)
                {
                    path[point] = path[point - 1] + outgo[(((column * path.Length) + point) * stride) + i];
                }
            }

            Span<double> ofContracts = paths.Column(i, column: 0);
            ofContracts[0] = surrenderValue;
            for (int point = 1; point < ofContracts.Length; point++)
            {
                int period = Math.Min(point * years.PeriodsInYear, years.Periods);
                ofContracts[point] += separate[i] - (discounts[period, i] * separate[(point * stride) + i]);
            }
        }

        return paths.Numbers;
    }

    /// <summary>
    /// The guarantee's cash flow, with the gross fee in place of the net. Those who died paid the gross fee too, so it
    /// is on (F + C) / ((1 − fee) × survival), for the survivors' fund F after their rider fee C.
    /// </summary>
    private Closing ClosingOf(PolicyStates states)
    {
        double grossFee = policy.GrossFee / ((1 - policy.GrossFee) * states.Contract.Survival(states.Period - 1));
        return new Closing(OfCashFlow: 1, OfFund: states.Contract.NetFee - grossFee, OfRiderFee: -grossFee);
    }

    /// <summary>The expenses, less the surrender charge on the share 1 − persistence / survival that lapses.</summary>
    private Opening OpeningOf(PolicyStates states)
    {
        double charge = policy.SurrenderCharge(states.Period + states.Contract.Elapsed);
        return new Opening(
            OfInvested: expenses.ShareOfFund - charge,
            OfInvestedThatStays: charge / states.Contract.Survival(states.Period),
            OfInForce: expenses.PerPolicy * policy.Count
        );
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void AddOutgo(PolicyStates states, Closing closing, Opening opening, Span<double> year)
    {
        int step = discounts.Step;
        Span<Vector<double>> total = Columns.Vectors(year);
        ReadOnlySpan<Vector<double>> now = discounts.Vectors(states.Period);
        ReadOnlySpan<Vector<double>> next = discounts.Vectors(Math.Min(states.Period + 1, shape.Periods));
        ReadOnlySpan<Vector<double>> cashFlow = Columns.ReadVectors(states.CashFlow)[..total.Length];
        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(states.Fund)[..total.Length];
        ReadOnlySpan<Vector<double>> riderFee = Columns.ReadVectors(states.RiderFee)[..total.Length];
        ReadOnlySpan<Vector<double>> invested = Columns.ReadVectors(states.Invested)[..total.Length];
        ReadOnlySpan<Vector<double>> persistence = Columns.ReadVectors(states.Persistence)[..total.Length];
        ReadOnlySpan<Vector<double>> inForce = Columns.ReadVectors(states.InForce)[..total.Length];
        var ofCashFlow = new Vector<double>(closing.OfCashFlow);
        var ofFund = new Vector<double>(closing.OfFund);
        var ofRiderFee = new Vector<double>(closing.OfRiderFee);
        var ofInvested = new Vector<double>(opening.OfInvested);
        var ofInvestedThatStays = new Vector<double>(opening.OfInvestedThatStays);
        var ofInForce = new Vector<double>(opening.OfInForce);
        for (int i = 0, at = 0; i < total.Length; i++, at += step)
        {
            Columns.FetchAhead(in next[at]);
            Vector<double> closed = Vector.FusedMultiplyAdd(ofFund, fund[i], ofCashFlow * cashFlow[i]);
            closed = Vector.FusedMultiplyAdd(ofRiderFee, riderFee[i], closed);
            Vector<double> share = Vector.FusedMultiplyAdd(ofInvestedThatStays, persistence[i], ofInvested);
            Vector<double> opened = Vector.FusedMultiplyAdd(share, invested[i], ofInForce * inForce[i]);
            total[i] += Vector.FusedMultiplyAdd(now[at], closed, next[at] * opened);
        }
    }

    /// <summary>The padded column of the year that a date is in.</summary>
    private Span<double> OutgoTo(int period, int column) =>
        outgo.AsSpan(((column * years.Points) + years.PointOf(period)) * stride, stride);

    /// <summary>The outgo of the period that ends at a date, as multiples of that date's figures.</summary>
    private readonly record struct Closing(double OfCashFlow, double OfFund, double OfRiderFee);

    /// <summary>The part of the next date's outgo that is known at a date, in the same way.</summary>
    private readonly record struct Opening(double OfInvested, double OfInvestedThatStays, double OfInForce);
}
