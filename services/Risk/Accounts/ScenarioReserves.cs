using Nestor.Quant.Measures;

namespace Nestor.Risk.Accounts;

/// <summary>A product's part in each scenario's reserve, before trading costs.</summary>
internal sealed record ProductNeeds(double[] Hedged, double[] Unhedged, double SurrenderValue);

/// <summary>Each scenario's reserve, with the run's hedge and with none.</summary>
/// <param name="Products">By their places among the result's.</param>
internal sealed record ScenarioReserves(double[] Hedged, double[] Unhedged, Dictionary<int, ProductNeeds> Products)
{
    public required double SurrenderValue { get; init; }

    /// <summary>From each half of the inner samples, with the first's share of them; null if there are no halves.</summary>
    public (double[] First, double[] Second, double Share)? Halves { get; init; }

    /// <summary>What they are the greatest of; null once some have been replaced.</summary>
    public ReserveNeeds? Needs { get; init; }

    public InnerNoise? Noise() => Halves is var (first, second, share) ? new InnerNoise(first, second, share) : null;

    /// <summary>A copy in which some scenarios have better figures. The reserves with no hedge need none.</summary>
    public ScenarioReserves With(int[] scenarios, ScenarioReserves better)
    {
        double[] Overlaid(double[] all, double[] some)
        {
            double[] figures = [.. all];
            foreach (var (scenario, figure) in scenarios.Zip(some))
            {
                figures[scenario] = figure;
            }

            return figures;
        }

        ProductNeeds Improved(int product) =>
            Products[product] with
            {
                Hedged = Overlaid(Products[product].Hedged, better.Products[product].Hedged),
            };
        return this with
        {
            Hedged = Overlaid(Hedged, better.Hedged),
            Products = Products.Keys.ToDictionary(product => product, Improved),
            Halves = better.Halves is var (first, second, share)
                ? (Overlaid(Halves?.First ?? Hedged, first), Overlaid(Halves?.Second ?? Hedged, second), share)
                : null,
            Needs = null,
        };
    }
}
