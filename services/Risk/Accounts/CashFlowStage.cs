using Nestor.Api.Annuities;
using Nestor.Hosting.Storage;
using Nestor.Quant.Accounts;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Accounts;

/// <summary>
/// Sets the tail's cash flows beside the mean ones, which came with the losses. The tail is known only once every loss
/// is, so its scenarios are projected again.
/// </summary>
/// <param name="request">Like the one that will give the tail's losses.</param>
internal sealed class CashFlowStage(LossRequest request, IBlobStore blobs)
{
    private readonly ConditionalValueAtRisk tail = new(request.Run.Spec.CashFlows.Tail);

    public Effort Effort => new(request.Book.Sum(term => request.WorkOf(term, Scenarios)), request.Effort.Threads);

    public double PathSteps => Scenarios * request.PathStepsEach;

    private double Scenarios => Math.Ceiling(request.Count * (1 - tail.Level));

    /// <summary>Projects some scenarios again, and returns their weighted cash flows with what was spent.</summary>
    public static async Task<(CashFlowSums Sums, Job[] Jobs)> ProjectAsync(
        RunContext context,
        string stage,
        LossOrigin origin,
        Dictionary<int, double> weights
    )
    {
        Task<LossJob> RunAsync(LossRequest losses) =>
            context.RunAsync(
                LossJob.For(
                    stage,
                    losses with
                    {
                        Scenarios = [.. weights.Keys.Order()],
                        Accounts = new AccountsWanted { CashFlows = true },
                        CashFlowWeights = weights,
                        NoiseOfOnePath = false,
                    }
                )
            );

        LossJob job = await RunAsync(origin.Hedged);
        if (origin.Costs is null)
        {
            return (job.Accounts.CashFlows, [job]);
        }

        LossJob costs = await RunAsync(origin.Costs);
        job.Accounts.AddCostsOf(costs.Accounts);
        return (job.Accounts.CashFlows, [job, costs]);
    }

    /// <summary>Adds the summary to the result, stores every date, and returns what was spent.</summary>
    public async Task<Job[]> AddAsync(RunContext context, LossEstimate estimate)
    {
        var (inTail, jobs) = await ProjectAsync(context, "cash-flows", estimate.Origin!, tail.Weights(estimate.Losses));
        ProductShare[] products = ProductShare.Of(context.Run);
        CashFlowRow[][] byProduct = [.. products.Select(product => RowsOf(product, estimate.CashFlows!, inTail))];
        CashFlowRow[] whole =
        [
            .. Enumerable.Range(0, request.Periods + 1).Select(t => Sum("", [.. byProduct.Select(rows => rows[t])])),
        ];

        // What is paid at date 0 counts in the first year.
        YearEnds years = request.Run.YearEndsOf(request.Periods);
        var byYear = whole.GroupBy(row => Math.Max(years.PointOf(row.Period), 1));
        CashFlowRow[][] named = request.Run.IsBook ? byProduct : [];
        context.Run.CashFlows = new CashFlowResult
        {
            TailLevel = tail.Level,
            Years = { byYear.Select(year => Sum("", [.. year])) },
            Products = { named.Select(rows => Sum(rows[0].Product, rows)) },
        };
        context.Record.CashFlows = await blobs.PutEachAsync(
            [.. whole, .. named.SelectMany(rows => rows)],
            context.Cancellation
        );
        return jobs;
    }

    /// <summary>Flows add up over all the rows, and the policies and the fund over those of the last date.</summary>
    private static CashFlowRow Sum(string product, CashFlowRow[] rows)
    {
        int last = rows[^1].Period;
        CashFlows Of(Func<CashFlowRow, CashFlows> part) =>
            new()
            {
                PoliciesInForce = rows.Where(row => row.Period == last).Sum(row => part(row).PoliciesInForce),
                Fund = rows.Where(row => row.Period == last).Sum(row => part(row).Fund),
                DeathClaims = rows.Sum(row => part(row).DeathClaims),
                LivingClaims = rows.Sum(row => part(row).LivingClaims),
                Fees = rows.Sum(row => part(row).Fees),
                HedgeGain = rows.Sum(row => part(row).HedgeGain),
                TradingCosts = rows.Sum(row => part(row).TradingCosts),
                LiabilityAtHorizon = rows.Sum(row => part(row).LiabilityAtHorizon),
                DiscountedLoss = rows.Sum(row => part(row).DiscountedLoss),
            };
        return new CashFlowRow
        {
            Product = product,
            Period = last,
            Mean = Of(row => row.Mean),
            Tail = Of(row => row.Tail),
        };
    }

    /// <summary>The cost of the net trades belongs to no product, and is shared by their sizes.</summary>
    private static CashFlows FlowsOf(ProductShare product, CashFlowSums sums, int period)
    {
        double Item(CashFlowItem item)
        {
            int place = (period * CashFlowAccount.Items) + (int)item;
            return sums[product.Place]![place] + (product.Share * sums[ProductAccounts.Trading]?[place] ?? 0);
        }

        return new CashFlows
        {
            PoliciesInForce = Item(CashFlowItem.PoliciesInForce),
            Fund = Item(CashFlowItem.Fund),
            DeathClaims = Item(CashFlowItem.DeathClaims),
            LivingClaims = Item(CashFlowItem.LivingClaims),
            Fees = Item(CashFlowItem.Fees),
            HedgeGain = Item(CashFlowItem.HedgeGain),
            TradingCosts = Item(CashFlowItem.TradingCosts),
            LiabilityAtHorizon = Item(CashFlowItem.LiabilityAtHorizon),
            DiscountedLoss = Item(CashFlowItem.DiscountedLoss),
        };
    }

    private CashFlowRow[] RowsOf(ProductShare product, CashFlowSums mean, CashFlowSums inTail)
    {
        CashFlowRow RowAt(int period) =>
            new()
            {
                Product = product.Name,
                Period = period,
                Mean = FlowsOf(product, mean, period),
                Tail = FlowsOf(product, inTail, period),
            };
        return [.. Enumerable.Range(0, request.Periods + 1).Select(RowAt)];
    }
}
