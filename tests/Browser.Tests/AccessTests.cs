using System.Buffers.Text;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Web;

namespace Nestor.Browser.Tests;

public class AccessTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    private const string Operator = "operator-secret-0123456789",
        Viewer = "viewer-secret-0123456789";

    [Fact]
    public async Task Over_tls_each_key_acts_as_its_user_and_a_viewer_can_change_nothing()
    {
        Certificates.Write(Sandbox, "127.0.0.1");
        (Sandbox.Environment["NESTOR_TLS_CERT"], Sandbox.Environment["NESTOR_TLS_KEY"]) = ("tls.crt", "tls.key");
        Sandbox.Environment["NESTOR_API_KEYS"] = $"pricing:operator:{Operator},audit:viewer:{Viewer}";
        await StartOwnAsync();
        await Browser.VisitAsync("/runs/new?example=valuation");
        await SignInAsync("wrong-secret-0123456789");
        await Expect(Page.GetByText("That key is not known")).ToBeVisibleAsync();
        await SignInAsync(Operator);
        await Browser.Button("Start run").ClickAsync();
        await Expect(Page.GetByText("started by pricing")).ToBeVisibleAsync();
        await Expect(Page.GetByText("Liability at period")).ToBeVisibleAsync();
        string run = Page.Url;

        await Browser.Button("Sign out").ClickAsync();
        await Page.GetByLabel("API key").WaitForAsync();
        Assert.Equal(401, (await Page.APIRequest.GetAsync($"/download/runs/{run.Split('/')[^1]}/losses")).Status);
        await Browser.VisitAsync(run);
        await SignInAsync(Viewer);
        await Expect(Page.GetByText("audit (viewer)")).ToBeVisibleAsync();
        await Expect(Browser.Button("Delete")).ToBeDisabledAsync();
        await Browser.Link("Clone and edit").ClickAsync();
        await Expect(Browser.Button("Start run")).ToBeDisabledAsync();
        await Expect(Page.GetByText("starting a run needs the operator role")).ToBeVisibleAsync();

        // The cookie is for the pages alone.
        Assert.Equal(401, (await Page.APIRequest.GetAsync("/v1/runs")).Status);
    }

    [Fact]
    public async Task The_identity_provider_signs_a_user_in_and_the_gateway_refuses_a_viewer_whatever_the_page_offers()
    {
        using var provider = new IdentityProvider(Sandbox);
        Sandbox.Environment["NESTOR_OIDC_CLIENT_ID"] = IdentityProvider.ClientId;
        await StartOwnAsync();
        await Browser.VisitAsync("/");
        await Browser.Link("Sign in with your organisation").ClickAsync();
        await Expect(Page.GetByText("validator (viewer)")).ToBeVisibleAsync();
        await Browser.Button("Run gmwb").EvaluateAsync("button => { button.disabled = false; button.click(); }");
        await Browser.VisitAsync("/runs");
        await Expect(Browser.Panel("0 runs")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task On_nats_a_page_keeps_to_one_replica_and_its_sign_in_outlives_that()
    {
        Sandbox.Environment["NESTOR_API_KEYS"] = $"pricing:operator:{Operator}";
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1, ownExecutables: true);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await cluster.Gateway.Http.GetAsync("/")).StatusCode);
        Child[] replicas = await Task.WhenAll(cluster.AddDashboardAsync(), cluster.AddDashboardAsync());
        await Wait.UntilAsync("the gateway has a dashboard", async () =>
            (await cluster.Gateway.Http.GetAsync("/")).IsSuccessStatusCode
        );
        Browser = await OpenAsync(cluster.Gateway.Url);
        await Browser.VisitAsync("/");
        await SignInAsync(Operator);
        await Expect(Browser.Panel("Services"))
            .ToContainTextAsync(new Regex(@"metamodels\s*down\s*0\s*hedging\s*down\s*0\s*dashboard\s*healthy\s*2"));
        await Expect(Browser.Panel("Workers")).ToContainTextAsync("0 of 1");
        await Browser.Link("Models").ClickAsync();
        await Expect(Page.GetByText("No metamodels service answers")).ToBeVisibleAsync();
        Assert.Empty(Browser.Problems);

        Array.ForEach(replicas, replica => replica.Signal("KILL"));
        await Expect(Page.GetByText("The connection to the server is lost")).ToBeVisibleAsync();
        await cluster.AddDashboardAsync();
        await Wait.UntilAsync("only the new replica is left", async () => (await Page.APIRequest.GetAsync("/runs")).Ok);
        await using (Harness.Browser again = await OpenAsync(cluster.Gateway.Url))
        {
            await again.Page.Context.AddCookiesAsync(
                (await Page.Context.CookiesAsync()).Select(cookie => new Microsoft.Playwright.Cookie
                {
                    Name = cookie.Name,
                    Value = cookie.Value,
                    Url = cluster.Gateway.Url,
                })
            );
            await again.VisitAsync("/runs");
            await Expect(again.Panel("0 runs")).ToBeVisibleAsync();
        }

        // The lost connection is in the console, as it should be.
        await Page.CloseAsync();
        Browser.Problems.Clear();
    }

    private async Task SignInAsync(string key)
    {
        await Page.GetByLabel("API key").FillAsync(key);
        await Page.GetByLabel("API key").PressAsync("Enter");
    }
}
