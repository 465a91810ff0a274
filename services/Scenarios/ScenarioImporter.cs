using System.Runtime.InteropServices;
using System.Text;
using Google.Protobuf;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Scenarios;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios;

/// <summary>Reads an uploaded file once, and stores it in the chunks that workers fetch.</summary>
internal sealed class ScenarioImporter(IBlobStore blobs)
{
    public async Task<ScenarioSet> ImportAsync(ImportScenariosRequest request, CancellationToken cancellation)
    {
        using ScenarioFile file = await Task.Factory.StartNew(() => Read(request, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var manifest = new ScenarioManifest();
        for (int first = 0; first < file.Count; first += ScenarioSets.ChunkScenarios)
        {
            manifest.Chunks.Add(await blobs.PutAsync(Chunk(file, first, request.Periods).ToByteArray(), cancellation));
        }

        manifest.Ids = file.Ids is null ? "" : await blobs.PutAsync(Encoding.UTF8.GetBytes(string.Join('\n', file.Ids)), cancellation);
        var set = new ScenarioSet
        {
            Count = file.Count,
            Periods = request.Periods,
            HasRegimes = file.HasRegimes,
            Manifest = await blobs.PutAsync(Envelope.Pack(manifest, [.. manifest.Chunks, manifest.Ids]), cancellation),
            Description = file.Description,
            Warnings = { file.Warnings },
        };
        if (file.Volatility is { } volatility)
        {
            set.Volatility = volatility;
        }

        return set;
    }

    private static ScenarioChunk Chunk(ScenarioFile file, int first, int periods)
    {
        int count = Math.Min(ScenarioSets.ChunkScenarios, file.Count - first);
        byte[] growth = new byte[count * periods * sizeof(double)], regimes = new byte[count * (periods + 1)];
        for (int i = 0; i < count; i++)
        {
            ScenarioRow row = file[first + i];
            MemoryMarshal.AsBytes(row.Growth).CopyTo(growth.AsSpan(i * periods * sizeof(double)));
            row.Regimes.CopyTo(regimes.AsSpan(i * (periods + 1)));
        }

        return new ScenarioChunk { Periods = periods, Growth = UnsafeByteOperations.UnsafeWrap(growth), Regimes = UnsafeByteOperations.UnsafeWrap(regimes) };
    }

    /// <summary>Blocks, so it has a thread of its own.</summary>
    private ScenarioFile Read(ImportScenariosRequest request, CancellationToken cancellation)
    {
        if (request.Periods is < 1 or > Limits.Periods)
        {
            throw FaultStatus.ToException(new Fault("periods", $"must be from 1 to {Limits.Periods:N0}, not {request.Periods}"));
        }

        string name = Wording.Printable(request.Name.Length > 200 ? $"…{request.Name[^200..]}" : request.Name);
        try
        {
            var needs = new ScenarioNeeds(request.Periods, Limits.Scenarios);
            return ScenarioFile.Read(() => blobs.OpenAsync(request.Sha256, cancellation).GetAwaiter().GetResult(), name, needs, cancellation);
        }
        catch (BadFileException bad)
        {
            throw FaultStatus.ToException([.. bad.Faults.Select(fault => new Fault("file", fault))]);
        }
        catch (BlobMissingException)
        {
            throw FaultStatus.ToException(new Fault("sha256", $"no file with this hash is stored; upload {name} first"));
        }
    }
}
