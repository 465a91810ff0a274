using Nestor.Quant.Contracts.Benefits;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Contracts;

/// <summary>An engine whose loop is compiled for one kind of contract.</summary>
internal interface IRuleUser<out TResult>
{
    /// <param name="dateAt">Gives the rule at any date from 0 to the term.</param>
    TResult Use<TDate>(Func<int, TDate> dateAt)
        where TDate : struct, IContractDate;
}

/// <summary>
/// A contract's parts, composed into one type of <see cref="IContractDate"/>. Each step of the composition turns one
/// choice of the contract into a type argument, so that an engine's loop makes no choice at run time.
/// </summary>
internal abstract class ContractRule
{
    public static ContractRule Of(Annuity contract) => contract.Benefit.RuleOf(contract);

    /// <param name="living">Gives the living benefit's rule at a date.</param>
    public static ContractRule Compose<TLiving>(Annuity contract, Func<int, TLiving> living)
        where TLiving : struct, ILivingBenefitDate =>
        contract.DeathBenefit
            ? AddRollUp<TLiving, DeathBenefit>(contract, living)
            : AddRollUp<TLiving, NoDeathBenefit>(contract, living);

    /// <summary>The rule at every date from 0 to the term.</summary>
    public static TDate[] AllDates<TDate>(Annuity contract, Func<int, TDate> dateAt)
        where TDate : struct, IContractDate
    {
        var dates = new TDate[contract.Term + 1];
        for (int period = 0; period < dates.Length; period++)
        {
            dates[period] = dateAt(period);
        }

        return dates;
    }

    public abstract TResult Use<TResult>(IRuleUser<TResult> user);

    private static ContractRule AddRollUp<TLiving, TDeath>(Annuity contract, Func<int, TLiving> living)
        where TLiving : struct, ILivingBenefitDate
        where TDeath : struct, IDeathBenefit<TDeath> =>
        contract.RollUp == 0
            ? AddRatchet<TLiving, TDeath, NoRollUp>(contract, living)
            : AddRatchet<TLiving, TDeath, RollUp>(contract, living);

    private static ContractRule AddRatchet<TLiving, TDeath, TRollUp>(Annuity contract, Func<int, TLiving> living)
        where TLiving : struct, ILivingBenefitDate
        where TDeath : struct, IDeathBenefit<TDeath>
        where TRollUp : struct, IRollUp<TRollUp>
    {
        if (contract.AlwaysRatchets)
        {
            return AddRiderFee<TLiving, TDeath, TRollUp, RatchetAtEveryDate>(contract, living);
        }

        // A benefit that ever renews does so at the term.
        return contract.Ratchet || contract.Renews(contract.Term)
            ? AddRiderFee<TLiving, TDeath, TRollUp, RatchetAtSomeDates>(contract, living)
            : AddRiderFee<TLiving, TDeath, TRollUp, NoRatchet>(contract, living);
    }

    private static ContractRule AddRiderFee<TLiving, TDeath, TRollUp, TRatchet>(
        Annuity contract,
        Func<int, TLiving> living
    )
        where TLiving : struct, ILivingBenefitDate
        where TDeath : struct, IDeathBenefit<TDeath>
        where TRollUp : struct, IRollUp<TRollUp>
        where TRatchet : struct, IRatchet<TRatchet> =>
        contract.RiderFee == 0
            ? AddDecrements<TLiving, TDeath, TRollUp, TRatchet, Off>(contract, living)
            : AddDecrements<TLiving, TDeath, TRollUp, TRatchet, On>(contract, living);

    private static ContractRule AddDecrements<TLiving, TDeath, TRollUp, TRatchet, TFee>(
        Annuity contract,
        Func<int, TLiving> living
    )
        where TLiving : struct, ILivingBenefitDate
        where TDeath : struct, IDeathBenefit<TDeath>
        where TRollUp : struct, IRollUp<TRollUp>
        where TRatchet : struct, IRatchet<TRatchet>
        where TFee : struct, IFeature
    {
        return contract.Lapse switch
        {
            { Table: not null } => With<TableDecrements>(),
            { Dynamic: not null } => With<DynamicDecrements>(),
            _ => With<StaticDecrements>(),
        };

        ContractRule With<TLapse>()
            where TLapse : struct, IDecrements<TLapse> =>
            new Composed<ContractDate<TLiving, TDeath, TRollUp, TRatchet, TFee, TLapse>>(period =>
                new(contract, period, living(period))
            );
    }

    private sealed class Composed<TDate>(Func<int, TDate> dateAt) : ContractRule
        where TDate : struct, IContractDate
    {
        public override TResult Use<TResult>(IRuleUser<TResult> user) => user.Use(dateAt);
    }
}
