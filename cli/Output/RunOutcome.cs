using Nestor.Api.Text;

namespace Nestor.Cli.Output;

internal static class RunOutcome
{
    /// <summary>Prints a run that a command has waited for, writes its files, and returns the exit code.</summary>
    public static async Task<int> ReportAsync(Connection connection, Run run, bool json, ResultFiles files)
    {
        bool succeeded = run.State == RunState.Succeeded;
        if (json || succeeded)
        {
            Console.WriteLine(json ? MessageWriter.ToJson(run) : RunText.Summary(run));
        }

        // Whoever pipes the JSON on still sees the warnings.
        foreach (
            string line in !succeeded ? [RunText.Unfinished(run)]
            : json ? run.Warnings.Select(warning => $"Warning: {warning}")
            : []
        )
        {
            Console.Error.WriteLine(Wording.Printable(line));
        }

        if (succeeded)
        {
            await files.WriteAsync(connection, run);
        }

        return succeeded ? ExitCodes.Success : ExitCodes.Failure;
    }
}
