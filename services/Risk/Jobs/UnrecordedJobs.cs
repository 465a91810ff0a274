using Grpc.Core;
using Nestor.Hosting.Work;

namespace Nestor.Risk.Jobs;

/// <summary>Runs a job for a call that waits for it, and keeps nothing.</summary>
internal sealed class UnrecordedJobs(JobRunner runner, IWorkQueue queue, IAnswerLog answers)
{
    private const string Prefix = "call-";

    /// <summary>Whether this owner of answers is such a call, and may still be going.</summary>
    public static bool MayBeLive(string owner) =>
        owner.StartsWith(Prefix, StringComparison.Ordinal)
        && long.Parse(owner.Split('-')[1]) > DateTimeOffset.UtcNow.AddDays(-1).ToUnixTimeSeconds();

    public async Task<T> RunAsync<T>(T job, CancellationToken cancellation)
        where T : Job
    {
        string owner = $"{Prefix}{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}-{Guid.NewGuid():N}";
        try
        {
            await runner.RunAsync(owner, 1, job, new RunProgress(), cancellation);
            return job;
        }
        catch (RunFailedException failure)
        {
            throw new RpcException(new Status(StatusCode.Internal, failure.Message));
        }
        finally
        {
            await queue.WithdrawAsync(owner, CancellationToken.None);
            await answers.ClearAsync(owner, CancellationToken.None);
        }
    }
}
