using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;

namespace Nestor.Hosting.Commands;

/// <summary>The user's input is at fault. Each line says where and why.</summary>
public sealed class InputException(params IEnumerable<string> lines) : Exception(string.Join('\n', lines));

/// <summary>Runs a command, and turns however it ends into a message and an exit code.</summary>
public static class ExitCodes
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;

    public static async Task<int> RunAsync(RootCommand root, string[] arguments)
    {
        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            // A misplaced address is quoted back, and must not bring its password along.
            string command = string.Join(' ', Lineage(parsed.CommandResult).Reverse());
            return Fail(
                BadInput,
                [.. parsed.Errors.Select(error => Wording.WithoutPasswords(error.Message)), $"See '{command} --help'."]
            );
        }

        try
        {
            return await parsed.InvokeAsync(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (InputException error)
        {
            return Fail(BadInput, error.Message.Split('\n'));
        }
        catch (Exception error)
            when (error is OperationCanceledException or RpcException { StatusCode: StatusCode.Cancelled }
                && Signals.Stop.IsCancellationRequested
            )
        {
            return Fail(Failure, "Stopped.");
        }
        catch (RpcException error) when (IsFromPlainProxy(error))
        {
            return Fail(
                Failure,
                $"The answer was not gRPC: {error.Status.Detail}",
                "A proxy in front of the server must pass the paths that start with /nestor. to it as gRPC."
            );
        }
        catch (RpcException error)
        {
            bool input =
                error.StatusCode
                is StatusCode.InvalidArgument
                    or StatusCode.NotFound
                    or StatusCode.FailedPrecondition
                    or StatusCode.AlreadyExists;
            return Fail(input ? BadInput : Failure, [.. error.Faults().Select(fault => $"{fault}")]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fail(Failure, error.Message);
        }
    }

    /// <summary>The client library has no status of its own for these.</summary>
    private static bool IsFromPlainProxy(RpcException error) =>
        error.Status.Detail.StartsWith("No grpc-status", StringComparison.Ordinal)
        || error.Status.Detail.StartsWith("Bad gRPC response", StringComparison.Ordinal);

    private static IEnumerable<string> Lineage(SymbolResult? result)
    {
        for (; result is CommandResult command; result = result.Parent)
        {
            yield return command.Command.Name;
        }
    }

    private static int Fail(int code, params string[] lines)
    {
        foreach (string line in lines)
        {
            Console.Error.WriteLine(Wording.Printable(line));
        }

        return code;
    }
}
