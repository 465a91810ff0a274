using System.Reflection;

namespace Nestor.Api;

public static class Product
{
    /// <summary>The release, and after a plus sign the commit where it was built from one.</summary>
    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
