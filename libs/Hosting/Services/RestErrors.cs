using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Nestor.Hosting.Services;

/// <summary>Gives hand-written REST routes the same errors as transcoded ones: a google.rpc.Status as JSON.</summary>
public static class RestErrors
{
    internal static TypeRegistry Details { get; } = TypeRegistry.FromMessages(Google.Rpc.BadRequest.Descriptor);

    public static IResult ToResult(this RpcException error) =>
        Results.Text(
            new JsonFormatter(JsonFormatter.Settings.Default.WithTypeRegistry(Details)).Format(
                error.GetRpcStatus()
                    ?? new Google.Rpc.Status { Code = (int)error.StatusCode, Message = error.Status.Detail }
            ),
            "application/json",
            statusCode: error.StatusCode switch
            {
                StatusCode.InvalidArgument or StatusCode.FailedPrecondition => StatusCodes.Status400BadRequest,
                StatusCode.Unauthenticated => StatusCodes.Status401Unauthorized,
                StatusCode.PermissionDenied => StatusCodes.Status403Forbidden,
                StatusCode.NotFound => StatusCodes.Status404NotFound,
                StatusCode.ResourceExhausted => StatusCodes.Status429TooManyRequests,
                StatusCode.OutOfRange => StatusCodes.Status413PayloadTooLarge,
                StatusCode.Unavailable => StatusCodes.Status503ServiceUnavailable,
                _ => StatusCodes.Status500InternalServerError,
            }
        );

    /// <summary>Answers a request that goes no further, in the protocol that it came in.</summary>
    public static Task RefuseAsync(this HttpContext context, StatusCode code, string message)
    {
        if (context.Request.ContentType?.StartsWith("application/grpc", StringComparison.Ordinal) != true)
        {
            return new RpcException(new Status(code, message)).ToResult().ExecuteAsync(context);
        }

        context.Response.ContentType = "application/grpc";
        context.Response.Headers.GrpcStatus = $"{(int)code}";
        context.Response.Headers.GrpcMessage = Uri.EscapeDataString(message);
        return Task.CompletedTask;
    }

    /// <summary>Runs a route's body, and turns its failure into a response.</summary>
    public static async Task<IResult> GuardAsync(HttpContext context, Func<Task<IResult>> route)
    {
        try
        {
            return await ErrorInterceptor.GuardAsync(route, context);
        }
        catch (RpcException error)
        {
            return error.ToResult();
        }
    }
}
