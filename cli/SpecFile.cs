using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;

namespace Nestor.Cli;

/// <summary>A spec on disk that has no faults, with the files that it names.</summary>
internal sealed class SpecFile
{
    private readonly string path;
    private readonly SpecDocument document;
    private readonly List<(string Field, string Path, string? Hash, Action<string> SetHash)> named = [];

    private SpecFile(string path, SpecDocument document)
    {
        this.path = path;
        this.document = document;
        foreach (NamedFile file in Spec.Files())
        {
            Name(file.Path, file.Name, file.Hash, hash => file.Hash = hash);
        }

        IEnumerable<(string Field, Value? Scenarios)> changes =
        [
            .. (Spec.Study?.Sweep ?? []).SelectMany(
                (sweep, i) =>
                    sweep
                        .Values.Where(_ => sweep.Field == "scenarios")
                        .Select((value, j) => ($"study.sweep[{i}].values[{j}]", (Value?)value))
            ),
            .. (Spec.Study?.Sweep ?? []).SelectMany(
                (sweep, i) =>
                    sweep.Cases.Select(
                        (each, j) =>
                            (
                                $"study.sweep[{i}].cases[{j}].set.scenarios",
                                each.Set?.StructValue?.Fields.GetValueOrDefault("scenarios")
                            )
                    )
            ),
            .. (Spec.Study?.Sources ?? []).Select(
                (source, i) =>
                    (
                        $"study.sources[{i}].set.scenarios",
                        source.Set?.StructValue?.Fields.GetValueOrDefault("scenarios")
                    )
            ),
        ];
        foreach (var (field, value) in changes)
        {
            if (value?.StructValue?.Fields is { } fields && fields.TryGetValue("file", out Value? file))
            {
                Name(field, file.StringValue, fields.GetValueOrDefault("sha256")?.StringValue, hash =>
                    fields["sha256"] = Value.ForString(hash)
                );
            }
        }
    }

    public RunSpec Spec => document.Spec;

    public IEnumerable<string> Paths => named.Select(file => file.Path);

    /// <exception cref="InputException">With every fault.</exception>
    public static async Task<SpecFile> ReadAsync(string path)
    {
        if (Uploads.Unreadable(path) is { } cause)
        {
            throw new InputException($"{path}: {cause}");
        }

        await using FileStream stream = File.OpenRead(path);
        string text = await TextFile.ReadAllAsync(stream, Limits.SpecBytes, Signals.Stop)
            ?? throw new InputException($"{path}: {SpecDocument.TooLarge}");
        var file = new SpecFile(path, new SpecDocument(text));
        List<Fault> faults = [.. file.document.Faults];

        // With a hash, a file that is gone may still be in the store.
        foreach (var (field, scenarios, _, _) in file.named.Where(each => each.Hash is null || Path.Exists(each.Path)))
        {
            if (Uploads.Unreadable(scenarios, IsScenarios(field)) is { } problem)
            {
                faults.Add(file.document.Locate(new Fault($"{field}.file", $"{scenarios}: {problem}")));
            }
        }

        if (faults.Count > 0)
        {
            throw file.Refuse(faults);
        }

        return file;
    }

    /// <summary>Uploads the files, and puts their hashes in the spec.</summary>
    public async Task UploadAsync(Connection connection)
    {
        foreach (var (field, file, given, setHash) in named)
        {
            if (!Path.Exists(file))
            {
                string notice = $"There is no file {file}, so the stored file that {field}.sha256 names is used.";
                Console.Error.WriteLine(Wording.Printable(notice));
                continue;
            }

            string hash = await connection.UploadAsync(file, IsScenarios(field));
            setHash(
                given is null || hash.Equals(given, StringComparison.OrdinalIgnoreCase)
                    ? hash
                    : throw Refuse([
                        document.Locate(
                            new Fault(
                                $"{field}.sha256",
                                $"{file} has changed: its hash is now {hash}; remove sha256 to use it as it is"
                            )
                        ),
                    ])
            );
        }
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
            // A fault inside a file has that file's name and line already.
            throw new InputException(
                error.Faults().Select(fault => fault.InFile ? fault.Message : Describe(document.Locate(fault)))
            );
        }
    }

    /// <summary>A study's changes can name no other kind of file.</summary>
    private static bool IsScenarios(string field) =>
        field == "scenarios" || field.StartsWith("study", StringComparison.Ordinal);

    private void Name(string field, string file, string? hash, Action<string> setHash)
    {
        if (file.Length > 0 && !file.Any(char.IsControl))
        {
            // A spec written on Windows has backslashes.
            string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            string asWritten = Path.GetFullPath(file, folder);
            named.Add(
                (
                    field,
                    Path.Exists(asWritten) ? asWritten : Path.GetFullPath(file.Replace('\\', '/'), folder),
                    hash,
                    setHash
                )
            );
        }
    }

    private string Describe(Fault fault) => $"{path}:{fault.Line}: {fault}";

    private InputException Refuse(List<Fault> faults) =>
        new([
            .. faults.OrderBy(fault => fault.Line).Take(50).Select(Describe),
            .. faults.Count > 50 ? [$"and {faults.Count - 50:N0} more"] : Array.Empty<string>(),
        ]);
}
