using System.Net;
using System.Text;

namespace Nestor.Harness;

/// <summary>Stands in for a company's identity provider or trace collector, on loopback.</summary>
public sealed class MockHttp : IDisposable
{
    /// <summary>An answer of this and an address sends the caller there.</summary>
    public const string Redirect = "redirect ";

    private readonly HttpListener listener = new();

    /// <param name="answer">From the request's address and body.</param>
    public MockHttp(Func<Uri, byte[], string> answer)
    {
        listener.Prefixes.Add(Url + "/");
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                HttpListenerContext call = await listener.GetContextAsync();
                using var body = new MemoryStream();
                await call.Request.InputStream.CopyToAsync(body);
                string text = answer(call.Request.Url!, body.ToArray());
                call.Response.ContentType = "application/json";
                if (text.StartsWith(Redirect, StringComparison.Ordinal))
                {
                    call.Response.Redirect(text[Redirect.Length..]);
                }

                call.Response.Close(Encoding.UTF8.GetBytes(text), willBlock: false);
            }
        });
    }

    public string Url { get; } = $"http://127.0.0.1:{NatsServer.FreePort()}";

    public void Dispose() => listener.Close();
}
