using System.Diagnostics;
using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Events;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Quant;
using Nestor.Risk.Admission;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Retirement;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

internal sealed class RiskEndpoint(
    RunStore runs,
    RunLeases leases,
    RunIndex index,
    SpecReading specs,
    RunIntake intake,
    RunSupervisor supervisor,
    RunLosses losses,
    RunTables tables,
    ScenarioReplay replay,
    UnrecordedJobs jobs,
    RunDeletion deletion,
    RunAdmission admission,
    RunCancels cancels,
    Peers peers,
    IBlobStore blobs,
    IEventLog eventLog,
    IWorkQueue queue,
    IHostApplicationLifetime lifetime
) : RiskService.RiskServiceBase
{
    /// <summary>Proxies close a stream that stays quiet.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(4);

    public override async Task<CreateRunResponse> CreateRun(CreateRunRequest request, ServerCallContext context)
    {
        CheckedSpec given = await specs.ResolveAsync(request.Spec, context.CancellationToken);
        string user = Peers.UserOf(context);

        // The id follows from the request's, so the store's compare-and-swap is what makes a retry safe.
        string id =
            request.RequestId.Length > 0
                ? Ids.Of($"{user}\n{request.RequestId}")
                : RandomNumberGenerator.GetHexString(12, lowercase: true);
        if (await runs.FindAsync(id, context.CancellationToken) is null)
        {
            RunRecord record = await intake.PrepareAsync(given, context.CancellationToken);
            admission.Admit(given, record);
            record.Run.Id = id;
            record.Run.StartedBy = user;
            record.Traceparent = Activity.Current?.Id ?? "";
            record.WrittenSpec = await blobs.PutAsync(request.Spec.ToByteArray(), context.CancellationToken);
            if (await supervisor.StartAsync(record))
            {
                return new CreateRunResponse { Run = leases.View(record) };
            }
        }

        Run first = leases.View(await runs.GetAsync(id, context.CancellationToken));
        if (given.Resolved.Spec.Scenarios is { HasSet: true, HasSha256: false } unpinned)
        {
            unpinned.Sha256 = first.Spec.Scenarios?.Sha256 ?? "";
        }

        if (!first.Spec.Equals(given.Resolved.Spec))
        {
            throw new RpcException(
                new Status(StatusCode.AlreadyExists, $"That request_id made run {id}, from another spec.")
            );
        }

        return new CreateRunResponse { Run = first };
    }

    public override async Task<CheckRunResponse> CheckRun(CheckRunRequest request, ServerCallContext context)
    {
        CheckedSpec given = await specs.ResolveAsync(request.Spec, context.CancellationToken);
        ResolvedSpec resolved = given.Resolved;
        RunRecord record = await intake.PrepareAsync(given, context.CancellationToken);
        CheckRunResponse response = admission.Check(given, record);
        response.Spec = resolved.Spec;
        response.Warnings.AddRange(record.Run.Warnings);
        response.Inputs.AddRange(record.Run.Inputs);
        response.Book = record.Run.Book;
        if (given.ProcedureChoice is { } choice)
        {
            response.ProcedureChoice = choice;
        }

        return response;
    }

    public override async Task<SimulatePlanResponse> SimulatePlan(
        SimulatePlanRequest request,
        ServerCallContext context
    )
    {
        RunSpec spec = request.Spec.ResolvedRetirement();
        if (spec.Scenarios.Count > Limits.UnrecordedScenarios)
        {
            throw FaultStatus.ToException(
                new Fault(
                    "scenarios.count",
                    $"may be at most {Limits.UnrecordedScenarios:N0} here; for more, start a run"
                )
            );
        }

        if ((spec.Retirement.Search ?? (object?)spec.Retirement.Metamodel) is not null)
        {
            throw FaultStatus.ToException(new Fault("retirement", "has a metamodel or a search, which needs a run"));
        }

        if (queue.Slots == 0)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "No worker is alive."));
        }

        return new SimulatePlanResponse
        {
            Retirement = (await jobs.RunAsync(AssetsJob.Of(spec), context.CancellationToken)).Result(),
        };
    }

    public override async Task<GetRunResponse> GetRun(GetRunRequest request, ServerCallContext context)
    {
        RunRecord record = await runs.GetAsync(request.Id, context.CancellationToken);
        var response = new GetRunResponse { Run = leases.View(record) };
        if (request.WithWrittenSpec && record.WrittenSpec.Length > 0)
        {
            ReadOnlyMemory<byte> written = await blobs.ReadAllAsync(record.WrittenSpec, context.CancellationToken);
            response.WrittenSpec = RunSpec.Parser.ParseFrom(written.Span);
        }

        return response;
    }

    public override async Task<ListRunsResponse> ListRuns(ListRunsRequest request, ServerCallContext context) =>
        RunQuery.Answer(await index.AllAsync(context.CancellationToken), request);

    public override async Task<ListUsedScenariosResponse> ListUsedScenarios(
        ListUsedScenariosRequest request,
        ServerCallContext context
    ) => new() { Sets = { (await index.ScenariosAsync(context.CancellationToken)).Take(1000) } };

    public override async Task<DescribeScenariosResponse> DescribeScenarios(
        DescribeScenariosRequest request,
        ServerCallContext context
    )
    {
        RunRecord record = await runs.GetAsync(request.Id, context.CancellationToken);
        UsedScenarios used = RunScenarios.Of(record)?.Description
            ?? throw new RpcException(
                new Status(StatusCode.FailedPrecondition, $"Run {request.Id} has no scenarios of an index of its own.")
            );
        var wanted = new ComputeStatisticsRequest { Spec = record.Run.Spec, Scenarios = record.Scenarios };
        wanted.Spec.Annuity.Term = used.Periods;
        ComputeStatisticsResponse found = await peers.CallAsync(Peers.Scenarios, invoker =>
            new ScenarioStatisticsService.ScenarioStatisticsServiceClient(invoker).ComputeStatisticsAsync(
                wanted,
                cancellationToken: context.CancellationToken
            )
        );
        return new DescribeScenariosResponse { Scenarios = used, Statistics = found.Statistics };
    }

    public override Task<GetPoolResponse> GetPool(GetPoolRequest request, ServerCallContext context) =>
        queue.DescribeAsync(context.CancellationToken);

    public override async Task WatchRun(
        WatchRunRequest request,
        IServerStreamWriter<WatchRunResponse> responseStream,
        ServerCallContext context
    )
    {
        Run? sent = null;
        long sentAt = 0;
        while (!lifetime.ApplicationStopping.IsCancellationRequested)
        {
            Task change = runs.NextEnd;
            Run run = leases.View(await runs.GetAsync(request.Id, context.CancellationToken));
            if (!run.Equals(sent) || Environment.TickCount64 - sentAt >= Heartbeat.TotalMilliseconds)
            {
                await responseStream.WriteAsync(new WatchRunResponse { Run = run }, context.CancellationToken);
                sent = run;
                sentAt = Environment.TickCount64;
            }

            if (run.State.HasEnded())
            {
                return;
            }

            // Progress is written twice a second, and a lease expires with no write at all.
            await change
                .WaitAsync(TimeSpan.FromMilliseconds(500), context.CancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            context.CancellationToken.ThrowIfCancellationRequested();
        }

        throw Stopping();
    }

    public override async Task<CancelRunResponse> CancelRun(CancelRunRequest request, ServerCallContext context)
    {
        RunRecord? record = await cancels.CancelAsync(request.Id, context.CancellationToken);
        return new CancelRunResponse { Run = leases.View(record ?? throw RunStore.NotFound(request.Id)) };
    }

    public override async Task<ResumeRunResponse> ResumeRun(ResumeRunRequest request, ServerCallContext context)
    {
        await cancels.SettleAsync(request.Id, context.CancellationToken);
        RunRecord? record = await supervisor.ResumeAsync(request.Id);
        return new ResumeRunResponse { Run = leases.View(record ?? throw RunStore.NotFound(request.Id)) };
    }

    public override async Task<DeleteRunResponse> DeleteRun(DeleteRunRequest request, ServerCallContext context)
    {
        await deletion.DeleteAsync(request.Id, context.CancellationToken);
        return new DeleteRunResponse();
    }

    public override Task StreamLosses(
        StreamLossesRequest request,
        IServerStreamWriter<StreamLossesResponse> responseStream,
        ServerCallContext context
    ) => SendAsync(tables.LossesAsync(request.Id, context.CancellationToken), responseStream, context);

    public override Task StreamPolicies(
        StreamPoliciesRequest request,
        IServerStreamWriter<StreamPoliciesResponse> responseStream,
        ServerCallContext context
    ) => SendAsync(tables.PoliciesAsync(request.Id, context.CancellationToken), responseStream, context);

    public override Task StreamCashFlows(
        StreamCashFlowsRequest request,
        IServerStreamWriter<StreamCashFlowsResponse> responseStream,
        ServerCallContext context
    ) =>
        SendAsync(
            tables.CashFlowsAsync(request.Id, request.ByProduct, context.CancellationToken),
            responseStream,
            context
        );

    public override async Task<ReplayScenarioResponse> ReplayScenario(
        ReplayScenarioRequest request,
        ServerCallContext context
    )
    {
        RunRecord record = await tables.WithLossesAsync(request.Id, context.CancellationToken);
        if (record.Run.Spec.Options is not null)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Run {request.Id} is of options. Only the scenarios of annuities can be replayed."
                )
            );
        }

        int scenario = await losses.FindAsync(record, request.Scenario, context.CancellationToken);
        if (scenario < 0)
        {
            string which = record.Run.Spec.Hedge is { HasHeldOut: true } ? " among those that it held out" : "";
            throw new RpcException(
                new Status(
                    StatusCode.NotFound,
                    $"Run {request.Id} has no scenario '{Wording.Clip(request.Scenario)}'{which}."
                )
            );
        }

        if (record.Run.KernelVersion is < KernelVersion.OldestWithSameDraws or > KernelVersion.Current)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Run {request.Id} was computed by version {record.Run.Version}, "
                        + "whose numbers this one does not repeat. Run its spec again."
                )
            );
        }

        return new ReplayScenarioResponse
        {
            Dates = { await replay.ReplayAsync(record, scenario, context.CancellationToken) },
        };
    }

    public override async Task WatchEvents(
        WatchEventsRequest request,
        IServerStreamWriter<WatchEventsResponse> responseStream,
        ServerCallContext context
    )
    {
        await foreach (
            Event? next in eventLog.FollowAsync(
                Math.Clamp(request.After, 0, long.MaxValue - 1),
                context.CancellationToken
            )
        )
        {
            await responseStream.WriteAsync(
                lifetime.ApplicationStopping.IsCancellationRequested
                    ? throw Stopping()
                    : new WatchEventsResponse { Event = next },
                context.CancellationToken
            );
        }
    }

    private static RpcException Stopping() => new(new Status(StatusCode.Unavailable, "The server is stopping."));

    private static async Task SendAsync<T>(
        IAsyncEnumerable<T> pages,
        IServerStreamWriter<T> stream,
        ServerCallContext context
    )
    {
        await foreach (T page in pages)
        {
            await stream.WriteAsync(page, context.CancellationToken);
        }
    }
}
