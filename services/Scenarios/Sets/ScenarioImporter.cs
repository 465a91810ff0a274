using System.Runtime.InteropServices;
using System.Text;
using Google.Protobuf;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Histories;
using Nestor.Files.Scenarios;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Sets;

/// <summary>Fits a file or a stored set to what is needed, and stores that in the chunks that workers fetch.</summary>
internal sealed class ScenarioImporter(IBlobStore blobs, SetStore sets)
{
    private const int Shown = 20;

    /// <param name="request">Checked.</param>
    public async Task<ImportScenariosResponse> ImportAsync(
        ImportScenariosRequest request,
        CancellationToken cancellation
    )
    {
        ScenariosSpec source = request.Source;
        string name = Wording.FileName(source.SourceName()!);
        ScenarioSet? stored = source.HasSet ? await FindAsync(source, cancellation) : null;
        using ScenarioTable table = stored is not null
            ? await StoredScenarios.OpenAsync(stored, blobs, cancellation)
            : await blobs.ReadUploadAsync(
                source.Sha256,
                name,
                "source.file",
                "source.sha256",
                open => Read(open, name, request, cancellation),
                cancellation
            );
        FittedScenarios fitted = Fit(table, name, request);
        var set = new ScenarioSet
        {
            Count = fitted.Count,
            Periods = fitted.Periods,
            Period = TimeUnits.OfMonths(fitted.Months),
            HasRegimes = fitted.HasRegimes,
            Description = fitted.Description,
            Warnings = { fitted.Warnings },
            Sha256 = stored?.Sha256 ?? "",
            Series = { fitted.Series },
        };
        if (fitted.Quotes is { } quotes)
        {
            double[] today = new double[quotes.Tenors.Length];
            fitted.ReadYields(0, today);
            set.Tenors.Add(quotes.Tenors);
            set.Yields = (YieldKind)quotes.Basis;
            set.StartingYields.Add(today);
        }

        if (fitted.Moments() is var (mean, volatility))
        {
            set.Volatility = volatility;
            if (
                source.Backtest is null
                && fitted.DriftWarning(mean, name) is { } doubt
                && !set.Warnings.Contains(doubt)
            )
            {
                set.Warnings.Add(doubt);
            }
        }

        if (source.Backtest is null && OverlappingWindows.Step(fitted) is > 0 and var step)
        {
            set.WindowStep = step;
        }

        var response = new ImportScenariosResponse
        {
            Scenarios = set,
            Paths = { fitted.Paths(0, fitted.PathsInPage(Shown)) },
        };
        set.Manifest =
            stored?.Periods == set.Periods && fitted.KeepsAll
                ? stored.Manifest
                : await StoreAsync(fitted, cancellation);
        return response;
    }

    private static ScenarioTable Read(
        Func<Stream> open,
        string name,
        ImportScenariosRequest request,
        CancellationToken cancellation
    ) =>
        request.Source.Backtest is { } backtest
            ? new HistoryWindows(
                new PriceHistory(open, name, request.Source.ToHistorySettings(request.Period), cancellation),
                name,
                request.Periods,
                backtest.Step
            )
            : SeriesFiles.Read(open, name, request.Source.ToSettings(), ChoiceOf(request), cancellation);

    /// <summary>A request with no periods is for no run, so it keeps all that the source has.</summary>
    private static SeriesChoice ChoiceOf(ImportScenariosRequest request) =>
        new(request.Series, request.WithYields || request.Source.Yields != default)
        {
            TakesAll = request.Periods == 0 && request.Series.Count == 0,
        };

    private static FittedScenarios Fit(ScenarioTable table, string name, ImportScenariosRequest request)
    {
        int each = Math.Max((request.Period.Months() / table.Months) ?? 1, 1);
        try
        {
            var fitted = new FittedScenarios(
                table,
                name,
                request.Periods > 0 ? request.Periods : Math.Clamp(table.Periods / each, 1, Limits.Periods),
                request.Period.Months()
            );
            if (request.Source.HasSet && (request.Periods > 0 || request.Source.HasSeries))
            {
                fitted.Keep(ChoiceOf(request), request.Source.HasSeries ? request.Source.Series : null, name);
            }

            return fitted;
        }
        catch (BadFileException bad)
        {
            throw FaultStatus.ToException(new Fault(request.Source.HasSet ? "source.set" : "source.file", bad.Message));
        }
    }

    private static ScenarioChunk Chunk(ScenarioTable table, int first, byte[] growth, byte[] regimes)
    {
        int count = Math.Min(ScenarioSets.ChunkScenarios, table.Count - first);
        int periods = table.Periods;
        for (int i = 0; i < count; i++)
        {
            table.Read(
                first + i,
                MemoryMarshal.Cast<byte, double>(growth.AsSpan()).Slice(i * periods, periods),
                regimes.AsSpan(i * (periods + 1), periods + 1)
            );
        }

        var chunk = new ScenarioChunk
        {
            Periods = periods,
            Growth = UnsafeByteOperations.UnsafeWrap(growth.AsMemory(0, count * periods * sizeof(double))),
            Regimes = UnsafeByteOperations.UnsafeWrap(regimes.AsMemory(0, count * (periods + 1))),
        };
        foreach (int series in Enumerable.Range(1, Math.Max(table.Series.Count - 1, 0)))
        {
            chunk.OtherGrowth.Add(Rows(periods, (index, row) => table.ReadSeries(series, index, row)));
        }

        if (table.Quotes is { } quotes)
        {
            chunk.Tenors.Add(quotes.Tenors);
            chunk.YieldKind = (YieldKind)quotes.Basis;
            chunk.Yields = Rows((periods + 1) * quotes.Tenors.Length, table.ReadYields);
        }

        return chunk;

        ByteString Rows(int each, Action<int, Span<double>> read)
        {
            byte[] bytes = new byte[count * each * sizeof(double)];
            for (int i = 0; i < count; i++)
            {
                read(first + i, MemoryMarshal.Cast<byte, double>(bytes.AsSpan()).Slice(i * each, each));
            }

            return UnsafeByteOperations.UnsafeWrap(bytes);
        }
    }

    private async Task<ScenarioSet> FindAsync(ScenariosSpec source, CancellationToken cancellation) =>
        (await sets.FindAsync(source.Set, cancellation))?.Scenarios switch
        {
            null => throw FaultStatus.ToException(
                new Fault("source.set", $"there is no set '{source.Set}'; see 'nestor scenarios list'")
            ),
            var set when source.HasSha256 && source.Sha256 != set.Sha256 => throw FaultStatus.ToException(
                new Fault("source.sha256", $"set {source.Set} has been replaced; remove sha256 to use it as it is")
            ),
            var set => set,
        };

    /// <summary>Returns the manifest.</summary>
    private async Task<string> StoreAsync(ScenarioTable table, CancellationToken cancellation)
    {
        var manifest = new ScenarioManifest();
        int most = Math.Min(ScenarioSets.ChunkScenarios, table.Count);
        byte[] growth = new byte[most * table.Periods * sizeof(double)];
        byte[] regimes = new byte[most * (table.Periods + 1)];

        // Each chunk is made while the one before is hashed and written.
        Task<string>? storing = null;
        for (int first = 0; first < table.Count; first += ScenarioSets.ChunkScenarios)
        {
            byte[] chunk = Chunk(table, first, growth, regimes).ToByteArray();
            if (storing is not null)
            {
                manifest.Chunks.Add(await storing);
            }

            storing = Task.Run(() => blobs.PutAsync(chunk, cancellation), cancellation);
        }

        manifest.Chunks.Add(await storing!);
        manifest.Ids = table.Ids is null
            ? ""
            : await blobs.PutAsync(Encoding.UTF8.GetBytes(string.Join('\n', table.Ids)), cancellation);
        return await blobs.PutAsync(Envelope.Pack(manifest, [.. manifest.Chunks, manifest.Ids]), cancellation);
    }
}
