using System.IO.Compression;
using Nestor.Files;

namespace Nestor.Cli;

/// <summary>A folder of scenario files, as a zip that can be uploaded.</summary>
internal static class FolderArchive
{
    /// <summary>With a fixed time and order, the same files give the same hash.</summary>
    private static readonly DateTimeOffset FixedTime = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private static readonly string[] Endings = [".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".gz"];

    /// <summary>The tables directly in it.</summary>
    public static FileInfo[] Tables(string folder) =>
        [
            .. new DirectoryInfo(folder)
                .GetFiles()
                .Where(file => file.Name[0] != '.' && Endings.Contains(file.Extension.ToLowerInvariant()))
                .OrderBy(file => file.Name, StringComparer.Ordinal),
        ];

    /// <summary>A temporary file, at its start.</summary>
    public static FileStream Pack(string folder)
    {
        FileStream packed = TemporaryFile.Create();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (FileInfo file in Tables(folder))
            {
                ZipArchiveEntry entry = zip.CreateEntry(file.Name, CompressionLevel.NoCompression);
                entry.LastWriteTime = FixedTime;
                using Stream content = file.OpenRead();
                using Stream target = entry.Open();
                content.CopyTo(target);
            }
        }

        packed.Position = 0;
        return packed;
    }
}
