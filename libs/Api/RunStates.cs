namespace Nestor.Api;

public static class RunStates
{
    public static bool HasEnded(this RunState state) =>
        state is RunState.Succeeded or RunState.Failed or RunState.Cancelled;
}
