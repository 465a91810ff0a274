using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;

namespace Nestor.Api;

/// <summary>Something wrong with a user's input.</summary>
/// <param name="Path">
/// The field, such as <c>market.gbm.volatility</c> or <c>measures[0].cvar</c>; empty for the whole.
/// </param>
/// <param name="Line">In the spec's text, from 1, where that is known.</param>
public sealed record Fault(string Path, string Message, int? Line = null)
{
    /// <summary>
    /// Of a fault that a service found: whether it is inside a file, and so starts with that file's name and line.
    /// </summary>
    public bool InFile => Path == "file" || Path.EndsWith(".file", StringComparison.Ordinal);

    /// <summary>Whether it is of a field, or of anything inside that.</summary>
    public bool IsWithin(string path) =>
        Path.StartsWith(path, StringComparison.Ordinal) && Path[path.Length..] is "" or ['.' or '[', ..];

    public override string ToString() => Path.Length == 0 ? Message : $"{Path}: {Message}";
}

/// <summary>Carries faults over gRPC, as INVALID_ARGUMENT with a <see cref="BadRequest"/>.</summary>
public static class FaultStatus
{
    /// <summary>Details travel in a trailer, and clients refuse trailers above 8 KB.</summary>
    private const int MostCharacters = 3000;

    public static Google.Rpc.Status ToStatus(IReadOnlyList<Fault> faults)
    {
        var details = new BadRequest();
        int size = 0;
        foreach (
            Fault fault in faults.TakeWhile(
                (fault, i) => (size += fault.Path.Length + fault.Message.Length + 20) < MostCharacters || i == 0
            )
        )
        {
            details.FieldViolations.Add(
                new BadRequest.Types.FieldViolation
                {
                    Field = fault.Path,
                    Description = fault.Line is { } line ? $"line {line}: {fault.Message}" : fault.Message,
                }
            );
        }

        if (faults.Count - details.FieldViolations.Count is > 0 and var rest)
        {
            details.FieldViolations.Add(new BadRequest.Types.FieldViolation { Description = $"and {rest} more" });
        }

        string message = faults.Count == 1 ? $"{faults[0]}" : $"{faults[0]} (and {faults.Count - 1} more)";
        return new Google.Rpc.Status
        {
            Code = (int)Code.InvalidArgument,
            Message = message,
            Details = { Any.Pack(details) },
        };
    }

    public static RpcException ToException(params IReadOnlyList<Fault> faults) => ToStatus(faults).ToRpcException();

    public static IReadOnlyList<Fault> Faults(this RpcException exception) =>
        exception.GetRpcStatus()?.GetDetail<BadRequest>() is { } details
            ? [.. details.FieldViolations.Select(violation => new Fault(violation.Field, violation.Description))]
            : [new Fault("", exception.Status.Detail)];
}
