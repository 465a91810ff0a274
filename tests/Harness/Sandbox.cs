namespace Nestor.Harness;

/// <summary>A temporary folder with its own data folder, and the processes started in it.</summary>
public sealed class Sandbox : IDisposable
{
    private readonly List<Child> children = [];

    public string Folder { get; } = Directory.CreateTempSubdirectory("nestor-").FullName;

    public string Data => At("data");

    /// <summary>Given to every process started from now on.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>
    /// Takes every command from now on, in place of the data folder, but for one that names its own server or threads.
    /// </summary>
    public Server? Server { get; set; }

    /// <summary>A command through which every process is started from now on.</summary>
    public string[] Launcher { get; set; } = [];

    /// <summary>The build of the command line that is started.</summary>
    public string CommandLine { get; set; } = Repository.Program("Cli", "nestor.dll");

    public string At(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(At(name), text);
        return At(name);
    }

    /// <summary>
    /// Writes the reference GMWB, with each of these lines in place of the top-level key that it starts with.
    /// </summary>
    public string Spec(params string[] lines)
    {
        IEnumerable<string> blocks = System.Text.RegularExpressions.Regex.Split(
            File.ReadAllText(Repository.At("examples/gmwb.yaml")),
            @"\n(?=\S)"
        );
        string[] keys = [.. lines.Select(line => line.Split(':')[0] + ':')];
        return Write(
            $"{Guid.NewGuid():N}.yaml",
            string.Join(
                '\n',
                blocks.Where(block => !keys.Any(block.StartsWith)).Concat(lines.Where(line => !line.EndsWith(':')))
            )
        );
    }

    /// <summary>
    /// Writes the example's client, with each of these lines in place of the key under <c>retirement</c> that it starts
    /// with.
    /// </summary>
    public string RetirementSpec(params string[] lines) =>
        Write(
            $"{Guid.NewGuid():N}.yaml",
            string.Join(
                '\n',
                File.ReadLines(Repository.At("examples/retirement.yaml"))
                    .Where(line =>
                        !lines.Any(given => line.StartsWith($"  {given.Split(':')[0]}:", StringComparison.Ordinal))
                    )
                    .SelectMany(line =>
                        lines.Where(_ => line == "retirement:").Select(given => $"  {given}").Prepend(line)
                    )
            )
        );

    public Child StartProgram(string program, params IEnumerable<string> arguments)
    {
        string[] command = [.. Launcher, program, .. arguments];
        var child = new Child(
            command[0],
            command[1..],
            [("NESTOR_DATA", Data), .. Environment.Select(pair => (pair.Key, pair.Value))],
            Folder
        );
        lock (children)
        {
            children.Add(child);
        }

        return child;
    }

    /// <summary>Starts the command line.</summary>
    public Child Start(params string[] arguments)
    {
        bool namesItsHost =
            arguments is ["up" or "serve", ..] || arguments.Any(each => each is "--server" or "--threads");
        if (Server is null || namesItsHost)
        {
            return StartProgram("dotnet", [CommandLine, .. arguments]);
        }

        return StartProgram("dotnet", [CommandLine, .. arguments, "--server", Server.Url]);
    }

    public Task<Child> RunAsync(params string[] arguments) => Start(arguments).ExitAsync();

    public Task<Child> SucceedAsync(params string[] arguments) => Start(arguments).SucceedAsync();

    /// <summary>Runs a spec, and returns the file that <c>--losses</c> writes.</summary>
    public async Task<string> LossesAsync(string spec, params string[] flags)
    {
        string file = At($"{Guid.NewGuid():N}.csv");
        await SucceedAsync(["run", spec, "--losses", file, .. flags]);
        return await File.ReadAllTextAsync(file);
    }

    public void Dispose()
    {
        children.ForEach(child => child.Dispose());
        if (Directory.Exists(Folder))
        {
            Directory.Delete(Folder, recursive: true);
        }
    }
}
