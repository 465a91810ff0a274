using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;

namespace Nestor.Cli;

/// <summary>A spec on disk that has no faults, with the scenario file that it names.</summary>
internal sealed class SpecFile
{
    private readonly string path;
    private readonly SpecDocument document;

    private SpecFile(string path, SpecDocument document)
    {
        (this.path, this.document) = (path, document);
        if (Spec.Scenarios is { File.Length: > 0 } scenarios && !scenarios.File.Any(char.IsControl))
        {
            // A spec written on Windows has backslashes.
            string folder = Path.GetDirectoryName(Path.GetFullPath(path))!, asWritten = Path.GetFullPath(scenarios.File, folder);
            ScenarioPath = File.Exists(asWritten) ? asWritten : Path.GetFullPath(scenarios.File.Replace('\\', '/'), folder);
        }
    }

    public RunSpec Spec => document.Spec;

    public string? ScenarioPath { get; }

    /// <exception cref="InputException">With every fault.</exception>
    public static async Task<SpecFile> ReadAsync(string path)
    {
        if (Unreadable(path) is { } cause)
        {
            throw new InputException($"{path}: {cause}");
        }

        await using FileStream stream = File.OpenRead(path);
        string text = await TextFile.ReadAllAsync(stream, Limits.SpecBytes, Signals.Stop) ?? throw new InputException($"{path}: {SpecDocument.TooLarge}");
        var file = new SpecFile(path, new SpecDocument(text));
        List<Fault> faults = [.. file.document.Faults];

        // With a hash, a file that is gone may still be in the store.
        if (file.ScenarioPath is { } scenarios && (!file.Spec.Scenarios.HasSha256 || Path.Exists(scenarios)) && Unreadable(scenarios) is { } problem)
        {
            faults.Add(file.document.Locate(new Fault("scenarios.file", $"{scenarios}: {problem}")));
        }

        return faults.Count > 0 ? throw file.Refuse(faults) : file;
    }

    /// <summary>Uploads the scenario file, and puts its hash in the spec.</summary>
    public async Task UploadAsync(Connection connection)
    {
        if (!File.Exists(ScenarioPath))
        {
            return;
        }

        string hash = await connection.PatientlyAsync(() => UploadAsync(connection, ScenarioPath), Signals.Stop);
        if (Spec.Scenarios.HasSha256 && !hash.Equals(Spec.Scenarios.Sha256, StringComparison.OrdinalIgnoreCase))
        {
            throw Refuse([document.Locate(new Fault("scenarios.sha256", $"{ScenarioPath} has changed: its hash is now {hash}; remove sha256 to use it as it is"))]);
        }

        Spec.Scenarios.Sha256 = hash;
    }

    /// <summary>Makes a call with the spec, and puts the faults that the service finds at their lines.</summary>
    public async Task<T> SendAsync<T>(Connection connection, Func<AsyncUnaryCall<T>> call)
    {
        try
        {
            return await connection.PatientlyAsync(() => call().ResponseAsync, Signals.Stop);
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            // A fault inside the scenario file has that file's name and line already.
            throw new InputException(error.Faults().Select(fault => fault.Path == "scenarios.file" ? fault.Message : Describe(document.Locate(fault))));
        }
    }

    private static async Task<string> UploadAsync(Connection connection, string file)
    {
        await using FileStream stream = File.OpenRead(file);
        using var call = connection.Scenarios.UploadFile(cancellationToken: Signals.Stop);
        byte[] buffer = new byte[1 << 16];
        while (await stream.ReadAsync(buffer, Signals.Stop) is > 0 and var length && !call.ResponseAsync.IsCompleted)
        {
            await call.RequestStream.WriteAsync(new UploadFileRequest { Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, length)) });
        }

        await call.RequestStream.CompleteAsync();
        return (await call).Sha256;
    }

    private static string? Unreadable(string path)
    {
        try
        {
            if (!File.Exists(path))
            {
                return Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file";
            }

            // A pipe has no length, and opening it to look would use it up.
            long length = new FileInfo(path).Length;
            (length > 0 ? File.OpenRead(path) : null)?.Dispose();
            return length > Limits.FileBytes ? $"the file is larger than the limit of {Limits.FileBytes >> 30} GiB" : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }

    private string Describe(Fault fault) => $"{path}:{fault.Line}: {fault}";

    private InputException Refuse(List<Fault> faults) =>
        new([.. faults.OrderBy(fault => fault.Line).Take(50).Select(Describe), .. faults.Count > 50 ? [$"and {faults.Count - 50:N0} more"] : Array.Empty<string>()]);
}
