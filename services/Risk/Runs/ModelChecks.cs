using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;

namespace Nestor.Risk.Runs;

/// <summary>
/// Before any simulation: a stored model must be for this contract, a source must fit, and a GPU that is asked for must
/// be there.
/// </summary>
internal sealed class ModelChecks(Peers peers)
{
    /// <summary>Returns warnings.</summary>
    /// <param name="planned">The names of a study's sources, which its rules have checked.</param>
    public async Task<IEnumerable<string>> CheckAsync(RunSpec spec, string[] planned, CancellationToken cancellation)
    {
        if (spec.Retirement?.Metamodel is { HasModel: true } stored)
        {
            await CheckStoredAsync(
                "retirement.metamodel.model",
                stored.Model,
                model => model.Misfit(spec),
                cancellation
            );
            return [];
        }

        if (!spec.Hedge.HasRule())
        {
            return await CheckMetamodelAsync(spec, planned, cancellation);
        }

        var request = new CheckPolicyRequest { Spec = spec, Planned = { planned } };
        CheckPolicyResponse found = await peers.CallAsync(Peers.Hedging, invoker =>
            new PolicyService.PolicyServiceClient(invoker).CheckPolicyAsync(request, cancellationToken: cancellation)
        );
        return
        [
            .. found.Warnings,
            .. spec.Procedure.Exact is null ? await CheckMetamodelAsync(spec.ForSurface(), planned, cancellation) : [],
        ];
    }

    private async Task<IEnumerable<string>> CheckMetamodelAsync(
        RunSpec spec,
        string[] planned,
        CancellationToken cancellation
    )
    {
        MetamodelSpec? metamodel = spec.Procedure.Metamodel();
        if (spec.Device == Device.Cuda || metamodel?.Kind.IsNetwork() == true)
        {
            var request = new CheckDeviceRequest { Device = spec.Device };
            await peers.CallAsync(Peers.Metamodels, invoker =>
                new TrainingService.TrainingServiceClient(invoker).CheckDeviceAsync(
                    request,
                    cancellationToken: cancellation
                )
            );
        }

        if (metamodel?.Transfer is not null)
        {
            var request = new CheckTransferRequest { Spec = spec, Planned = { planned } };
            return (
                await peers.CallAsync(Peers.Metamodels, invoker =>
                    new TrainingService.TrainingServiceClient(invoker).CheckTransferAsync(
                        request,
                        cancellationToken: cancellation
                    )
                )
            ).Warnings;
        }

        if (metamodel is { HasModel: true } && !planned.Contains(metamodel.Model))
        {
            await CheckStoredAsync(
                $"{spec.MetamodelPath()}.model",
                metamodel.Model,
                model => ModelFit.Refusal(model, spec),
                cancellation
            );
        }

        return [];
    }

    private async Task CheckStoredAsync(
        string field,
        string id,
        Func<Model, Fault?> misfit,
        CancellationToken cancellation
    )
    {
        if (
            (
                await peers.FindModelAsync(id, cancellation) is { } model
                    ? misfit(model)
                    : new Fault(field, $"there is no model '{id}'; see 'nestor models list'")
            ) is
            { } refusal
        )
        {
            throw FaultStatus.ToException(refusal);
        }
    }
}
