using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;

namespace Nestor.Product.Tests.Soak;

/// <summary>Runs specs through a gateway that comes and goes, and reduces each result to a hash.</summary>
internal sealed class SoakClient(RiskService.RiskServiceClient risk)
{
    private int resumed;

    /// <summary>Runs that were given up after three deaths in a row, as they should be, and were resumed.</summary>
    public int Resumed => resumed;

    /// <summary>The hash covers every loss, measure, policy and weight.</summary>
    public async Task<string> RunAsync(RunSpec spec)
    {
        var request = new CreateRunRequest { Spec = spec, RequestId = Guid.NewGuid().ToString() };
        string id = (await PatientlyAsync(options => risk.CreateRunAsync(request, options).ResponseAsync)).Run.Id;
        await SeeThroughAsync(id);
        return await PatientlyAsync(options => HashAsync(id, options));
    }

    private static async Task<T> PatientlyAsync<T>(Func<CallOptions, Task<T>> call)
    {
        for (DateTime end = DateTime.UtcNow + Wait.Deadline; ; await Task.Delay(300))
        {
            try
            {
                return await call(new CallOptions(deadline: DateTime.UtcNow.AddSeconds(30)));
            }
            catch (RpcException error) when (IsOutage(error) && DateTime.UtcNow < end)
            {
                continue;
            }
        }
    }

    private static bool IsOutage(RpcException error) =>
        error.StatusCode is StatusCode.Unavailable or StatusCode.DeadlineExceeded or StatusCode.Cancelled
        || error.Status.DebugException is not null;

    private async Task SeeThroughAsync(string id)
    {
        double reached = 0;
        for (DateTime moved = DateTime.UtcNow; ; await Task.Delay(300))
        {
            Run run = await PatientlyAsync(options => GetAsync(id, options));
            if (run.Progress?.Fraction > reached)
            {
                reached = run.Progress.Fraction;
                moved = DateTime.UtcNow;
            }

            if (run.State == RunState.Succeeded)
            {
                return;
            }

            if (run.Failure.Contains("died 3 times"))
            {
                Interlocked.Increment(ref resumed);
                await PatientlyAsync(options => risk.ResumeRunAsync(new() { Id = id }, options).ResponseAsync);
            }
            else if (run.State.HasEnded() || DateTime.UtcNow > moved + Wait.Deadline)
            {
                Assert.Fail($"Run {id}, {run.Name}, is {run.State} at '{run.Progress?.Stage}': {run.Failure}");
            }
        }
    }

    private async Task<Run> GetAsync(string id, CallOptions options) =>
        (await risk.GetRunAsync(new() { Id = id }, options)).Run;

    private async Task<string> HashAsync(string id, CallOptions options)
    {
        Run run = await GetAsync(id, options);
        List<IMessage> parts = [.. run.Measures, new Model { WeightsSha256 = run.Metamodel?.WeightsSha256 ?? "" }];
        if (run.Study is { } study)
        {
            Assert.DoesNotContain(run.Warnings, warning => warning.Contains("did not succeed"));
            parts.AddRange(study.Cells.SelectMany(cell => cell.Measures));
        }
        else
        {
            using var losses = risk.StreamLosses(new() { Id = id }, options);
            parts.AddRange(await losses.ResponseStream.ReadAllAsync().ToListAsync());
        }

        if (run.Book is not null)
        {
            using var policies = risk.StreamPolicies(new() { Id = id }, options);
            parts.AddRange(await policies.ResponseStream.ReadAllAsync().ToListAsync());
        }

        return Convert.ToHexStringLower(SHA256.HashData([.. parts.SelectMany(part => part.ToByteArray())]));
    }
}
