namespace Nestor.Dashboard.Client;

/// <summary>Starts the runs of one open page. The same spec starts once, so a double click makes one run.</summary>
public sealed class Starter
{
    private readonly Guid page = Guid.NewGuid();

    public async Task<Run> StartAsync(ApiClient api, RunSpec spec)
    {
        var request = new CreateRunRequest { Spec = spec, RequestId = $"{page} {Ids.Of(MessageWriter.ToYaml(spec))}" };
        return (await api.Risk.CreateRunAsync(request)).Run;
    }
}
