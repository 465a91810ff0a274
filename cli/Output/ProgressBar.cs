using System.Diagnostics;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Cli.Output;

/// <summary>Progress on standard error: one line redrawn in a terminal, and an occasional line in a log.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Cells = 24;

    /// <summary>An agent's epochs and a Greek surface's are many and short, so one in so many is shown.</summary>
    private const int ShortEpochs = 10;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double nextLogLine = 1.5;
    private int drawn;
    private int epochs;
    private int agentEpochs;
    private Epoch? first;

    public void Show(Run run)
    {
        if (run.Progress is not null)
        {
            ShowEpochs(run);
            ShowAgentEpochs(run);
        }

        double fraction = run.Progress?.Fraction ?? 0;
        int filled = (int)(fraction * Cells);
        string line =
            $"{run.Id} {new string('█', filled)}{new string('░', Cells - filled)} {(int)(fraction * 100), 3}%  "
            + (run.State == RunState.Interrupted ? "interrupted" : run.Progress?.Stage)
            + (
                run.Progress is { HasSecondsLeft: true, SecondsLeft: var left }
                    ? $", {Figures.Duration(left)} left"
                    : ""
            );
        if (!Console.IsErrorRedirected)
        {
            // A line that wraps cannot be drawn over. What is left to wait matters more than the id.
            int room = Console.WindowWidth > 3 ? Console.WindowWidth - 3 : line.Length;
            line = line[Math.Max(line.Length - room, 0)..];
            Console.Error.Write($"\r{line.PadRight(Math.Min(drawn, room))}");
            drawn = line.Length;
        }
        else if (clock.Elapsed.TotalSeconds >= nextLogLine)
        {
            Console.Error.WriteLine(line);
            nextLogLine = clock.Elapsed.TotalSeconds + Math.Clamp(clock.Elapsed.TotalSeconds / 2, 3, 60);
        }
    }

    public void Dispose() => Erase();

    private void ShowEpochs(Run run)
    {
        // A restart, or the next of auto's trials, starts a new curve.
        if (run.Progress.Curve.FirstOrDefault() is { } start && !start.Equals(first))
        {
            first = start;
            epochs = 0;
            Print(run, run.Progress.Stage.Split(", epoch")[0]);
        }

        int every = run.Spec?.UsesGreekSurface() == true ? ShortEpochs : 1;
        foreach (Epoch epoch in run.Progress.Curve.Skip(epochs))
        {
            epochs = epoch.Number;
            if (epoch.Number % every == 0)
            {
                Print(
                    run,
                    $"epoch {epoch.Number}: training error {epoch.TrainingMse:0.0000}, "
                        + $"validation error {epoch.ValidationMse:0.0000}, {Figures.Duration(epoch.Seconds)}"
                );
            }
        }
    }

    private void ShowAgentEpochs(Run run)
    {
        if (run.Progress.PolicyCurve.Count < agentEpochs)
        {
            agentEpochs = 0;
        }

        foreach (PolicyEpoch epoch in run.Progress.PolicyCurve.Skip(agentEpochs))
        {
            if (agentEpochs++ % ShortEpochs == 0)
            {
                Print(
                    run,
                    $"epoch {epoch.Number}: validation risk {Figures.Rough(epoch.Risk)}, "
                        + $"costs {Figures.Rough(epoch.Costs)}, {epoch.Episodes:N0} episodes"
                );
            }
        }
    }

    private void Print(Run run, string news)
    {
        Erase();
        Console.Error.WriteLine($"{run.Id} {news}");
    }

    private void Erase()
    {
        if (drawn > 0)
        {
            Console.Error.Write($"\r{new string(' ', drawn + 2)}\r");
        }
    }
}
