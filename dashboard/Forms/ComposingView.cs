using Microsoft.AspNetCore.Components;
using Microsoft.JSInterop;
using Nestor.Dashboard.Client;

namespace Nestor.Dashboard.Forms;

/// <summary>A view that edits a draft and starts it. The browser's tab keeps the draft until then.</summary>
public abstract class ComposingView : ComponentBase, IDisposable
{
    private string original = "";

    [Parameter, EditorRequired]
    public required Draft Draft { get; set; }

    /// <summary>What the tab keeps the draft under.</summary>
    [Parameter, EditorRequired]
    public required string Address { get; set; }

    [Inject]
    public required Session Session { get; set; }

    [Inject]
    public required NavigationManager Navigation { get; set; }

    [Inject]
    public required IJSRuntime Js { get; set; }

    /// <summary>Null until any draft that was left here is back.</summary>
    protected Composer? Composer { get; private set; }

    protected bool IsRestored { get; private set; }

    public void Dispose()
    {
        Draft.Changed -= Keep;
        Composer?.Dispose();
        Leave();
        GC.SuppressFinalize(this);
    }

    protected virtual void Leave() { }

    protected override async Task OnInitializedAsync()
    {
        original = Draft.Text;
        if (await Js.InvokeAsync<string?>("nestor.draft", Address) is { } left)
        {
            IsRestored = true;
            Draft.Rewrite(left);
        }

        Draft.Changed += Keep;
        Composer = new Composer(Draft, Session, StateHasChanged);
    }

    protected void Discard()
    {
        IsRestored = false;
        Draft.FileChanges.Clear();
        Draft.Rewrite(original);
    }

    protected async Task StartAsync()
    {
        if (await Composer!.StartAsync() is { } run)
        {
            await Js.InvokeVoidAsync("nestor.leaveDraftBehind", Address);
            Navigation.NavigateTo($"runs/{run.Id}");
        }
    }

    private void Keep() =>
        _ = Js.InvokeVoidAsync("nestor.keepDraft", Address, Draft.Text == original ? null : Draft.Text).AsTask();
}
