namespace Nestor.Api;

public static class RunStates
{
    public static bool HasEnded(this RunState state) =>
        state is RunState.Succeeded or RunState.Failed or RunState.Cancelled;

    /// <summary>A run that is not pinned leaves the field out.</summary>
    public static Run WithPin(this Run run, bool isPinned)
    {
        var changed = new Run(run) { Pinned = true };
        if (!isPinned)
        {
            changed.ClearPinned();
        }

        return changed;
    }
}
