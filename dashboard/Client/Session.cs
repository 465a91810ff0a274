using Grpc.Core;
using Microsoft.AspNetCore.Components.Authorization;
using MudBlazor;
using Nestor.Hosting.Services;

namespace Nestor.Dashboard.Client;

/// <summary>The user of one open page.</summary>
public sealed class Session(Peers peers, AuthenticationStateProvider authentication, ISnackbar snackbar)
{
    public ApiClient Api { get; private set; } = new(peers, null);

    /// <summary>Null until <see cref="OpenAsync"/> has succeeded.</summary>
    public GetStatusResponse? Status { get; private set; }

    /// <summary>Only for what is shown: the gateway is what refuses.</summary>
    public bool CanChange => Status?.CanChange == true;

    public async Task<GetStatusResponse> OpenAsync(CancellationToken cancellation)
    {
        Api = new ApiClient(
            peers,
            (await authentication.GetAuthenticationStateAsync()).User.FindFirst(ApiClient.TokenClaim)?.Value
        );
        return Status = await Api.Gateway.GetStatusAsync(new GetStatusRequest(), cancellationToken: cancellation);
    }

    /// <summary>Makes a change, and tells the user if it is refused.</summary>
    public async Task TryAsync(Func<ApiClient, Task> change)
    {
        try
        {
            await change(Api);
        }
        catch (RpcException error)
        {
            snackbar.Add(ApiClient.Explain(error), Severity.Error);
        }
    }
}
