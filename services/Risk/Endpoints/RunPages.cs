using Nestor.Api;

namespace Nestor.Risk.Endpoints;

/// <summary>Pages through runs, newest first. A token is the last run's place in that order, so new runs do not shift later pages.</summary>
internal static class RunPages
{
    private const int DefaultSize = 50, MostSize = 1000, TokenLength = 16 + 12;

    public static ListRunsResponse Take(IEnumerable<RunSummary> runs, ListRunsRequest request)
    {
        if (request.PageSize < 0)
        {
            throw FaultStatus.ToException(new Fault("page_size", "must not be negative"));
        }

        if (request.PageToken.Length is not (0 or TokenLength) || !request.PageToken.All(char.IsAsciiHexDigitLower))
        {
            throw FaultStatus.ToException(new Fault("page_token", "is not one that an earlier page gave"));
        }

        int size = request.PageSize == 0 ? DefaultSize : Math.Min(request.PageSize, MostSize);
        RunSummary[] page = [.. runs
            .Where(run => request.PageToken.Length == 0 || string.CompareOrdinal(Place(run), request.PageToken) < 0)
            .OrderByDescending(Place, StringComparer.Ordinal).Take(size + 1)];
        return new ListRunsResponse { Runs = { page.Take(size) }, NextPageToken = page.Length > size ? Place(page[size - 1]) : "" };
    }

    private static string Place(RunSummary run) => $"{run.CreateTime.ToDateTime().Ticks:x16}{run.Id}";
}
