using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Nestor.Harness;

/// <summary>A real process, with what it has printed. Disposing kills it.</summary>
public sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new(),
        error = new();
    private readonly Task reading;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public Child(
        string program,
        IEnumerable<string> arguments,
        IEnumerable<(string Name, string Value)>? environment = null,
        string? folder = null
    )
    {
        // A shell starts background jobs with Ctrl-C ignored, and children would inherit that.
        ProcessStartInfo start = OperatingSystem.IsLinux()
            ? new("env", ["--default-signal=INT", program, .. arguments])
            : new(program, arguments);
        (start.RedirectStandardOutput, start.RedirectStandardError, start.WorkingDirectory) = (true, true, folder);
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        reading = Task.WhenAll(Collect(process.StandardOutput, output), Collect(process.StandardError, error));
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public int ExitCode => process.ExitCode;

    public string Output => Read(output);

    public string Error => Read(error);

    /// <summary>From start to exit.</summary>
    public double Seconds => clock.Elapsed.TotalSeconds;

    public JsonNode Json => JsonNode.Parse(Output)!;

    public async Task<Child> ExitAsync(TimeSpan? deadline = null)
    {
        try
        {
            await Task.WhenAll(process.WaitForExitAsync(), reading).WaitAsync(deadline ?? Wait.Deadline);
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"The process did not end: {Output}{Error}");
        }

        clock.Stop();
        return this;
    }

    public async Task<Child> SucceedAsync(TimeSpan? deadline = null) =>
        (await ExitAsync(deadline)).ExitCode == 0
            ? this
            : throw new InvalidOperationException($"Exit code {ExitCode}: {Error}{Output}");

    /// <summary>Waits for the pattern in what is printed, and returns its first group.</summary>
    public async Task<string> PrintsAsync(string pattern)
    {
        await Wait.UntilAsync($"'{pattern}' is printed", () =>
            reading.IsCompleted || Regex.IsMatch(Output + Error, pattern)
        );
        return Regex.Match(Output + Error, pattern) is { Success: true } match
            ? match.Groups[1].Value
            : throw new InvalidOperationException($"It ended without '{pattern}': {Output}{Error}");
    }

    /// <param name="signal">Such as INT, TERM, KILL or STOP.</param>
    public void Signal(string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private static async Task Collect(StreamReader source, StringBuilder text)
    {
        char[] buffer = new char[4096];
        while (await source.ReadAsync(buffer) is > 0 and var length)
        {
            lock (text)
            {
                text.Append(buffer, 0, length);
            }
        }
    }
}
