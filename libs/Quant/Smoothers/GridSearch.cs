namespace Nestor.Quant.Smoothers;

internal static class GridSearch
{
    /// <summary>
    /// The best of the whole numbers near one. While that lies on the edge of those tried, the grid is widened, up to
    /// its limits.
    /// </summary>
    public static (int Best, double Error) Minimise(int centre, int reach, int least, int most, Func<int, double> error)
    {
        centre = Math.Clamp(centre, least, most);
        Dictionary<int, double> tried = [];
        for (var (low, high) = (Math.Max(centre - reach, least), Math.Min(centre + reach, most)); ; )
        {
            foreach (int place in Enumerable.Range(low, high - low + 1).Where(place => !tried.ContainsKey(place)))
            {
                tried[place] = error(place);
            }

            // Among equals the one nearest the centre wins, so that a flat error ends the search.
            var (best, found) = tried.MinBy(each => (each.Value, Math.Abs(each.Key - centre)));
            low = best == low ? Math.Max(low - 1, least) : low;
            high = best == high ? Math.Min(high + 1, most) : high;
            if (tried.Count == high - low + 1)
            {
                return (best, found);
            }
        }
    }
}
