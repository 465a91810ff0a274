using Nestor.Api.Text;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.Hosting.Diagnosis;

/// <summary>Checks a data folder, and changes nothing that is stored in it.</summary>
public static class FolderChecks
{
    private const string Subject = "data folder";

    /// <summary>Ten million losses and their answers take about this much.</summary>
    private const long LittleRoom = 500_000_000;

    public static async Task<List<Finding>> OfAsync(string folder, bool verify, CancellationToken cancellation)
    {
        if (File.Exists(folder))
        {
            return [Fault(Subject, $"{folder} is a file. Set NESTOR_DATA to a folder.")];
        }

        List<Finding> findings = [.. OfDisk(folder)];
        if (!LocalDatabase.IsIn(folder) && !FileBlobStore.AnyIn(folder))
        {
            return findings;
        }

        try
        {
            using var database = new LocalDatabase(folder);
            var records = new SqliteRecordStore(database);
            var blobs = new FileBlobStore(folder);
            if (database.Damage() is [var damage, ..])
            {
                string remedy = "Run 'nestor restore' with NESTOR_DATA set to a new folder.";
                return [.. findings, Fault("stored data", $"{database.Names.Records} is damaged: {damage}. {remedy}")];
            }

            await new StoreOwnership(records, blobs, new FileOwnerMark(database)).ConfirmAsync(cancellation);
            findings.Add(await BlobChecks.OfAsync(records, blobs, verify, cancellation));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            findings.Add(Fault("stored data", error.Message));
        }

        return findings;
    }

    private static IEnumerable<Finding> OfDisk(string folder)
    {
        // A folder that is not there yet will be made on the disk of the nearest one that is.
        string nearest = folder;
        while (!Directory.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
        {
            nearest = parent;
        }

        var disk = new DataDisk(nearest);
        if (disk.NetworkWarning is { } warning)
        {
            yield return Warning(Subject, warning);
        }

        yield return RoomOn(disk, folder);
    }

    private static Finding RoomOn(DataDisk disk, string folder)
    {
        bool exists = disk.Folder == folder;
        if (disk.IsReadOnly)
        {
            return exists
                ? Warning(Subject, $"{disk.ReadOnly().Message} To run, set NESTOR_DATA to another folder.")
                : Fault(
                    Subject,
                    $"{folder} cannot be made, since {disk.Folder} is read-only. Set NESTOR_DATA to another."
                );
        }

        if (disk.IsFull)
        {
            return Fault(Subject, disk.Full().Message);
        }

        string state = exists ? "can be written" : "will be made at the first run";
        string room = disk.FreeBytes is { } free ? $", and its disk has {Figures.Bytes(free)} free" : "";
        return disk.FreeBytes < LittleRoom
            ? Warning(Subject, $"{folder} {state}{room}, which a large run can fill. {StorageFullException.Remedy}")
            : Ok(Subject, $"{folder} {state}{room}.");
    }
}
