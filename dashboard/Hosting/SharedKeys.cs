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

    /// <summary>Those that a full or read-only store did not take. They serve until this process ends.</summary>
    private readonly List<string> unstored = [];
    private Entry? read;

    public IReadOnlyCollection<XElement> GetAllElements()
    {
        read = records.GetAsync(Key, CancellationToken.None).GetAwaiter().GetResult();
        return [.. Keys().Concat(unstored).Select(XElement.Parse)];
    }

    /// <summary>If another replica has just added a key, this one's is dropped, and both use that.</summary>
    public void StoreElement(XElement element, string friendlyName)
    {
        byte[] keys = Envelope.Pack(new DashboardKeys { Keys = { Keys(), $"{element}" } });
        try
        {
            records
                .CompareAndSwapAsync(Key, read?.Revision ?? 0, keys, CancellationToken.None)
                .GetAwaiter()
                .GetResult();
        }
        catch (StorageException)
        {
            unstored.Add($"{element}");
        }
    }

    private string[] Keys() => read is null ? [] : [.. Envelope.Unpack<DashboardKeys>(read.Value).Keys];
}
