using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Books;

/// <summary>The records of saved mappings. Each keeps the files that its spec names.</summary>
internal sealed class MappingStore(IRecordStore records)
{
    private readonly NamedRecords<BookMapping> mappings = new(records, RecordKeys.Mappings, "mapping");

    public Task<BookMapping> GetAsync(string name, CancellationToken cancellation) =>
        mappings.GetAsync(name, cancellation);

    public IAsyncEnumerable<BookMapping> ListAsync(CancellationToken cancellation) => mappings.ListAsync(cancellation);

    public Task PutAsync(BookMapping mapping, bool replace, CancellationToken cancellation)
    {
        IEnumerable<string> files = mapping.Spec.Files().Select(file => file.Hash?.ToLowerInvariant() ?? "");
        bool IsSame(BookMapping earlier) => MessageWriter.ToYaml(earlier.Spec) == MessageWriter.ToYaml(mapping.Spec);
        return mappings.PutAsync(mapping.Name, Envelope.Pack(mapping, files), replace, IsSame, cancellation);
    }

    public Task DeleteAsync(string name, CancellationToken cancellation) => mappings.DeleteAsync(name, cancellation);
}
