using Nestor.Api.Text;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Services;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.Hosting.Diagnosis;

/// <summary>Checks the processes that send heartbeats: their services, their kernels and their clocks.</summary>
public static class ClusterChecks
{
    /// <summary>A lease lasts six seconds and is renewed twice a second.</summary>
    private static readonly TimeSpan MostSkew = TimeSpan.FromSeconds(2);

    private static readonly string[] Essential = [Peers.Gateway, Peers.Risk, Peers.Scenarios];
    private static readonly string[] Optional = [Peers.Metamodels, Peers.Hedging, Peers.Dashboard];

    /// <param name="processes">Those of the deployment.</param>
    public static IEnumerable<Finding> Of(IReadOnlyList<Presence> processes, Roster roster) =>
        processes.Count == 0
            ? [Warning("services", "No Nestor process is up on this broker. Start them with 'nestor serve'.")]
            : [OfServices(processes), .. OfWorkers(processes), OfClocks(processes, roster)];

    private static bool Offers(Presence process, string service) =>
        process.Service == service || process.HasAllServices;

    private static string NameOf(Presence process) => process.Machine?.Name ?? process.Worker?.Name ?? process.Service;

    private static Finding OfServices(IReadOnlyList<Presence> processes)
    {
        const string Subject = "services";
        string[] missing = [.. Essential.Concat(Optional).Where(name => !processes.Any(each => Offers(each, name)))];
        if (missing.Length == 0)
        {
            return Ok(Subject, "Every service has a replica.");
        }

        string message = $"No {Wording.Alternatives(missing)} service is up. Start each with 'nestor serve NAME'.";
        return missing.Intersect(Essential).Any() ? Fault(Subject, message) : Warning(Subject, message);
    }

    private static IEnumerable<Finding> OfWorkers(IReadOnlyList<Presence> processes)
    {
        const string Subject = "workers";
        Presence[] workers = [.. processes.Where(process => process.Slots > 0)];
        int[] driven = [.. processes.Where(each => Offers(each, Peers.Risk)).Select(each => each.KernelVersion)];
        if (workers.Length == 0)
        {
            yield return Fault(Subject, "None is up, so runs wait. Start one with 'nestor serve simulation'.");
            yield break;
        }

        foreach (int version in driven.Except(workers.Select(worker => worker.KernelVersion)))
        {
            yield return Fault(
                Subject,
                $"Risk has kernel version {version}, and no worker does. Start workers of its release."
            );
        }

        foreach (IGrouping<int, Presence> alike in workers.GroupBy(worker => worker.KernelVersion))
        {
            IEnumerable<int> widths = alike
                .Select(worker => worker.Machine?.VectorBits)
                .OfType<int>()
                .Distinct()
                .Order();
            string vectors = widths.Any()
                ? $", and vectors of {Wording.Alternatives(widths.Select(bits => $"{bits}"))} bits"
                : "";
            string pool =
                $"Kernel version {alike.Key} has {Outlines.Count(alike.Count(), "worker")}, "
                + $"with {Outlines.Count(alike.Sum(worker => worker.Slots), "thread")} in all{vectors}.";
            yield return driven.Length == 0 || driven.Contains(alike.Key)
                ? Ok(Subject, pool)
                : Warning(Subject, $"{pool} No Risk has that version, so they are idle. Replace or stop them.");
        }
    }

    private static Finding OfClocks(IReadOnlyList<Presence> processes, Roster roster)
    {
        const string Subject = "clocks";
        (Presence Process, TimeSpan Lead)[] timed =
        [
            .. processes
                .Select(process => (Process: process, Lead: roster.ClockLeadOf(process)))
                .Where(each => each.Lead is not null)
                .Select(each => (each.Process, Lead: each.Lead!.Value))
                .OrderBy(each => each.Lead),
        ];
        if (timed.Length == 0)
        {
            return Warning(
                Subject,
                "The processes do not report their clocks, which means that they are "
                    + "of version 0.1.0. Check that they run NTP."
            );
        }

        TimeSpan skew = timed[^1].Lead - timed[0].Lead;
        return skew <= MostSkew
            ? Ok(Subject, $"They agree to within {skew.TotalSeconds:0.00} s.")
            : Fault(
                Subject,
                $"That of {NameOf(timed[^1].Process)} is {skew.TotalSeconds:0.0} s ahead of that of "
                    + $"{NameOf(timed[0].Process)}, and leases need them within {MostSkew.TotalSeconds} s. Run NTP on both."
            );
    }
}
