using System.Net;
using System.Text;

namespace Nestor.Product.Tests;

/// <summary>Stands in for a company's identity provider or trace collector, on loopback.</summary>
internal sealed class MockHttp : IDisposable
{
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
                call.Response.Close(Encoding.UTF8.GetBytes(answer(call.Request.Url, body.ToArray())), willBlock: false);
            }
        });
    }

    public string Url { get; } = $"http://127.0.0.1:{NatsServer.FreePort()}";

    public void Dispose() => listener.Close();
}
