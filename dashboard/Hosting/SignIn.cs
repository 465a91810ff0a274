using System.Security.Claims;
using Grpc.Core;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Nestor.Dashboard.Client;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Dashboard.Hosting;

/// <summary>
/// Puts a user's API key or access token in a protected cookie. What it allows is for the gateway to say.
/// </summary>
internal static class SignIn
{
    private const string Cookies = CookieAuthenticationDefaults.AuthenticationScheme;

    public static string? ClientId { get; } = Setting.Text("NESTOR_OIDC_CLIENT_ID");

    public static void AddSignIn(this WebApplicationBuilder builder)
    {
        builder.Logging.AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error);
        builder.Services.AddDataProtection().SetApplicationName("nestor");
        builder
            .Services.AddOptions<KeyManagementOptions>()
            .Configure<IRecordStore>((keys, records) => keys.XmlRepository = new SharedKeys(records));
        AuthenticationBuilder authentication = builder
            .Services.AddAuthentication(Cookies)
            .AddCookie(cookie =>
                (cookie.Cookie.Name, cookie.ExpireTimeSpan) = ("nestor-session", TimeSpan.FromHours(12))
            );
        if (ClientId is not null)
        {
            if (!Uri.TryCreate(Setting.Text("NESTOR_JWT_AUTHORITY"), UriKind.Absolute, out Uri? given))
            {
                throw new InputException("NESTOR_OIDC_CLIENT_ID needs NESTOR_JWT_AUTHORITY.");
            }

            Uri authority = given;
            authentication.AddOpenIdConnect(oidc => Configure(oidc, authority));
        }
    }

    public static void MapSignIn(this WebApplication app)
    {
        app.MapPost("/session/key", SignInAsync);
        app.MapGet("/session/provider", (string? back) =>
            ClientId is null
                ? Results.NotFound()
                : Results.Challenge(new() { RedirectUri = Local(back) }, [OpenIdConnectDefaults.AuthenticationScheme])
        );
        app.MapPost("/session/end", async context =>
        {
            await context.SignOutAsync();
            context.Response.Redirect("/sign-in");
        });
    }

    /// <summary>The gateway has refused forms from other sites.</summary>
    private static async Task<IResult> SignInAsync(HttpRequest request, Peers peers)
    {
        IFormCollection form = request.HasFormContentType ? await request.ReadFormAsync() : FormCollection.Empty;
        string key = $"{form["key"]}".Trim();
        string back = Local(form["back"]);
        try
        {
            await new ApiClient(peers, key.All(c => c is > ' ' and <= '~') ? key : "").Gateway.GetStatusAsync(
                new GetStatusRequest()
            );
            await request.HttpContext.SignInAsync(Holder(key));
            return Results.Redirect(back);
        }
        catch (RpcException error)
        {
            string cause = error.StatusCode == StatusCode.Unavailable ? "down" : "key";
            return Results.Redirect($"/sign-in?refused={cause}&back={Uri.EscapeDataString(back)}");
        }
    }

    private static void Configure(OpenIdConnectOptions oidc, Uri authority)
    {
        oidc.Authority = authority.OriginalString;
        oidc.RequireHttpsMetadata = !authority.IsLoopback;
        oidc.ClientId = ClientId;
        oidc.ClientSecret = Setting.Text("NESTOR_OIDC_CLIENT_SECRET");

        // The provider comes back by a GET, since the gateway refuses another site's POST.
        oidc.ResponseType = "code";
        oidc.ResponseMode = "query";
        oidc.UseTokenLifetime = true;
        Array.ForEach([oidc.CorrelationCookie, oidc.NonceCookie], cookie =>
            (cookie.SameSite, cookie.SecurePolicy) = (SameSiteMode.Lax, CookieSecurePolicy.SameAsRequest)
        );
        Array.ForEach(Setting.Text("NESTOR_OIDC_SCOPE")?.Split(' ') ?? [], oidc.Scope.Add);
        oidc.Events.OnTokenValidated = validated =>
        {
            validated.Principal = Holder(validated.TokenEndpointResponse!.AccessToken);
            return Task.CompletedTask;
        };
        oidc.Events.OnRemoteFailure = failed =>
        {
            failed.Response.Redirect("/sign-in?refused=provider");
            failed.HandleResponse();
            return Task.CompletedTask;
        };
    }

    private static ClaimsPrincipal Holder(string token) =>
        new(new ClaimsIdentity([new Claim(ApiClient.TokenClaim, token)], Cookies));

    /// <summary>Never another site.</summary>
    private static string Local(string? path) =>
        path is ['/', not ('/' or '\\'), ..] && path.All(c => c is > ' ' and <= '~') ? path : "/";
}
