using System.Numerics;

namespace Nestor.Quant.Annuities;

/// <summary>
/// The contract's rule for one date, over a vector of states. The outer projection and the exact engine call it;
/// the inner kernel restates it in single precision, and property tests tie the two together.
/// </summary>
internal readonly struct ContractRule
{
    private static readonly DynamicLapse Static = new(Floor: 1, Cap: 1);

    private readonly Vector<double> withdrawn;
    private readonly Vector<double> promised;
    private readonly Vector<double> claims;
    private readonly Vector<double> cover;
    private readonly Vector<double> kept;
    private readonly Vector<double> rolled;
    private readonly Vector<double> survival;
    private readonly Vector<double> netFee;
    private readonly Vector<double> baseLapse;
    private readonly Vector<double> slope;
    private readonly Vector<double> trigger;
    private readonly Vector<double> floor;
    private readonly Vector<double> cap;
    private readonly bool renews;
    private readonly bool ratchetsNext;
    private readonly bool tracksBalance;
    private readonly bool withinBalance;

    [MethodImpl(AggressiveOptimization)]
    public ContractRule(Annuity contract, int period)
    {
        DynamicLapse dynamic = contract.Lapse.Dynamic ?? Static;
        withdrawn = new(contract.Withdrawn(period));
        promised = new(contract.Promised(period));
        claims = new(contract.Claims(period));
        cover = new(contract.Cover(period));
        kept = new(1 - contract.GrossFee);
        rolled = new(1 + contract.RollUp);
        netFee = new(contract.NetFee);
        survival = new(contract.Survival(period));
        baseLapse = new(contract.BaseLapse(period));
        slope = new(dynamic.Slope);
        trigger = new(dynamic.Trigger);
        floor = new(dynamic.Floor);
        cap = new(dynamic.Cap);
        renews = contract.Renews(period);
        ratchetsNext = contract.RatchetsAt(period + 1);
        tracksBalance = contract.TracksBalance;
        withinBalance = tracksBalance && contract.WithinBalance;
    }

    /// <summary>What the insurer pays at this date, net of its fee. It is not counted at date 0.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> CashFlow(in PolicyVector state) =>
        Positive(Due(promised, state) - state.Fund)
        - (netFee * state.Fund)
        + (claims * Positive((tracksBalance ? state.Balance : cover * state.Guarantee) - state.Fund));

    /// <summary>F⁺: the fund after this date's withdrawal or top-up.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> Invested(in PolicyVector state) =>
        renews ? Vector.MaxNative(state.Fund, state.Guarantee) : Positive(state.Fund - Due(withdrawn, state));

    /// <summary>The fund that the frozen-lapse delta bumps: with this date's withdrawal put back.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> BeforeWithdrawal(in PolicyVector state) => renews ? Invested(state) : state.Fund;

    /// <summary>After this date's withdrawal.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> BalanceLeft(in PolicyVector state) => Positive(state.Balance - (withdrawn * state.Guarantee));

    /// <summary>The share of policies that neither lapse nor die before the next date.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> Persistence(in PolicyVector state)
    {
        // At F = 0 the ratio is infinite, even once every policy has gone, and the multiplier is at its floor.
        Vector<double> ratio = (state.Guarantee + new Vector<double>(1e-300)) / state.Fund;
        Vector<double> multiplier = Vector.MinNative(
            Vector.MaxNative(Vector<double>.One - (slope * (ratio - trigger)), floor),
            cap
        );
        return (Vector<double>.One - (baseLapse * multiplier)) * survival;
    }

    /// <summary>The state at the next date, given the index's growth until then.</summary>
    [MethodImpl(AggressiveInlining)]
    public PolicyVector Advance(in PolicyVector state, Vector<double> growth)
    {
        Vector<double> stay = Persistence(state);
        Vector<double> fund = Invested(state) * growth * kept * stay;
        Vector<double> least = ratchetsNext ? fund : Vector<double>.Zero;
        return new(
            fund,
            Vector.MaxNative(state.Guarantee * stay * rolled, least),
            Vector.MaxNative(BalanceLeft(state) * stay * rolled, least)
        );
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Positive(Vector<double> amount) => Vector.MaxNative(amount, Vector<double>.Zero);

    [MethodImpl(AggressiveInlining)]
    private Vector<double> Due(Vector<double> share, in PolicyVector state) =>
        withinBalance ? Vector.MinNative(share * state.Guarantee, state.Balance) : share * state.Guarantee;
}
