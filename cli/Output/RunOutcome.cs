using Nestor.Api.Text;

namespace Nestor.Cli.Output;

internal static class RunOutcome
{
    /// <summary>Prints a run that a command has waited for, writes its files, and returns the exit code.</summary>
    public static async Task<int> ReportAsync(Connection connection, Run run, bool json, ResultFiles? files)
    {
        bool succeeded = run.State == RunState.Succeeded;
        if (json || succeeded)
        {
            Console.WriteLine(json ? MessageWriter.ToJson(run) : RunText.Summary(run));
        }

        if (!succeeded)
        {
            Console.Error.WriteLine(Wording.Printable(RunText.Unfinished(run)));
            return ExitCodes.Failure;
        }

        // Whoever pipes the JSON on still sees the warnings.
        foreach (string warning in json ? run.Warnings : [])
        {
            Console.Error.WriteLine(Wording.Printable($"Warning: {warning}"));
        }

        await (files?.WriteAsync(connection, run) ?? Task.CompletedTask);
        return ExitCodes.Success;
    }
}
