using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Books;

internal sealed class BookEndpoint(MappingStore mappings, IBlobStore blobs) : BookService.BookServiceBase
{
    private const int LongestName = 100;

    public override async Task<SurveyBookResponse> SurveyBook(SurveyBookRequest request, ServerCallContext context)
    {
        InforceSurvey survey = await ReadExtractAsync(request.Spec, InforceSurvey.Read, context.CancellationToken);
        var response = new SurveyBookResponse
        {
            Columns = { survey.Columns.Select(Describe) },
            Products = { survey.Products.Select(code => new ExtractProduct { Code = code.Key, Rows = code.Value }) },
            Faults = { survey.Faults },
        };
        if (survey.File is { } file)
        {
            response.Description = file.Summary;
            response.Warnings.Add(file.Warnings);
        }

        return response;
    }

    public override async Task<SaveBookMappingResponse> SaveBookMapping(
        SaveBookMappingRequest request,
        ServerCallContext context
    )
    {
        string name = request.Name.Trim();
        if (name.Length is 0 or > LongestName || name.Any(c => char.IsControl(c) || c == '/'))
        {
            throw FaultStatus.ToException(
                new Fault("name", $"must have from 1 to {LongestName} printable characters, and no slash")
            );
        }

        SurveyedColumn[] columns = await ReadExtractAsync(
            request.Spec,
            InforceSurvey.ReadColumns,
            context.CancellationToken
        );
        var mapping = new BookMapping
        {
            Name = name,
            Spec = request.Spec.Clone(),
            Headings = { columns.Select(column => column.Heading) },
            CreateTime = DateTimeOffset.UtcNow.ToTimestamp(),
            CreatedBy = Peers.UserOf(context),
        };
        mapping.Spec.Name = "";
        mapping.Spec.Book.ClearFile();
        mapping.Spec.Book.ClearSha256();
        mapping.Spec.Book.ClearAsOf();
        await mappings.PutAsync(mapping, request.Replace, context.CancellationToken);
        return new SaveBookMappingResponse { Mapping = mapping };
    }

    public override async Task<ListBookMappingsResponse> ListBookMappings(
        ListBookMappingsRequest request,
        ServerCallContext context
    )
    {
        var (page, next) = Paging.Take(
            await mappings.ListAsync(context.CancellationToken).ToListAsync(context.CancellationToken),
            mapping => (mapping.CreateTime, Ids.Of(mapping.Name)),
            request.PageSize,
            request.PageToken
        );
        foreach (BookMapping mapping in page)
        {
            mapping.Spec = null;
            mapping.Headings.Clear();
        }

        return new ListBookMappingsResponse { Mappings = { page }, NextPageToken = next };
    }

    public override async Task<GetBookMappingResponse> GetBookMapping(
        GetBookMappingRequest request,
        ServerCallContext context
    ) => new() { Mapping = await mappings.GetAsync(request.Name, context.CancellationToken) };

    public override async Task<DeleteBookMappingResponse> DeleteBookMapping(
        DeleteBookMappingRequest request,
        ServerCallContext context
    )
    {
        await mappings.DeleteAsync(request.Name, context.CancellationToken);
        return new DeleteBookMappingResponse();
    }

    private static ExtractColumn Describe(SurveyedColumn column) =>
        new()
        {
            Heading = column.Heading,
            Samples = { column.Samples },
            Fields = { column.Fields.Select(field => field.ShortName()) },
        };

    private Task<T> ReadExtractAsync<T>(
        RunSpec? spec,
        Func<Func<Stream>, string, InforceSettings, CancellationToken, T> read,
        CancellationToken cancellation
    )
    {
        if (spec is not { Book: { HasFile: true, HasSha256: true } book })
        {
            throw FaultStatus.ToException(new Fault("book", "needs the file and the sha256 of an uploaded extract"));
        }

        if (spec.Annuity?.Period.Months() is null)
        {
            throw FaultStatus.ToException(new Fault("annuity.period", "is required"));
        }

        string name = Wording.FileName(book.File);
        return blobs.ReadUploadAsync(
            book.Sha256,
            name,
            "book.file",
            "book.sha256",
            open => read(open, name, spec.InforceSettings(), cancellation),
            cancellation
        );
    }
}
