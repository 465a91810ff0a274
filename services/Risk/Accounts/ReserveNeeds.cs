using Nestor.Api.Annuities;
using Nestor.Quant.Accounts;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Accounts;

/// <summary>A book's need for starting assets by scenario and year, and each product's where the book's is greatest.</summary>
internal sealed class ReserveNeeds(LossRequest request)
{
    private readonly Dictionary<int, ProductNeeds> products = [];

    /// <summary>With the trading costs.</summary>
    public ReservePaths Paths { get; } = NewPaths(request);

    /// <summary>The part of those that is trading costs; null where there are none.</summary>
    public ReservePaths? Costs { get; private set; }

    /// <param name="parts">Of some consecutive scenarios, by product.</param>
    public void Add(int first, Dictionary<int, ReservePaths> parts)
    {
        if (parts.Remove(ProductAccounts.Trading, out ReservePaths? costs))
        {
            AddCosts(first, costs);
        }

        foreach (var (product, part) in parts)
        {
            Paths.Add(first, part.Numbers);
            if (!products.ContainsKey(product))
            {
                products[product] = new(new double[request.Count], new double[request.Count], part.SurrenderValue);
            }
        }

        for (int i = 0; i < parts.Values.FirstOrDefault()?.Scenarios; i++)
        {
            int hedged = Paths.Peak(first + i, estimate: 0);
            int unhedged = Paths.Peak(first + i, estimate: null);
            foreach (var (product, part) in parts)
            {
                products[product].Hedged[first + i] = part.Needs(i, estimate: 0)[hedged];
                products[product].Unhedged[first + i] = part.Needs(i, estimate: null)[unhedged];
            }
        }
    }

    public void AddCosts(int first, ReservePaths costs)
    {
        Costs ??= NewPaths(request);
        Costs.Add(first, costs.Numbers);
        Paths.Add(first, costs.Numbers);
    }

    public ScenarioReserves ToReserves() =>
        new(Paths.Reserves(estimate: 0), Paths.Reserves(estimate: null), products)
        {
            Halves = request.FirstHalfShare is { } share ? (Paths.Reserves(1), Paths.Reserves(2), share) : null,
            SurrenderValue = Paths.SurrenderValue,
            Needs = this,
        };

    private static ReservePaths NewPaths(LossRequest request) =>
        new(request.Count, request.Run.YearEndsOf(request.Periods).Points, request.AccountEstimates);
}
