using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Nestor.Hosting.Services;

/// <summary>A service, as any host sets it up.</summary>
public abstract class ServiceModule
{
    /// <summary>As in <c>nestor serve NAME</c>.</summary>
    public abstract string Name { get; }

    public abstract void Register(IServiceCollection services);

    public virtual void Map(WebApplication app, HostSettings settings) { }
}
