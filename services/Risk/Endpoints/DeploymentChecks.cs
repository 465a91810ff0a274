using Grpc.Core;
using Nestor.Hosting.Diagnosis;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Services;

namespace Nestor.Risk.Endpoints;

/// <summary>Checks the deployment that this process is part of.</summary>
/// <param name="broker">With the roster, null on a data folder.</param>
internal sealed class DeploymentChecks(HostSettings settings, Peers peers, Broker? broker = null, Roster? roster = null)
{
    public async Task<List<Finding>> RunAsync(bool verify, CancellationToken cancellation)
    {
        List<Finding> findings = settings.Role == HostRole.Member ? [] : [.. MachineChecks.Of(settings)];
        if (broker is null || roster is null)
        {
            findings.AddRange(await FolderChecks.OfAsync(settings.DataFolder, verify, cancellation));
        }
        else
        {
            findings.AddRange(await BrokerChecks.OfAsync(broker, verify, cancellation));
            findings.AddRange(ClusterChecks.Of(roster.Alive, roster));
        }

        IEnumerable<(string Service, string Address)> trainers = new[] { Peers.Metamodels, Peers.Hedging }
            .SelectMany(peers.AddressesOf, (service, address) => (service, address))
            .DistinctBy(each => each.address);
        foreach (var (service, address) in trainers)
        {
            findings.AddRange(await OfTrainerAsync(service, address, cancellation));
        }

        return findings;
    }

    private async Task<IEnumerable<Finding>> OfTrainerAsync(
        string service,
        string address,
        CancellationToken cancellation
    )
    {
        string place = settings.Role == HostRole.Member ? $"In {service} at {new Uri(address).Authority}: " : "";
        try
        {
            CheckTorchResponse found = await new TorchService.TorchServiceClient(
                peers.InvokerFor(address)
            ).CheckTorchAsync(new CheckTorchRequest(), cancellationToken: cancellation);
            return found.Findings.Select(finding => new Finding(finding) { Message = place + finding.Message });
        }
        catch (RpcException error) when (!cancellation.IsCancellationRequested)
        {
            return [Verdicts.Fault("libtorch", $"{place}the check did not finish. {error.Status.Detail} See its log.")];
        }
    }
}
