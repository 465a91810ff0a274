using Grpc.Core;

namespace Nestor.Dashboard.Client;

internal static class MissingThings
{
    /// <summary>Null where what was asked for has been deleted.</summary>
    public static async Task<T?> OrNull<T>(this Task<T> asking)
        where T : class
    {
        try
        {
            return await asking;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.NotFound)
        {
            return null;
        }
    }
}
