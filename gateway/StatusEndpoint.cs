using Grpc.Core;
using Nestor.Api;

namespace Nestor.Gateway;

internal sealed class StatusEndpoint(Backends backends, SecuritySettings security) : GatewayService.GatewayServiceBase
{
    public override Task<GetStatusResponse> GetStatus(GetStatusRequest request, ServerCallContext context) =>
        DescribeAsync(context.GetHttpContext());

    public async Task<GetStatusResponse> DescribeAsync(HttpContext context) =>
        new()
        {
            Version = Product.Version,
            Caller = context.Features.Get<Caller>()!.Name,
            CanChange = context.Features.Get<Caller>()!.Role == Role.Operator,
            Authenticated = !security.IsOpen,
            Services = { await backends.HealthAsync(context.RequestAborted) },
        };
}
