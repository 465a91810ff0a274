using System.Runtime.CompilerServices;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Risk.Books;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

/// <summary>Reads a run's large results a page at a time, or says why it has none.</summary>
internal sealed class RunTables(RunStore runs, RunLeases leases, RunLosses losses, IBlobStore blobs)
{
    public async Task<RunRecord> WithLossesAsync(string id, CancellationToken cancellation)
    {
        RunRecord record = await runs.GetAsync(id, cancellation);
        return record.Losses.Length > 0
            ? record
            : throw Missing(id, "losses", MissingResults.WhyNoLosses(leases.View(record)));
    }

    public async IAsyncEnumerable<StreamLossesResponse> LossesAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await foreach (
            StreamLossesResponse page in losses.ReadAsync(await WithLossesAsync(id, cancellation), cancellation)
        )
        {
            yield return page;
        }
    }

    public async IAsyncEnumerable<StreamPoliciesResponse> PoliciesAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        RunRecord record = await runs.GetAsync(id, cancellation);
        if (record.PolicyResults.Length == 0)
        {
            throw Missing(id, "policies", record.Run.Book is null ? "its spec has no book" : StateOf(record));
        }

        await foreach (List<BookPart> page in blobs.ReadPagesAsync<BookPart>(record.PolicyResults, cancellation))
        {
            // With Greeks, a whole page would be too large for one message.
            foreach (BookPart[] part in page.Chunk(Math.Max(page.Count / (1 + (page[0].Sensitivities.Count / 4)), 1)))
            {
                yield return new StreamPoliciesResponse { Policies = { part } };
            }
        }
    }

    public async IAsyncEnumerable<StreamCashFlowsResponse> CashFlowsAsync(
        string id,
        bool byProduct,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        RunRecord record = await runs.GetAsync(id, cancellation);
        if (MissingResults.WhyNoCashFlows(leases.View(record), byProduct) is { } cause)
        {
            throw Missing(id, "cash flows", cause);
        }

        await foreach (List<CashFlowRow> page in blobs.ReadPagesAsync<CashFlowRow>(record.CashFlows, cancellation))
        {
            CashFlowRow[] rows = [.. page.Where(row => row.Product.Length > 0 == byProduct)];
            if (rows.Length > 0)
            {
                yield return new StreamCashFlowsResponse { Rows = { rows } };
            }
        }
    }

    /// <summary>It is one page.</summary>
    public async IAsyncEnumerable<StudyResult> StudyAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        RunRecord record = await runs.GetAsync(id, cancellation);
        yield return record.Run.Study
            ?? throw Missing(id, "study", record.Run.Spec.Study is null ? "its spec has none" : StateOf(record));
    }

    private static RpcException Missing(string id, string result, string cause) =>
        new(new Status(StatusCode.FailedPrecondition, $"Run {id} has no {result}: {cause}."));

    private string StateOf(RunRecord record) => $"its state is {leases.View(record).State.ShortName()}";
}
