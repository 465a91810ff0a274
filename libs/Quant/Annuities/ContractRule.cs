using System.Numerics;

namespace Nestor.Quant.Annuities;

/// <summary>
/// The contract's rule for one date, over a vector of states. The outer projection and the exact engine call it;
/// the inner kernel restates it in single precision, and property tests tie the two together.
/// </summary>
internal readonly struct ContractRule
{
    private readonly Vector<double> withdrawn, promised, kept, netFee, baseLapse, slope, trigger, floor, cap;
    private readonly bool ratchet;

    public ContractRule(Annuity contract, int period)
    {
        DynamicLapse dynamic = contract.Lapse.Dynamic ?? new DynamicLapse(Floor: 1, Cap: 1);
        withdrawn = new(period == 0 ? 0 : contract.WithdrawalRate);
        promised = new(contract.Promised(period));
        kept = new(1 - contract.GrossFee);
        netFee = new(contract.NetFee);
        baseLapse = new(contract.Lapse.BaseRate(period));
        (slope, trigger, floor, cap) = (new(dynamic.Slope), new(dynamic.Trigger), new(dynamic.Floor), new(dynamic.Cap));
        ratchet = contract.Ratchet;
    }

    /// <summary>What the insurer pays at this date, net of its fee. Nothing is paid at issue.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> CashFlow(in PolicyVector state) =>
        Vector.MaxNative((promised * state.Guarantee) - state.Fund, Vector<double>.Zero) - (netFee * state.Fund);

    /// <summary>F⁺: the fund left after this date's withdrawal.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> Invested(in PolicyVector state) => Vector.MaxNative(state.Fund - (withdrawn * state.Guarantee), Vector<double>.Zero);

    /// <summary>1 − q: the share of policies that stay until the next date.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<double> Persistence(in PolicyVector state)
    {
        // At F = 0 the ratio is infinite, even once every policy has gone, and the multiplier is at its floor.
        Vector<double> ratio = (state.Guarantee + new Vector<double>(1e-300)) / state.Fund;
        Vector<double> multiplier = Vector.MinNative(Vector.MaxNative(Vector<double>.One - (slope * (ratio - trigger)), floor), cap);
        return Vector<double>.One - (baseLapse * multiplier);
    }

    /// <summary>The state at the next date, given the index's growth until then.</summary>
    [MethodImpl(AggressiveInlining)]
    public PolicyVector Advance(in PolicyVector state, Vector<double> growth)
    {
        Vector<double> stay = Persistence(state);
        return Ratchet(Invested(state) * growth * kept * stay, state.Guarantee * stay);
    }

    [MethodImpl(AggressiveInlining)]
    public PolicyVector Ratchet(Vector<double> fund, Vector<double> guarantee) => new(fund, ratchet ? Vector.MaxNative(guarantee, fund) : guarantee);
}
