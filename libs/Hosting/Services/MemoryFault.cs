namespace Nestor.Hosting.Services;

public static class MemoryFault
{
    public const string Message =
        "There was not enough memory. Use fewer scenarios or a smaller network, or give the process more memory.";

    /// <summary>Whether it comes from running out of memory, here or in libtorch.</summary>
    public static bool IsOutOfMemory(this Exception? error) =>
        error is not null
        && (
            error is OutOfMemoryException
            || error.Message.Contains("can't allocate memory", StringComparison.Ordinal)
            || error.InnerException.IsOutOfMemory()
        );

    /// <summary>What to tell a user.</summary>
    public static string Cause(this Exception error) => error.IsOutOfMemory() ? Message : error.Message;
}
