[assembly: AssemblyFixture(typeof(SharedServer))]

namespace Nestor.Product.Tests;

/// <summary>
/// Its commands go to the shared server, whose store has other tests' runs and models too. A test that lists or
/// deletes them calls <see cref="SandboxTest.UseOwnServerAsync"/> first.
/// </summary>
public abstract class SharedServerTest : SandboxTest
{
    protected SharedServerTest(SharedServer shared) => Sandbox.Server = shared.Server;

    /// <summary>Each command from now on starts the services itself, on the sandbox's folder and environment.</summary>
    protected void UseNoServer() => Sandbox.Server = null;
}
