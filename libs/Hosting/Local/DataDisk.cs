using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>
/// The disk under a data folder. SQLite needs a little room even to read or to delete. So results stop short of the
/// disk's last megabytes, and a spare file is given up if another program takes those.
/// </summary>
public sealed class DataDisk(string folder)
{
    /// <summary>The write-ahead log grows to 4 MB, and a checkpoint can add as much to the database.</summary>
    private const long MostMargin = 8 << 20;

    /// <summary>ENOSPC and EDQUOT on Linux, EDQUOT on macOS, and ERROR_DISK_FULL.</summary>
    private static readonly int[] FullCodes = [28, 122, 69, unchecked((int)0x80070070)];

    /// <summary>Those that the system does not itself count as network drives.</summary>
    private static readonly string[] SharedFormats =
    [
        "nfs",
        "cifs",
        "smb",
        "9p",
        "v9fs",
        "afs",
        "ceph",
        "lustre",
        "gpfs",
    ];

    public string Folder => folder;

    /// <summary>Null where the system does not tell.</summary>
    public long? FreeBytes => Drive?.AvailableFreeSpace;

    public bool IsFull => !HasRoomFor(0);

    public bool IsReadOnly
    {
        get
        {
            try
            {
                File.Create(Path.Combine(folder, $"{Guid.NewGuid():N}.probe"), 1, FileOptions.DeleteOnClose).Dispose();
                return false;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return !MeansFull(error);
            }
        }
    }

    /// <summary>Null for a local disk.</summary>
    public string? NetworkWarning => Drive is { } drive ? WarningFor(folder, drive.DriveType, drive.DriveFormat) : null;

    private string SparePath => Path.Combine(folder, "spare-room");

    private DriveInfo? Drive
    {
        get
        {
            try
            {
                return new DriveInfo(folder) is { TotalSize: > 0 } drive ? drive : null;
            }
            catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
            {
                return null;
            }
        }
    }

    /// <summary>SQLite shares its write-ahead log's index through memory, which two machines cannot do.</summary>
    public static string? WarningFor(string folder, DriveType type, string format)
    {
        bool isShared = SharedFormats.Any(name => format.StartsWith(name, StringComparison.OrdinalIgnoreCase));
        if (type != DriveType.Network && !isShared)
        {
            return null;
        }

        return $"The data folder {folder} is on a network file system ({format}), where its database can be corrupted. "
            + "Set NESTOR_DATA to a folder on a local disk.";
    }

    public static bool MeansFull(Exception error) => FullCodes.Contains(error.HResult);

    public StorageFullException Full(Exception? cause = null) =>
        new($"The disk of the data folder {folder} is full.", cause);

    public StorageException ReadOnly(Exception? cause = null) =>
        new(
            $"The data folder {folder} is read-only. Its results can be read, but nothing can be run or changed.",
            cause
        );

    /// <summary>Call it before a result is written.</summary>
    public void RequireRoom(long bytes)
    {
        if (!HasRoomFor(bytes))
        {
            throw Full();
        }
    }

    /// <summary>Says why a file could not be written. Null if the disk is not the cause.</summary>
    public StorageException? Explain(Exception error)
    {
        if (MeansFull(error))
        {
            return Full(error);
        }

        return IsReadOnly ? ReadOnly(error) : null;
    }

    /// <summary>Does nothing if the spare file is there, or cannot be made.</summary>
    public void KeepSpare()
    {
        if (File.Exists(SparePath) || Drive is not { } drive || !HasRoomFor(MarginOf(drive)))
        {
            return;
        }

        try
        {
            long size = MarginOf(drive) / 2;
            using var spare = File.OpenHandle(SparePath, FileMode.CreateNew, FileAccess.Write, preallocationSize: size);
            RandomAccess.SetLength(spare, size);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder is read-only, or another process has made it.
        }
    }

    /// <summary>Returns whether that made any room.</summary>
    public bool GiveUpSpare()
    {
        if (!File.Exists(SparePath) || IsReadOnly)
        {
            return false;
        }

        File.Delete(SparePath);
        return true;
    }

    private static long MarginOf(DriveInfo drive) => Math.Min(MostMargin, drive.TotalSize / 8);

    private bool HasRoomFor(long bytes) =>
        Drive is not { } drive || drive.AvailableFreeSpace - bytes >= MarginOf(drive);
}
