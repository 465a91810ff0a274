namespace Nestor.Files;

public static class TemporaryFile
{
    /// <summary>
    /// Gone when it is closed. Where the system allows, it has no name from the start, so a killed process leaves
    /// nothing.
    /// </summary>
    public static FileStream Create()
    {
        var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            1 << 16,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(file.Name);
        }

        return file;
    }

    /// <summary>A copy that can seek, at its start.</summary>
    public static FileStream Holding(Stream content)
    {
        FileStream file = Create();
        content.CopyTo(file);
        file.Position = 0;
        return file;
    }
}
