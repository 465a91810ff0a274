using Nestor.Quant.Accounts;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;

namespace Nestor.Api.Annuities;

/// <summary>The accounts that a run wants, of one product along some scenarios.</summary>
public sealed class ProductAccounts
{
    /// <summary>In place of a product: the cost of the book's net trades, which belongs to none.</summary>
    public const int Trading = -1;

    private readonly AnnuityRun run;
    private readonly LedgerShape shape;
    private readonly CashFlowAccount? cashFlows;
    private readonly ReserveAccount? reserve;
    private readonly OffsetAccount? offsets;
    private readonly IAccount[] all;

    /// <param name="weights">Each scenario's in the cash flows.</param>
    public ProductAccounts(
        AnnuityRun run,
        AccountsWanted wanted,
        LedgerShape shape,
        Discounts discounts,
        double[] weights
    )
    {
        this.run = run;
        this.shape = shape;
        cashFlows = wanted.CashFlows ? new CashFlowAccount(shape, discounts, weights) : null;
        offsets = wanted.Offsets ? new OffsetAccount(shape, discounts) : null;
        if (wanted.Reserve)
        {
            var expenses = new Expenses(run.Spec.Reserve.Expense, run.Spec.Reserve.ExpenseShare);
            reserve = new ReserveAccount(shape, run.YearEndsOf(shape.Periods), discounts, expenses);
        }

        all = [.. new IAccount?[] { cashFlows, reserve, offsets }.OfType<IAccount>()];
    }

    /// <summary>How many numbers a part has whatever its scenarios, and how many more for each of those.</summary>
    public static (int Fixed, int Each) Size(AnnuityRun run, AccountsWanted wanted, int periods, int estimates)
    {
        int points = (wanted.Reserve ? run.YearEndsOf(periods).Points : 0) + (wanted.Offsets ? periods : 0);
        return (wanted.CashFlows ? CashFlowAccount.NumbersFor(periods) : 0, (1 + estimates) * points);
    }

    /// <summary>A ledger that posts to these accounts, and to some others.</summary>
    public ILedger Beside(params ILedger[] others) => new JointLedger([.. others, .. all]);

    /// <summary>Takes the policy whose entries come next.</summary>
    public void Start(BookPolicy policy)
    {
        PolicyTerms terms = run.Products.ProductOf(policy).TermsOf(policy);
        Array.ForEach(all, account => account.Start(terms));
    }

    /// <param name="costs">For each instrument, the share of a trade's value that is lost.</param>
    public void PostCosts(NetTrades trades, IReadOnlyList<double> costs)
    {
        for (int estimate = 0; estimate < shape.Estimates; estimate++)
        {
            for (int period = 0; period < shape.Periods; period++)
            {
                double[] paid = trades.CostsAt(period, estimate, costs);
                Array.ForEach(all, account => account.PostCosts(period, estimate, paid));
            }
        }
    }

    public AccountPart ToPart(int product) =>
        new()
        {
            Product = product,
            CashFlows = { cashFlows?.Numbers() ?? [] },
            Reserve = { reserve?.Numbers() ?? [] },
            Offsets = { offsets?.Numbers() ?? [] },
        };

    /// <summary>Adds them to an answer, which may have the same product's part for earlier scenarios.</summary>
    public void AppendTo(LossAnswer answer, int product)
    {
        AccountPart part = ToPart(product);
        if (answer.Accounts.FirstOrDefault(each => each.Product == product) is not { } earlier)
        {
            answer.Accounts.Add(part);
            return;
        }

        for (int i = 0; i < part.CashFlows.Count; i++)
        {
            earlier.CashFlows[i] += part.CashFlows[i];
        }

        earlier.Reserve.Add(part.Reserve);
        earlier.Offsets.Add(part.Offsets);
    }
}
