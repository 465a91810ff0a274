using System.Runtime.InteropServices;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Services;

/// <summary>Tells callers why storage, memory or libtorch failed. Other exceptions are bugs, and stay in the log.</summary>
internal sealed class ErrorInterceptor : Interceptor
{
    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(request, context), context.GetHttpContext());

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        ServerCallContext context,
        ClientStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(requestStream, context), context.GetHttpContext());

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(request, responseStream, context), context.GetHttpContext());

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        DuplexStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(requestStream, responseStream, context), context.GetHttpContext());

    private static Task<bool> GuardAsync(Func<Task> call, HttpContext context) =>
        GuardAsync(
            async () =>
            {
                await call();
                return true;
            },
            context
        );

    internal static async Task<T> GuardAsync<T>(Func<Task<T>> call, HttpContext context)
    {
        CancellationToken aborted = context.RequestAborted;
        try
        {
            return await call();
        }
        catch (Exception error)
            when (error is OperationCanceledException or IOException && aborted.IsCancellationRequested)
        {
            throw new RpcException(Status.DefaultCancelled);
        }
        catch (BrokenBlobException broken)
        {
            var blobs = context.RequestServices.GetRequiredService<IBlobStore>();
            var records = context.RequestServices.GetRequiredService<IRecordStore>();
            throw new RpcException(new Status(StatusCode.Internal, await blobs.ExplainAsync(broken, records, aborted)));
        }
        catch (Exception error) when (error.IsOutOfMemory())
        {
            throw new RpcException(new Status(StatusCode.Internal, MemoryFault.Message));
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
