using Nestor.Api.Annuities;
using Nestor.Quant.Accounts;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Accounts;

/// <summary>
/// Adds up a job's accounts. The parts of the same scenarios come together, and each product's needs by year are kept
/// only until the last of them has come.
/// </summary>
internal sealed class AccountTotals(LossRequest request)
{
    private readonly int points = request.Run.YearEndsOf(request.Periods).Points;
    private readonly Dictionary<int, ReservePaths> open = [];

    public CashFlowSums CashFlows { get; } = new();

    /// <summary>Null unless the request asks for them.</summary>
    public ReserveNeeds? Reserves { get; } = request.Accounts is { Reserve: true } ? new ReserveNeeds(request) : null;

    /// <summary>As <see cref="OffsetAccount"/> lays them out, for all the scenarios.</summary>
    public double[] Offsets { get; } =
        new double[request.Accounts is { Offsets: true } ? request.Count * OffsetsEach(request) : 0];

    /// <param name="first">The place of the part's first scenario among the request's.</param>
    public void Add(AccountPart part, int first, int count)
    {
        CashFlows.Add(part.Product, [.. part.CashFlows]);
        for (int i = 0, start = first * OffsetsEach(request); i < part.Offsets.Count; i++)
        {
            Offsets[start + i] += part.Offsets[i];
        }

        if (Reserves is null)
        {
            return;
        }

        if (!open.TryGetValue(part.Product, out ReservePaths? paths))
        {
            paths = open[part.Product] = new ReservePaths(count, points, request.AccountEstimates);
        }

        paths.Add(first: 0, [.. part.Reserve]);
    }

    /// <summary>Called once every policy has come for the scenarios from this one.</summary>
    public void Close(int first)
    {
        Reserves?.Add(first, open);
        open.Clear();
    }

    /// <summary>Takes the trading costs of another job on the same scenarios, in place of none.</summary>
    public void AddCostsOf(AccountTotals other)
    {
        CashFlows.Add(ProductAccounts.Trading, other.CashFlows[ProductAccounts.Trading]);
        Reserves?.AddCosts(first: 0, other.Reserves!.Costs!);
    }

    private static int OffsetsEach(LossRequest request) => (1 + request.AccountEstimates) * request.Periods;
}
