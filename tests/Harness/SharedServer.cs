namespace Nestor.Harness;

/// <summary>
/// One `nestor up` for the tests that need no store of their own. It starts at its first use, and has its kernels and
/// pages compiled already for every test after that.
/// </summary>
public sealed class SharedServer : IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly Lazy<Server> server;

    public SharedServer() => server = new(() => Server.UpAsync(sandbox).GetAwaiter().GetResult());

    public Server Server => server.Value;

    public void Dispose()
    {
        if (server.IsValueCreated)
        {
            server.Value.Dispose();
        }

        sandbox.Dispose();
    }
}
