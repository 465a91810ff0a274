namespace Nestor.Harness;

/// <summary>
/// A real file system of a few megabytes at a sandbox's data folder. It is in a mount namespace of its own, which the
/// sandbox's processes join, and it goes when they do.
/// </summary>
public sealed class SmallDisk(Sandbox sandbox)
{
    public static async Task<SmallDisk> MountAsync(Sandbox sandbox, int megabytes)
    {
        Directory.CreateDirectory(sandbox.Data);
        bool isRoot = Environment.IsPrivilegedProcess;
        string script = $"mount -t tmpfs -o size={megabytes}m disk data && echo mounted && exec sleep infinity";
        Child holder = sandbox.StartProgram(
            "unshare",
            [.. isRoot ? [] : new[] { "--map-root-user" }, "--mount", "sh", "-c", script]
        );
        await holder.PrintsAsync("mounted");
        string[] asUser = isRoot ? [] : ["--user", "--preserve-credentials"];
        sandbox.Launcher = ["nsenter", "--target", $"{holder.Id}", "--mount", .. asUser, "env", "-C", sandbox.Folder];
        return new SmallDisk(sandbox);
    }

    /// <summary>Takes every byte that is free, as another program's log would.</summary>
    public Task FillAsync() => ShellAsync("! cat /dev/zero >> data/filler");

    public Task EmptyAsync() => ShellAsync("rm data/filler");

    public Task MakeReadOnlyAsync() => ShellAsync("mount -o remount,ro,bind data");

    public Task<Child> ShellAsync(string script) => sandbox.StartProgram("sh", "-c", script).SucceedAsync();
}
