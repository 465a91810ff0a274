using Nestor.Api.Annuities;

namespace Nestor.Risk.Annuities;

internal static class GridWork
{
    /// <summary>One date of a grid takes about as long as so many path steps.</summary>
    private const double PerDate = 2e6;

    /// <summary>
    /// The work of building one policy's valuer in a shard. A worker keeps the grid of a book of one, so that counts as
    /// none.
    /// </summary>
    public static double Of(Valuer? valuer, Book book, int term) =>
        valuer is Valuer.Grid && book.Count > 1 ? PerDate * term : 0;
}
