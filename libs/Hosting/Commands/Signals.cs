using System.Runtime.InteropServices;

namespace Nestor.Hosting.Commands;

/// <summary>The first Ctrl-C or SIGTERM asks the command to stop in good order; a second ends the process.</summary>
public static class Signals
{
    private static readonly CancellationTokenSource Source = new();
    private static PosixSignalRegistration[]? registrations;

    /// <summary>Signals are caught from the first use of this on.</summary>
    public static CancellationToken Stop
    {
        get
        {
            registrations ??=
            [
                PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
                PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle),
            ];
            return Source.Token;
        }
    }

    /// <summary>Whether it was Ctrl-C, which cancels a run. SIGTERM leaves the run to be resumed.</summary>
    public static bool ByUser { get; private set; }

    /// <summary>Why a server stopped by itself, if it did.</summary>
    internal static string? Failure { get; private set; }

    internal static void Fail(string cause)
    {
        Failure = cause;
        _ = Source.CancelAsync();
    }

    private static void Handle(PosixSignalContext context)
    {
        context.Cancel = !Source.IsCancellationRequested;
        ByUser = context.Signal == PosixSignal.SIGINT;
        _ = Source.CancelAsync();
    }
}
