using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Nestor.Hosting.Storage;

namespace Nestor.Dashboard.Hosting;

/// <summary>
/// Keeps the keys that protect cookies in one record, so that any replica can read what another wrote.
/// </summary>
internal sealed class SharedKeys(IRecordStore records) : IXmlRepository
{
    private const string Key = "dashboard-keys";

    private Entry? read;

    public IReadOnlyCollection<XElement> GetAllElements()
    {
        read = records.GetAsync(Key, CancellationToken.None).GetAwaiter().GetResult();
        return [.. Keys().Select(XElement.Parse)];
    }

    /// <summary>If another replica has just added a key, this one's is dropped, and both use that.</summary>
    public void StoreElement(XElement element, string friendlyName) =>
        records
            .CompareAndSwapAsync(
                Key,
                read?.Revision ?? 0,
                Envelope.Pack(new DashboardKeys { Keys = { Keys(), $"{element}" } }),
                CancellationToken.None
            )
            .GetAwaiter()
            .GetResult();

    private string[] Keys() => read is null ? [] : [.. Envelope.Unpack<DashboardKeys>(read.Value).Keys];
}
