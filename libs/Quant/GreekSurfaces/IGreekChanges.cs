namespace Nestor.Quant.GreekSurfaces;

/// <summary>Takes a policy's hedge as the changes in its Greeks, so that the dates between them need no work.</summary>
internal interface IGreekChanges
{
    /// <param name="weight">What the change counts for in the period that starts at this date. Later it counts for 1.</param>
    /// <param name="greeks">Each factor's padded column in turn.</param>
    /// <param name="last">The same before the change. It is brought up to date.</param>
    void Add(int period, double weight, ReadOnlySpan<double> greeks, Span<double> last);
}
