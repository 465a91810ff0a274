using Grpc.Core;
using Nestor.Api;

namespace Nestor.Hedging.Training;

internal sealed class StrategyEndpoint(
    Trainings trainings,
    StrategyFitter fitter,
    StrategyRegistry registry,
    Devices devices
) : PolicyService.PolicyServiceBase
{
    public override async Task<CheckPolicyResponse> CheckPolicy(CheckPolicyRequest request, ServerCallContext context)
    {
        RunSpec spec = request.Spec;
        if (spec.Hedge.TrainsAgent())
        {
            devices.Check(spec.Device);
        }

        var response = new CheckPolicyResponse();
        foreach (var (field, id) in spec.Policies().Where(named => !request.Planned.Contains(named.Id)))
        {
            Model model = await registry.FindAsync(id, context.CancellationToken)
                ?? throw FaultStatus.ToException(
                    new Fault(field, $"there is no policy '{id}'; see 'nestor models list'")
                );
            if (StrategyFit.Obstacle(model.Spec, spec) is { } obstacle)
            {
                throw FaultStatus.ToException(new Fault(field, $"model {id} {obstacle}"));
            }

            if (spec.Hedge.HasPolicy)
            {
                response.Warnings.Add(StrategyFit.Departures(model, spec));
            }
        }

        return response;
    }

    public override Task<TuneBandResponse> TuneBand(TuneBandRequest request, ServerCallContext context) =>
        fitter.TuneAsync(request, context.CancellationToken);

    public override Task TrainPolicy(
        TrainPolicyRequest request,
        IServerStreamWriter<TrainPolicyResponse> responseStream,
        ServerCallContext context
    ) =>
        trainings.ServeAsync(
            request.Model.Id,
            async (report, cancellation) =>
                await registry.FindAsync(request.Model.Id, cancellation)
                ?? await fitter.FitAsync(request, report, cancellation),
            update => responseStream.WriteAsync(new TrainPolicyResponse { Update = update }, context.CancellationToken),
            context.CancellationToken
        );
}
