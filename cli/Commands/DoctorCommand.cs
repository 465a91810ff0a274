using System.CommandLine;
using System.Net;
using Microsoft.Extensions.Logging.Abstractions;
using Nestor.Api.Text;
using Nestor.Cli.Output;
using Nestor.Gateway;
using Nestor.Hosting.Diagnosis;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Services;
using Nestor.Risk.Runs;
using Nestor.TrainingHost;

namespace Nestor.Cli.Commands;

/// <summary>Starts no services of its own, since they do not start on a store that needs fixing.</summary>
internal sealed class DoctorCommand : Command
{
    /// <summary>Every process sends a heartbeat each second.</summary>
    private static readonly TimeSpan Listening = TimeSpan.FromSeconds(2.5);

    private readonly Option<bool> verify = new("--verify")
    {
        Description = "Read every stored blob, and check its hash",
    };

    public DoctorCommand()
        : base("doctor", "Check this machine, a broker or a running server, and say what to fix")
    {
        foreach (Option option in (Option[])[Flags.Server, Flags.Nats, verify, Flags.Json])
        {
            Add(option);
        }

        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<IEnumerable<Finding>> OfBrokerAsync(string url, bool verify)
    {
        await using var broker = new Broker(url, NullLogger<Broker>.Instance);
        try
        {
            await broker.ConnectAsync(Signals.Stop, patience: TimeSpan.FromSeconds(3));
            var roster = new Roster(broker);
            await roster.StartAsync(Signals.Stop);
            List<Finding> ofBroker = await BrokerChecks.OfAsync(broker, verify, Signals.Stop);
            await Task.Delay(Listening, Signals.Stop);
            Presence[] others = [.. roster.Alive.Where(process => process.Instance != roster.Self.Instance)];
            return [.. ofBroker, .. ClusterChecks.Of(others, roster)];
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            return [Verdicts.Fault("broker", error.Message)];
        }
    }

    /// <summary>Those that only a server reads, and that would stop it from starting.</summary>
    private static IEnumerable<Finding> OfSettings()
    {
        Func<object>[] readers =
        [
            () => new RunPolicy(),
            () => new LogSettings(),
            () => new SecuritySettings(IPAddress.Loopback),
        ];
        return readers.Select(FaultOf).OfType<Finding>();

        static Finding? FaultOf(Func<object> read)
        {
            try
            {
                read();
                return null;
            }
            catch (InputException error)
            {
                return Verdicts.Fault("settings", error.Message);
            }
        }
    }

    private static string Text(IReadOnlyList<Finding> findings)
    {
        int faults = findings.Count(finding => finding.Verdict == Verdict.Fault);
        int warnings = findings.Count(finding => finding.Verdict == Verdict.Warning);
        string summary =
            faults + warnings == 0
                ? "Nothing needs fixing."
                : $"Found {Outlines.Count(faults, "fault")} and {Outlines.Count(warnings, "warning")}.";
        return TextLayout.Sections(findings.Select(Line), [summary]);

        static string Line(Finding finding) =>
            TextLayout.Labelled(
                finding.Verdict.ShortName(),
                $"{Wording.Capitalised(finding.Subject)}: {finding.Message}"
            );
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var report = new DiagnoseResponse { Findings = { await FindAsync(parsed) } };
        Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(report) : Text(report.Findings));
        return report.Findings.Any(finding => finding.Verdict == Verdict.Fault) ? ExitCodes.Failure : ExitCodes.Success;
    }

    private async Task<IEnumerable<Finding>> FindAsync(ParseResult parsed)
    {
        bool verifies = parsed.GetValue(verify);
        if (parsed.GetValue(Flags.Server) is not null)
        {
            if (parsed.GetValue(Flags.Nats) is not null)
            {
                throw new InputException("Give --server or --nats, not both: a server checks its own broker.");
            }

            await using Connection connection = await parsed.ConnectAsync();
            var request = new DiagnoseRequest { Verify = verifies };
            return (await connection.Operations.DiagnoseAsync(request, cancellationToken: Signals.Stop)).Findings;
        }

        var settings = new HostSettings();
        IEnumerable<Finding> ofStore = parsed.BrokerUrl() is { } url
            ? await OfBrokerAsync(url, verifies)
            : await FolderChecks.OfAsync(settings.DataFolder, verifies, Signals.Stop);
        return
        [
            .. MachineChecks.Of(settings),
            .. OfSettings(),
            .. ofStore,
            .. await TorchChecks.OfAsync(new Devices()),
        ];
    }
}
