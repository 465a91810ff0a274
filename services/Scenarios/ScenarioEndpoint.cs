using Grpc.Core;

namespace Nestor.Scenarios;

internal sealed class ScenarioEndpoint(FileUploads uploads, ScenarioImporter importer) : ScenarioService.ScenarioServiceBase
{
    public override Task<UploadFileResponse> UploadFile(IAsyncStreamReader<UploadFileRequest> requestStream, ServerCallContext context) =>
        uploads.StoreAsync(requestStream.ReadAllAsync(context.CancellationToken).Select(part => part.Data.Memory), context.CancellationToken);

    public override async Task<ImportScenariosResponse> ImportScenarios(ImportScenariosRequest request, ServerCallContext context) =>
        new() { Scenarios = await importer.ImportAsync(request, context.CancellationToken) };
}
