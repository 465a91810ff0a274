using System.Collections.Concurrent;
using System.IO.Compression;
using System.Reflection;
using Microsoft.AspNetCore.StaticFiles;

namespace Nestor.Dashboard.Hosting;

/// <summary>Serves the scripts and styles that are embedded in this assembly.</summary>
internal static class Assets
{
    private static readonly Assembly Own = typeof(Assets).Assembly;
    private static readonly ConcurrentDictionary<string, byte[]> Compressed = new();

    /// <summary>The address changes with each build, so a browser may keep what it has for good.</summary>
    public static string Url(string name) => $"assets/{name}?v={Own.ManifestModule.ModuleVersionId:N}";

    public static void MapAssets(this WebApplication app) =>
        app.MapGet("/assets/{**name}", (string name, HttpContext context) =>
        {
            if (
                Own.GetManifestResourceStream($"assets/{name}") is not { } content
                || !new FileExtensionContentTypeProvider().TryGetContentType(name, out string? type)
            )
            {
                return Results.NotFound();
            }

            context.Response.Headers.CacheControl = "public, max-age=31536000, immutable";
            context.Response.Headers.Vary = "Accept-Encoding";
            if (!context.Request.GetTypedHeaders().AcceptEncoding.Any(encoding => encoding.Value == "gzip"))
            {
                return Results.Stream(content, type);
            }

            context.Response.Headers.ContentEncoding = "gzip";
            return Results.Bytes(Compressed.GetOrAdd(name, _ => Compress(content)), type);
        });

    private static byte[] Compress(Stream content)
    {
        using var bytes = new MemoryStream();
        using (var zip = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            content.CopyTo(zip);
        }

        return bytes.ToArray();
    }
}
