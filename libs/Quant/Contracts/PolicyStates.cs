using System.Numerics.Tensors;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;
using Amount = Nestor.Quant.Numbers.Plain<Nestor.Quant.Numbers.Doubles>;

namespace Nestor.Quant.Contracts;

/// <summary>
/// One contract at one date in each of some scenarios, with that date settled. Each figure is a padded column, and
/// amounts are those of the policies still in force.
/// </summary>
public sealed class PolicyStates
{
    /// <summary>Added to a guarantee before dividing, so that there is no 0/0 once every policy has gone.</summary>
    internal const double Tiny = 1e-300;

    private readonly double[] columns;
    private readonly int stride;
    private readonly Stepper stepper;
    private readonly bool isItemised;

    /// <summary>Every scenario starts from the same state.</summary>
    /// <param name="itemised">Whether to keep the share in force, the rider fee and the death claims too.</param>
    public PolicyStates(Annuity contract, int period, int count, PolicyState state, bool itemised = false)
        : this(contract, period, count, ContractRule.Of(contract).Use(new StepperMaker()), itemised)
    {
        if (itemised)
        {
            Column(Figure.InForce).Fill(1);
        }

        Column(Figure.Fund).Fill(state.Fund);
        Column(Figure.Guarantee).Fill(state.Guarantee);
        Column(Figure.Balance).Fill(state.Balance);
        stepper.Step(this, growth: [], annuityExcess: []);
    }

    private PolicyStates(Annuity contract, int period, int count, Stepper stepper, bool itemised)
    {
        Contract = contract;
        Period = period;
        Count = count;
        stride = Columns.Stride(count);
        isItemised = itemised;
        columns = new double[(1 + (int)(itemised ? Figure.DeathClaims : Figure.Persistence)) * stride];
        this.stepper = stepper;
    }

    private enum Figure
    {
        Fund,
        Guarantee,
        Balance,
        Invested,
        BalanceLeft,
        CashFlow,
        Persistence,

        // Only itemised states have these.
        InForce,
        RiderFee,
        DeathClaims,
    }

    public Annuity Contract { get; }

    public int Period { get; private set; }

    public int Count { get; }

    /// <summary>F, before this date's withdrawal or top-up.</summary>
    public ReadOnlySpan<double> Fund => Column(Figure.Fund);

    /// <summary>G, after this date's ratchet.</summary>
    public ReadOnlySpan<double> Guarantee => Column(Figure.Guarantee);

    /// <summary>F⁺, after this date's withdrawal or top-up.</summary>
    public ReadOnlySpan<double> Invested => Column(Figure.Invested);

    /// <summary>B, after this date's withdrawal.</summary>
    public ReadOnlySpan<double> BalanceLeft => Column(Figure.BalanceLeft);

    /// <summary>What the insurer pays at this date, net of its fee. No loss counts it at date 0.</summary>
    public ReadOnlySpan<double> CashFlow => Column(Figure.CashFlow);

    /// <summary>The share of the policies that neither lapse nor die before the next date.</summary>
    public ReadOnlySpan<double> Persistence => Column(Figure.Persistence);

    /// <summary>The share of the policies of the first date that are still in force.</summary>
    public ReadOnlySpan<double> InForce => Column(Figure.InForce);

    /// <summary>C, which has left the fund at this date.</summary>
    public ReadOnlySpan<double> RiderFee => Column(Figure.RiderFee);

    /// <summary>The part of the cash flow that is paid on the deaths of the period just ended.</summary>
    public ReadOnlySpan<double> DeathClaims => Column(Figure.DeathClaims);

    public PolicyState this[int scenario] =>
        new(Fund[scenario], Guarantee[scenario]) { Balance = Column(Figure.Balance)[scenario] };

    /// <summary>Moves on to the next date.</summary>
    /// <param name="growth">Of the market until then, as a padded column.</param>
    /// <param name="annuityExcess">The same of <see cref="Account{N}.AnnuityExcess"/>; empty for 0.</param>
    public void Advance(ReadOnlySpan<double> growth, ReadOnlySpan<double> annuityExcess = default)
    {
        Period++;
        stepper.Step(this, growth, annuityExcess);
    }

    /// <summary>A copy in which every fund was so many times as large before this date was settled.</summary>
    public PolicyStates WithFundsTimes(double factor)
    {
        var copy = new PolicyStates(Contract, Period, Count, stepper, isItemised);
        columns.CopyTo(copy.columns, 0);
        TensorPrimitives.Multiply(Fund, factor, copy.Column(Figure.Fund));
        stepper.Step(copy, growth: [], annuityExcess: []);
        return copy;
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> Column(Figure figure) => columns.AsSpan((int)figure * stride, stride);

    private abstract class Stepper
    {
        /// <summary>Settles the states' date. With a growth, it first brings them there from the date before.</summary>
        public abstract void Step(PolicyStates states, ReadOnlySpan<double> growth, ReadOnlySpan<double> annuityExcess);
    }

    private sealed class StepperMaker : IRuleUser<Stepper>
    {
        public Stepper Use<TDate>(Func<int, TDate> dateAt)
            where TDate : struct, IContractDate => new Stepper<TDate>(dateAt);
    }

    private sealed class Stepper<TDate>(Func<int, TDate> dateAt) : Stepper
        where TDate : struct, IContractDate
    {
        [MethodImpl(AggressiveOptimization)]
        public override void Step(PolicyStates states, ReadOnlySpan<double> growth, ReadOnlySpan<double> annuityExcess)
        {
            if (growth.IsEmpty)
            {
                Step<Off, Off>(states, growth, annuityExcess);
            }
            else if (states.isItemised)
            {
                Step<On, On>(states, growth, annuityExcess);
            }
            else
            {
                Step<On, Off>(states, growth, annuityExcess);
            }
        }

        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void Step<TGrows, TItemises>(
            PolicyStates states,
            ReadOnlySpan<double> growth,
            ReadOnlySpan<double> annuityExcess
        )
            where TGrows : struct, IFeature
            where TItemises : struct, IFeature
        {
            TDate date = dateAt(states.Period);
            Span<Doubles> fund = Doubles.Of(states.Column(Figure.Fund));

            // Equal lengths let the compiler drop its checks of the index.
            int count = fund.Length;
            ReadOnlySpan<Doubles> factors = TGrows.IsOn ? Doubles.Read(growth)[..count] : [];
            Span<Doubles> guarantee = Doubles.Of(states.Column(Figure.Guarantee))[..count];
            Span<Doubles> balance = Doubles.Of(states.Column(Figure.Balance))[..count];
            Span<Doubles> invested = Doubles.Of(states.Column(Figure.Invested))[..count];
            Span<Doubles> balanceLeft = Doubles.Of(states.Column(Figure.BalanceLeft))[..count];
            Span<Doubles> cashFlow = Doubles.Of(states.Column(Figure.CashFlow))[..count];
            Span<Doubles> persistence = Doubles.Of(states.Column(Figure.Persistence))[..count];
            Span<Doubles> inForce = TItemises.IsOn ? Doubles.Of(states.Column(Figure.InForce))[..count] : [];
            Span<Doubles> riderFee = TItemises.IsOn ? Doubles.Of(states.Column(Figure.RiderFee))[..count] : [];
            Span<Doubles> deathClaims = TItemises.IsOn ? Doubles.Of(states.Column(Figure.DeathClaims))[..count] : [];
            for (int i = 0; i < count; i++)
            {
                Account<Amount> account = default;
                if (TGrows.IsOn)
                {
                    Doubles staying = persistence[i];
                    account.Fund = new(invested[i] * staying);
                    account.Guarantee = new(guarantee[i] * staying);
                    account.Balance = TDate.TracksBalance ? new(balanceLeft[i] * staying) : Amount.Zero;
                    date.Grow(ref account, factors[i]);
                    date.Ratchet(ref account);
                }
                else
                {
                    account.Fund = new(fund[i]);
                    account.Guarantee = new(guarantee[i]);
                    account.Balance = TDate.TracksBalance ? new(balance[i]) : Amount.Zero;
                }

                if (TDate.BuysAnnuity && !annuityExcess.IsEmpty)
                {
                    account.AnnuityExcess = new(Doubles.Read(annuityExcess)[i]);
                }

                if (TItemises.IsOn)
                {
                    inForce[i] *= persistence[i];
                    riderFee[i] = account.RiderFee.Value;
                    deathClaims[i] = date.DeathClaims(account).Value;
                }

                Amount balanceBefore = account.Balance;
                fund[i] = account.Fund.Value;
                guarantee[i] = account.Guarantee.Value;
                cashFlow[i] = date.Settle(ref account).Value;
                invested[i] = account.Fund.Value;
                if (TDate.TracksBalance)
                {
                    balance[i] = balanceBefore.Value;
                    balanceLeft[i] = account.Balance.Value;
                }
            }

            // The divisions are slow to finish, and overlap better in a short loop of their own.
            Amount tiny = Amount.Of(Tiny);
            for (int i = 0; i < count; i++)
            {
                persistence[i] = date.Persistence(new Amount(fund[i]), new Amount(guarantee[i]) + tiny).Value;
            }
        }
    }
}
