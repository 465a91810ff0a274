[assembly: AssemblyFixture(typeof(Nestor.Product.Tests.SharedServer))]

namespace Nestor.Product.Tests;

/// <summary>
/// One `nestor up` for the tests that need no store of their own. A command that uses it starts no services, and finds
/// the kernels compiled already.
/// </summary>
public sealed class SharedServer : IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly Lazy<Server> server;

    public SharedServer() => server = new(() => Server.UpAsync(sandbox).GetAwaiter().GetResult());

    /// <summary>Sends every command of a test's sandbox to the server.</summary>
    public void Serve(Sandbox client) => client.Server = server.Value.Url;

    public void Dispose()
    {
        if (server.IsValueCreated)
        {
            server.Value.Dispose();
        }

        sandbox.Dispose();
    }
}
