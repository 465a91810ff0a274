using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Dashboard.Client;
using Nestor.Quant.Retirement;

namespace Nestor.Dashboard.Planning;

/// <summary>
/// One plan as it is being changed, with the latest answers for it. An answer for an earlier plan is never shown as
/// this one's.
/// </summary>
public sealed class PlanSession(ApiClient api, Model? model, Action changed) : IDisposable
{
    /// <summary>Enough for a fan, and quick enough to follow the sliders.</summary>
    private const int SketchScenarios = 10_000;

    /// <summary>Charts take longer to draw than the number, so they wait until the slider rests.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(200);

    private CancellationTokenSource current = new();
    private bool asking;

    /// <summary>Resolved, with no metamodel or search.</summary>
    public RunSpec Spec { get; private set; } = new();

    public Plan Plan => Spec.Retirement.ToPlan();

    /// <summary>Null unless there is one for this client.</summary>
    public Model? Network { get; private set; }

    /// <summary>The network's answer. It trails the plan by one call while a slider moves.</summary>
    public WhatIf? WhatIf { get; private set; }

    /// <summary>For this plan, once it has been simulated.</summary>
    public RetirementResult? Simulated { get; private set; }

    public bool InFull => Simulated?.Scenarios == Limits.UnrecordedScenarios;

    /// <summary>For the plan at which the sliders last rested.</summary>
    public (Plan Plan, WhatIf? WhatIf, RetirementResult Result)? Charts { get; private set; }

    public string? Problem { get; private set; }

    public void Dispose() => current.Cancel();

    /// <summary>Ends when the charts have followed, or another plan has come.</summary>
    public async Task ShowAsync(RunSpec spec)
    {
        Dispose();
        CancellationToken cancellation = (current = new CancellationTokenSource()).Token;
        Spec = spec;
        Simulated = null;
        Problem = null;
        Network = model?.Misfit(spec) is null ? model : null;
        WhatIf = Network is null ? null : WhatIf;
        await GuardAsync(ExploreAsync, CancellationToken.None);
        await GuardAsync(() => SimulateAsync(SketchScenarios, Rest, cancellation), cancellation);
    }

    public Task SimulateInFullAsync() =>
        GuardAsync(() => SimulateAsync(Limits.UnrecordedScenarios, TimeSpan.Zero, current.Token), current.Token);

    /// <summary>One call at a time, always for the latest plan, so that a drag cannot queue calls up.</summary>
    private async Task ExploreAsync()
    {
        if (asking)
        {
            return;
        }

        try
        {
            asking = true;
            for (RunSpec? asked = null; Network is not null && !ReferenceEquals(asked, Spec); changed())
            {
                asked = Spec;
                WhatIf found = (
                    await api.Metamodels.ExplorePlanAsync(
                        new ExplorePlanRequest { Model = Network.Id, Plan = asked.Retirement.Choices() }
                    )
                ).WhatIf;
                WhatIf = Network is null ? null : found;
            }
        }
        catch (RpcException)
        {
            WhatIf = null;
            throw;
        }
        finally
        {
            asking = false;
        }
    }

    private async Task SimulateAsync(int scenarios, TimeSpan wait, CancellationToken cancellation)
    {
        await Task.Delay(wait, cancellation);
        var request = new SimulatePlanRequest
        {
            Spec = new RunSpec(Spec) { Scenarios = new ScenariosSpec { Count = scenarios } },
        };
        RetirementResult result = (
            await api.Risk.SimulatePlanAsync(request, cancellationToken: cancellation)
        ).Retirement;
        cancellation.ThrowIfCancellationRequested();
        Simulated = InFull ? Simulated! : result;
        Charts = (Plan, WhatIf, Simulated);
        changed();
    }

    private async Task GuardAsync(Func<Task> call, CancellationToken cancellation)
    {
        try
        {
            await call();
        }
        catch (Exception error)
            when (error is RpcException or OperationCanceledException && cancellation.IsCancellationRequested)
        {
            // Another plan has taken this one's place.
        }
        catch (RpcException error)
        {
            Problem = ApiClient.Explain(error);
            changed();
        }
    }
}
