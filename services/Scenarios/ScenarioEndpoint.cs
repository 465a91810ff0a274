using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Histories;
using Nestor.Files.Tables;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Scenarios.Sets;

namespace Nestor.Scenarios;

internal sealed class ScenarioEndpoint(FileUploads uploads, ScenarioImporter importer, SetStore sets, IBlobStore blobs)
    : ScenarioService.ScenarioServiceBase
{
    /// <summary>Within a megabyte at the longest term.</summary>
    private const int PagePaths = 64;

    public override Task<UploadFileResponse> UploadFile(
        IAsyncStreamReader<UploadFileRequest> requestStream,
        ServerCallContext context
    ) =>
        uploads.StoreAsync(
            requestStream.ReadAllAsync(context.CancellationToken).Select(part => part.Data.Memory),
            context.CancellationToken
        );

    public override async Task<PreviewTableResponse> PreviewTable(
        PreviewTableRequest request,
        ServerCallContext context
    )
    {
        TablePreview top = await ReadAsync(
            request.File,
            request.Sha256,
            (open, name) => TablePreview.Read(open, name, ReadingSettings.Table(request.Sheet), rows: 8, columns: 10),
            context
        );
        return new PreviewTableResponse
        {
            Format = top.Format,
            Rows = { top.Rows.Select(row => new PreviewRow { Line = row.Line, Cells = { row.Cells } }) },
        };
    }

    public override async Task<ImportScenariosResponse> ImportScenarios(
        ImportScenariosRequest request,
        ServerCallContext context
    )
    {
        request.Check();
        ImportScenariosResponse read = await importer.ImportAsync(request, context.CancellationToken);
        if (request.HasName)
        {
            var set = new NamedScenarioSet
            {
                Name = request.Name,
                Scenarios = read.Scenarios,
                Source = request.Source,
                CreateTime = DateTimeOffset.UtcNow.ToTimestamp(),
                CreatedBy = Peers.UserOf(context),
            };
            await sets.PutAsync(set, request.Replace, context.CancellationToken);
        }

        return read;
    }

    public override async Task<ListScenarioSetsResponse> ListScenarioSets(
        ListScenarioSetsRequest request,
        ServerCallContext context
    )
    {
        var (page, next) = Paging.Take(
            await sets.ListAsync(context.CancellationToken).ToListAsync(context.CancellationToken),
            set => (set.CreateTime, Ids.Of(set.Name)),
            request.PageSize,
            request.PageToken
        );
        foreach (NamedScenarioSet set in page)
        {
            set.Scenarios.Description = "";
            set.Scenarios.Warnings.Clear();
            set.Source = new ScenariosSpec { File = set.Source.File };
        }

        return new ListScenarioSetsResponse { Sets = { page }, NextPageToken = next };
    }

    public override async Task<GetScenarioSetResponse> GetScenarioSet(
        GetScenarioSetRequest request,
        ServerCallContext context
    )
    {
        NamedScenarioSet set = await sets.GetAsync(request.Name, context.CancellationToken);
        using StoredScenarios stored = await StoredScenarios.OpenAsync(set.Scenarios, blobs, context.CancellationToken);
        return new GetScenarioSetResponse { Set = set, Statistics = stored.Describe() };
    }

    public override async Task ExportScenarioSet(
        ExportScenarioSetRequest request,
        IServerStreamWriter<ExportScenarioSetResponse> responseStream,
        ServerCallContext context
    )
    {
        ScenarioSet set = (await sets.GetAsync(request.Name, context.CancellationToken)).Scenarios;
        using StoredScenarios stored = await StoredScenarios.OpenAsync(set, blobs, context.CancellationToken);
        int page = stored.PathsInPage(PagePaths);
        for (int first = 0; first < stored.Count; first += page)
        {
            await responseStream.WriteAsync(
                new ExportScenarioSetResponse { Paths = { stored.Paths(first, page) }, Period = set.Period },
                context.CancellationToken
            );
        }
    }

    public override async Task<DeleteScenarioSetResponse> DeleteScenarioSet(
        DeleteScenarioSetRequest request,
        ServerCallContext context
    )
    {
        await sets.DeleteAsync(request.Name, context.CancellationToken);
        return new DeleteScenarioSetResponse();
    }

    public override Task<CalibrateMarketResponse> CalibrateMarket(
        CalibrateMarketRequest request,
        ServerCallContext context
    )
    {
        request.Check();
        return ReadAsync(
            request.File,
            request.Sha256,
            (open, name) => Calibrate(open, name, request, context.CancellationToken),
            context
        );
    }

    private static CalibrateMarketResponse Calibrate(
        Func<Stream> open,
        string name,
        CalibrateMarketRequest request,
        CancellationToken cancellation
    )
    {
        HistorySettings settings = request.ToSettings();
        if (request.Indices.Count == 0)
        {
            return MarketCalibration.Of(new PriceHistory(open, name, settings, cancellation), name, request);
        }

        // Where the column of prices is named, each index is a ticker.
        HistorySettings For(string index) =>
            settings.Series is null
                ? settings with
                {
                    Series = index,
                    Beside = [.. request.Indices],
                }
                : settings with
                {
                    Ticker = index,
                };
        return IndexCalibration.Of(
            [.. request.Indices.Select(index => new PriceHistory(open, name, For(index), cancellation))],
            name,
            request
        );
    }

    private Task<T> ReadAsync<T>(
        string file,
        string hash,
        Func<Func<Stream>, string, T> read,
        ServerCallContext context
    )
    {
        string name = file.Length > 0 ? Wording.FileName(file) : "the file";
        return blobs.ReadUploadAsync(hash, name, "file", "sha256", open => read(open, name), context.CancellationToken);
    }
}
