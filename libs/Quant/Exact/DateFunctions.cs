using Nestor.Quant.Contracts;
using Nestor.Quant.Numbers;
using Amount = Nestor.Quant.Numbers.Dual<Nestor.Quant.Numbers.Doubles>;

namespace Nestor.Quant.Exact;

/// <summary>A padded column of a figure, with a column of its derivative in ln F.</summary>
internal readonly struct DualColumn(int length)
{
    public double[] Values { get; } = new double[length];

    public double[] Tangents { get; } = new double[length];

    [MethodImpl(AggressiveInlining)]
    public void Write(int vector, Amount amount)
    {
        Doubles.Of(Values)[vector] = amount.Value;
        Doubles.Of(Tangents)[vector] = amount.Tangent;
    }
}

/// <summary>
/// What the contract's rule makes of some funds F at a date, each with a guarantee of 1 just before the ratchet.
/// </summary>
/// <param name="funds">A padded column.</param>
/// <param name="feesAlone">Whether the cash flow is the fee income, in place of the claims less that.</param>
internal sealed class DateFunctions(double[] funds, bool feesAlone = false)
{
    public DualColumn CashFlow { get; } = new(funds.Length);

    public DualColumn Persistence { get; } = new(funds.Length);

    /// <summary>G, after the ratchet.</summary>
    public DualColumn Guarantee { get; } = new(funds.Length);

    /// <summary>F⁺.</summary>
    public DualColumn Invested { get; } = new(funds.Length);

    public void Evaluate(ContractRule rule, int period) => rule.Use(new Evaluator(this, funds, period, feesAlone));

    private sealed class Evaluator(DateFunctions found, double[] funds, int period, bool feesAlone)
        : IRuleUser<DateFunctions>
    {
        [MethodImpl(AggressiveOptimization)]
        public DateFunctions Use<TDate>(Func<int, TDate> dateAt)
            where TDate : struct, IContractDate
        {
            TDate date = dateAt(period);
            ReadOnlySpan<Doubles> fund = Doubles.Read(funds);
            for (int i = 0; i < fund.Length; i++)
            {
                Account<Amount> account = default;
                account.Fund = new Amount(fund[i], tangent: fund[i]);
                account.Guarantee = new Amount(Doubles.One, Doubles.Zero);
                date.Ratchet(ref account);
                found.Guarantee.Write(i, account.Guarantee);
                found.Persistence.Write(i, date.Persistence(account.Fund, account.Guarantee));
                Amount fees = date.Fees(account);
                Amount cashFlow = date.Settle(ref account);
                found.CashFlow.Write(i, feesAlone ? fees : cashFlow);
                found.Invested.Write(i, account.Fund);
            }

            return found;
        }
    }
}
