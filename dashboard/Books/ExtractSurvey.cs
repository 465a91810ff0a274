using Grpc.Core;
using Nestor.Dashboard.Client;
using Nestor.Dashboard.Forms;

namespace Nestor.Dashboard.Books;

/// <summary>Follows a draft's extract: its columns, its products, and how the mapping so far reads it.</summary>
public sealed class ExtractSurvey(Draft draft, Session session, Action changed) : IDisposable
{
    private readonly LatestCall asking = new(pause: TimeSpan.FromMilliseconds(150));
    private RunSpec? asked;

    /// <summary>Null until this file has been surveyed. While the mapping changes, it is that of the one before.</summary>
    public SurveyBookResponse? Found { get; private set; }

    public bool IsStale { get; private set; }

    /// <summary>Why the file could not be surveyed.</summary>
    public string? Problem { get; private set; }

    public void Dispose() => asking.Dispose();

    /// <summary>Asks again if anything that bears on the reading has changed.</summary>
    public void Follow()
    {
        RunSpec spec = draft.Spec;
        var bearing = new RunSpec
        {
            Market = spec.Market,
            Funds = { spec.Funds },
            Annuity = spec.Annuity,
            Book = spec.Book,
            Greeks = spec.Greeks,
        };
        if (bearing.Equals(asked))
        {
            return;
        }

        asking.Cancel();
        Found = bearing.Book?.Sha256 == asked?.Book?.Sha256 ? Found : null;
        asked = bearing;
        Problem = null;
        IsStale = bearing.Book is { HasSha256: true };
        if (IsStale)
        {
            asking.Start(cancellation => AskAsync(bearing, cancellation));
        }
    }

    private async Task AskAsync(RunSpec spec, CancellationToken cancellation)
    {
        try
        {
            SurveyBookResponse found = await session.Api.Books.SurveyBookAsync(
                new() { Spec = spec },
                cancellationToken: cancellation
            );
            cancellation.ThrowIfCancellationRequested();
            Found = found;
        }
        catch (RpcException error) when (!cancellation.IsCancellationRequested)
        {
            Found = null;
            Problem = ApiClient.Explain(error);
        }

        IsStale = false;
        changed();
    }
}
