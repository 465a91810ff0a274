namespace Nestor.Dashboard.Client;

/// <summary>A call that waits out the typing, and that a later call or the page's end cancels.</summary>
internal sealed class LatestCall(TimeSpan pause) : IDisposable
{
    private CancellationTokenSource? pending;

    public void Start(Func<CancellationToken, Task> call)
    {
        Cancel();
        pending = new CancellationTokenSource();
        _ = AfterPauseAsync(call, pending.Token);
    }

    public void Cancel()
    {
        pending?.Cancel();
        pending?.Dispose();
        pending = null;
    }

    public void Dispose() => Cancel();

    private async Task AfterPauseAsync(Func<CancellationToken, Task> call, CancellationToken cancellation)
    {
        await Task.Delay(pause, cancellation);
        await call(cancellation);
    }
}
