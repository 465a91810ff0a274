using Nestor.Api;
using Nestor.Api.Text;

namespace Nestor.Risk.Endpoints;

/// <summary>Filters, sorts and pages the index of runs.</summary>
internal static class RunQuery
{
    private const int ShortestId = 6;

    private static readonly Dictionary<string, Func<RunSummary, IComparable?>> Orders = new()
    {
        ["create_time"] = run => run.CreateTime.ToDateTime(),
        ["name"] = run => run.Name.ToUpperInvariant(),
        ["state"] = run => run.State.ShortName(),
        ["value"] = run => run.Leading()?.Value ?? run.Valuation?.Value,
        ["started_by"] = run => run.StartedBy.ToUpperInvariant(),
    };

    public static ListRunsResponse Answer(IEnumerable<RunSummary> runs, ListRunsRequest request)
    {
        string[] words = request.Search.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        RunSummary[] found =
        [
            .. runs.Where(run =>
                run.Parent == request.Parent
                && (request.States.Count == 0 || request.States.Contains(run.State))
                && (!request.HasStudies || request.Studies == run.HasStudyRuns)
                && words.All(word => Matches(run, word, request.IdsByPrefix))
            ),
        ];
        if (request is { OrderBy: "", Skip: 0 })
        {
            var (page, next) = Paging.Take(found, run => (run.CreateTime, run.Id), request.PageSize, request.PageToken);
            return new ListRunsResponse
            {
                Runs = { page },
                NextPageToken = next,
                TotalSize = found.Length,
            };
        }

        string[] order = (request.OrderBy.Length > 0 ? request.OrderBy : "create_time desc").Split(' ');
        if (order is not ([_] or [_, "desc"]) || !Orders.TryGetValue(order[0], out var key))
        {
            throw FaultStatus.ToException(
                new Fault("order_by", $"must be {Wording.Alternatives(Orders.Keys)}, perhaps followed by desc")
            );
        }

        if (request.Skip < 0 || request.PageToken.Length > 0)
        {
            throw FaultStatus.ToException(
                request.Skip < 0
                    ? new Fault("skip", "must not be negative")
                    : new Fault("page_token", "cannot be used with order_by or skip")
            );
        }

        // Runs with no result come last either way.
        IOrderedEnumerable<RunSummary> known = found.OrderBy(run => key(run) is null);
        IOrderedEnumerable<RunSummary> sorted = order.Length == 2 ? known.ThenByDescending(key) : known.ThenBy(key);
        return new ListRunsResponse
        {
            Runs =
            {
                sorted
                    .ThenBy(run => run.Id, StringComparer.Ordinal)
                    .Skip(request.Skip)
                    .Take(Paging.Size(request.PageSize)),
            },
            TotalSize = found.Length,
        };
    }

    private static bool Matches(RunSummary run, string word, bool idsByPrefix)
    {
        const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
        bool isInId = idsByPrefix
            ? word.Length >= ShortestId && run.Id.StartsWith(word, AnyCase)
            : run.Id.Contains(word, AnyCase);
        return isInId
            || new[] { run.Name, run.Outline, run.Procedure, run.StartedBy }.Any(text => text.Contains(word, AnyCase));
    }
}
