using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Routing;

namespace Nestor.Dashboard.Parts;

/// <summary>A view that follows the whole query of its address.</summary>
public abstract class AddressedView : ComponentBase, IDisposable
{
    [Inject]
    public required NavigationManager Navigation { get; set; }

    public void Dispose()
    {
        Navigation.LocationChanged -= Moved;
        GC.SuppressFinalize(this);
    }

    protected override void OnInitialized() => Navigation.LocationChanged += Moved;

    private void Moved(object? sender, LocationChangedEventArgs moved) => _ = InvokeAsync(StateHasChanged);
}
