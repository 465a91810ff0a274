using Google.Protobuf.WellKnownTypes;

namespace Nestor.Api;

/// <summary>
/// Pages through a list, newest first. A token is the last item's place in that order, so new items do not shift later
/// pages.
/// </summary>
public static class Paging
{
    private const int DefaultSize = 50;
    private const int MostSize = 1000;
    private const int TokenLength = 16 + 12;

    public static int Size(int asked) =>
        asked < 0 ? throw FaultStatus.ToException(new Fault("page_size", "must not be negative"))
        : asked == 0 ? DefaultSize
        : Math.Min(asked, MostSize);

    /// <param name="identify">An item's time of creation, and its id of 12 hexadecimal digits.</param>
    public static (T[] Items, string NextToken) Take<T>(
        IEnumerable<T> items,
        Func<T, (Timestamp Created, string Id)> identify,
        int pageSize,
        string pageToken
    )
    {
        if (pageToken.Length is not (0 or TokenLength) || !pageToken.All(char.IsAsciiHexDigitLower))
        {
            throw FaultStatus.ToException(new Fault("page_token", "is not one that an earlier page gave"));
        }

        int size = Size(pageSize);
        T[] page =
        [
            .. items
                .Where(item => pageToken.Length == 0 || string.CompareOrdinal(Place(item), pageToken) < 0)
                .OrderByDescending(Place, StringComparer.Ordinal)
                .Take(size + 1),
        ];
        return ([.. page.Take(size)], page.Length > size ? Place(page[size - 1]) : "");

        string Place(T item) => $"{identify(item).Created.ToDateTime().Ticks:x16}{identify(item).Id}";
    }
}
