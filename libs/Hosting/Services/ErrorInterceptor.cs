using System.Runtime.InteropServices;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Services;

/// <summary>Tells callers why storage or libtorch failed. Other exceptions are bugs, and stay in the log.</summary>
internal sealed class ErrorInterceptor : Interceptor
{
    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(request, context), context.CancellationToken);

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        ServerCallContext context,
        ClientStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(requestStream, context), context.CancellationToken);

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(request, responseStream, context), context.CancellationToken);

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        DuplexStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(requestStream, responseStream, context), context.CancellationToken);

    private static Task<bool> GuardAsync(Func<Task> call, CancellationToken aborted) =>
        GuardAsync(
            async () =>
            {
                await call();
                return true;
            },
            aborted
        );

    internal static async Task<T> GuardAsync<T>(Func<Task<T>> call, CancellationToken aborted)
    {
        try
        {
            return await call();
        }
        catch (Exception error)
            when (error is OperationCanceledException or IOException && aborted.IsCancellationRequested)
        {
            throw new RpcException(Status.DefaultCancelled);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new RpcException(
                new Status(
                    error is StoreUnavailableException ? StatusCode.Unavailable : StatusCode.Internal,
                    error.Message
                )
            );
        }
        catch (ExternalException error)
        {
            // Such as a GPU that is out of memory. A native stack trace follows the first line.
            throw new RpcException(new Status(StatusCode.Internal, error.Message.Split('\n')[0]));
        }
    }
}
