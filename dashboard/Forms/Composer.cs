using Grpc.Core;
using Nestor.Dashboard.Client;

namespace Nestor.Dashboard.Forms;

/// <summary>Has the server check a draft as it changes, and starts it. A check of an earlier text is never shown.</summary>
public sealed class Composer : IDisposable
{
    private readonly Session session;
    private readonly Action changed;
    private readonly Starter starter = new();
    private readonly LatestCall checking = new(pause: TimeSpan.FromMilliseconds(300));
    private string? checkedText;

    public Composer(Draft draft, Session session, Action changed)
    {
        Draft = draft;
        this.session = session;
        this.changed = changed;
        draft.Changed += Follow;
        Follow();
    }

    public Draft Draft { get; }

    /// <summary>Null until the server has passed this text.</summary>
    public CheckRunResponse? Check { get; private set; }

    /// <summary>Why the server could not be asked.</summary>
    public string? Problem { get; private set; }

    public bool CanStart => Draft.CanStart && session.CanChange;

    /// <summary>Brings in what has been typed, but not yet sent.</summary>
    public Func<Task> Flush { get; set; } = () => Task.CompletedTask;

    public void Dispose()
    {
        Draft.Changed -= Follow;
        checking.Dispose();
    }

    /// <summary>Null if it did not start.</summary>
    public async Task<Run?> StartAsync()
    {
        await Flush();
        Run? run = null;
        if (CanStart)
        {
            await CallAsync(
                async () => run = await starter.StartAsync(session.Api, Draft.Spec),
                CancellationToken.None
            );
        }

        return run;
    }

    private void Follow()
    {
        if (Draft.Text != checkedText || Check is null)
        {
            checking.Cancel();
            checkedText = Draft.Text;
            Check = null;
            Problem = null;
            if (CanStart)
            {
                checking.Start(cancellation => CallAsync(() => CheckAsync(cancellation), cancellation));
            }
        }

        changed();
    }

    private async Task CheckAsync(CancellationToken cancellation)
    {
        var request = new CheckRunRequest { Spec = Draft.Spec };
        CheckRunResponse passed = await session.Api.Risk.CheckRunAsync(request, cancellationToken: cancellation);
        cancellation.ThrowIfCancellationRequested();
        Check = passed;
    }

    private async Task CallAsync(Func<Task> call, CancellationToken cancellation)
    {
        string asked = Draft.Text;
        try
        {
            await call();
        }
        catch (RpcException error) when (!cancellation.IsCancellationRequested)
        {
            if (error.StatusCode != StatusCode.InvalidArgument)
            {
                Problem = ApiClient.Explain(error);
            }
            else if (Draft.Text == asked)
            {
                Draft.ServerFaults = error.Faults();
            }
        }

        changed();
    }
}
