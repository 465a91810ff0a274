using System.Net;
using Microsoft.AspNetCore.HttpOverrides;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;
using IPNetwork = System.Net.IPNetwork;

namespace Nestor.Gateway;

/// <summary>The proxies whose word is taken for a request's scheme, host and caller. Anybody can send those headers.</summary>
internal static class TrustedProxies
{
    private const string Name = "NESTOR_TRUSTED_PROXIES";

    /// <summary>Null if none is named.</summary>
    public static ForwardedHeadersOptions? Read()
    {
        const StringSplitOptions Filled = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        string[] named = Setting.Text(Name)?.Split(',', Filled) ?? [];
        if (named.Length == 0)
        {
            // With empty lists, the middleware would trust everybody.
            return null;
        }

        var options = new ForwardedHeadersOptions
        {
            ForwardedHeaders =
                ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost,
            ForwardLimit = null,
        };
        options.KnownProxies.Clear();
        options.KnownIPNetworks.Clear();
        foreach (string text in named)
        {
            options.KnownIPNetworks.Add(Parse(text));
        }

        return options;
    }

    private static IPNetwork Parse(string text)
    {
        if (IPNetwork.TryParse(text, out IPNetwork network))
        {
            return network;
        }

        // The parser would also read "10" as an address.
        return IPAddress.TryParse(text, out IPAddress? address) && (text.Contains(':') || $"{address}" == text)
            ? new IPNetwork(address, 8 * address.GetAddressBytes().Length)
            : throw new InputException($"{Name} must list IP addresses or ranges such as 10.0.0.0/8, not '{text}'.");
    }
}
