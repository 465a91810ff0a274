namespace Nestor.Harness;

/// <summary>Where things are in the checkout that this was built in.</summary>
public static class Repository
{
    public static string Root { get; } = Path.GetFullPath("../../../..", AppContext.BaseDirectory);

    public static string At(string path) => Path.Combine(Root, path);

    /// <summary>A project's program, in the configuration that this was built in.</summary>
    public static string Program(string project, string file) =>
        At($"artifacts/bin/{project}/{new DirectoryInfo(AppContext.BaseDirectory).Name}/{file}");
}
