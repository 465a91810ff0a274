using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Valuation;

/// <summary>
/// The liability's derivative in each risk factor at some nodes, and the liability itself if that is wanted. Each
/// figure is a padded column with an entry for each node.
/// </summary>
public sealed class Sensitivities
{
    private readonly IReadOnlyList<RiskFactor> factors;
    private readonly double[] derivatives;
    private readonly double[] liability;
    private readonly int stride;

    /// <param name="estimates">How many estimates of each derivative there are.</param>
    public Sensitivities(IReadOnlyList<RiskFactor> factors, int nodes, int estimates = 1, bool withLiability = false)
    {
        this.factors = factors;
        Estimates = estimates;
        stride = Columns.Stride(nodes);
        derivatives = new double[estimates * factors.Count * stride];
        liability = withLiability ? new double[estimates * stride] : [];
    }

    public int Estimates { get; }

    /// <summary>How many risk factors it has room for.</summary>
    public int Factors => factors.Count;

    /// <summary>Empty unless it is wanted.</summary>
    public Span<double> Liability => liability.Length == 0 ? [] : LiabilityUnder(estimate: 0);

    /// <param name="estimate">The first is the answer. Any others measure its noise.</param>
    public Span<double> this[RiskFactor factor, int estimate = 0] => Column(PlaceOf(factor), estimate);

    /// <param name="place">The factor's.</param>
    public Span<double> Column(int place, int estimate) =>
        derivatives.AsSpan(((estimate * factors.Count) + place) * stride, stride);

    /// <summary>Each factor's column in turn.</summary>
    public Span<double> AllFactors(int estimate) =>
        derivatives.AsSpan(estimate * factors.Count * stride, factors.Count * stride);

    public Span<double> LiabilityUnder(int estimate) => liability.AsSpan(estimate * stride, stride);

    /// <summary>Fresh room for one estimate of the same figures.</summary>
    public Sensitivities OfSameShape() => new(factors, stride, estimates: 1, withLiability: liability.Length > 0);

    private int PlaceOf(RiskFactor factor)
    {
        for (int place = 0; place < factors.Count; place++)
        {
            if (factors[place] == factor)
            {
                return place;
            }
        }

        throw new ArgumentException($"The market has no factor named {factor.Name}.", nameof(factor));
    }
}
