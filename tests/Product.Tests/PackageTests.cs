namespace Nestor.Product.Tests;

public class PackageTests : SandboxTest
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(15);

    [Fact]
    public async Task A_clone_runs_the_first_command_of_the_readme_and_packs_a_tool_and_a_client_that_work_outside_it()
    {
        await PackAsync();
        string first = (await ProgramAsync(Sandbox.At("clone/nestor"), "run", "clone/examples/gmwb.yaml")).Output;
        Assert.Matches(@"95% CVaR +1[34]\.\d\d +1[34]\.\d\d to 1[45]\.\d\d", first);
        Assert.Contains("█", first);
        Assert.DoesNotContain("Warning", first);
        Directory.Delete(Sandbox.At("clone"), recursive: true);

        await ProgramAsync(
            "dotnet",
            "tool",
            "install",
            "Nestor.Tool",
            "--tool-path",
            "tools",
            "--source",
            Sandbox.At("packages")
        );
        string nestor = Sandbox.At("tools/nestor");

        Assert.Contains("two-stage", (await ProgramAsync(nestor, "examples")).Output);
        await ProgramAsync(nestor, "examples", "own-scenarios");
        Assert.Contains("4 scenarios", (await ProgramAsync(nestor, "run", "own-scenarios.yaml")).Output);
        Child staged = await ProgramAsync(
            nestor,
            "run",
            "--json",
            Sandbox.Spec([
                .. TwoYears,
                "scenarios: {count: 2000}",
                "procedure: {two_stage: {metamodel: {kind: lstm, epochs: 3}}}",
            ])
        );
        Assert.Equal(3, staged.Json["metamodel"]["curve"].AsArray().Count);
        Assert.InRange(Number(staged.Json, "second_stage.scenarios"), 100, 2000);

        using Server server = await Server.AttachAsync(Sandbox.StartProgram(nestor, "up", "--port", "0"));
        await using (Browser browser = await Browser.OpenAsync(server.Url))
        {
            await browser.VisitAsync($"/runs/{staged.Json["id"]}");
            await browser.Panel("Learning curve").WaitForAsync();
            Assert.Empty(browser.Problems);
        }

        Assert.StartsWith("Succeeded: ", await CallAsync(server.Url));
    }

    [Fact]
    public async Task An_example_never_overwrites_a_changed_file()
    {
        Sandbox.Write("policies.csv", "mine");

        Child refused = await Sandbox.RunAsync("examples", "book");

        Assert.Equal(
            (2, "mine", false),
            (refused.ExitCode, File.ReadAllText(Sandbox.At("policies.csv")), File.Exists(Sandbox.At("book.yaml")))
        );
        Assert.Contains("did you mean gmwb?", (await Sandbox.RunAsync("examples", "gmbw")).Error);
    }

    private Task<Child> ProgramAsync(string program, params string[] arguments) =>
        Sandbox.StartProgram(program, arguments).SucceedAsync(Patience);

    /// <summary>From a repository of the tree as it stands, so that uncommitted changes are tested too.</summary>
    private async Task PackAsync()
    {
        string[] tree =
        [
            "--git-dir",
            Sandbox.At("origin.git"),
            "--work-tree",
            Repository.Root,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@localhost",
            "-c",
            "commit.gpgsign=false",
        ];
        await ProgramAsync("git", "init", "--bare", "origin.git");
        await ProgramAsync("git", [.. tree, "add", "--all"]);
        await ProgramAsync("git", [.. tree, "commit", "--quiet", "--message", "Pack"]);
        await ProgramAsync("git", "clone", new Uri(Sandbox.At("origin.git")).AbsoluteUri, "clone");
        foreach (string project in new[] { "clone/cli", "clone/client" })
        {
            await ProgramAsync(
                "dotnet",
                "pack",
                project,
                "--output",
                "packages",
                "-nodeReuse:false",
                "-p:RunAnalyzers=false"
            );
        }

        await ProgramAsync("dotnet", "build-server", "shutdown", "--vbcscompiler");
    }

    /// <summary>
    /// Runs the example of a caller, on the packed client. Its packages go in a folder of its own, where no earlier
    /// client is.
    /// </summary>
    private async Task<string> CallAsync(string url)
    {
        string version = Api.Product.Version.Split('+')[0];
        Directory.CreateDirectory(Sandbox.At("caller"));
        File.Copy(Repository.At("examples/dotnet/Program.cs"), Sandbox.At("caller/Program.cs"));
        Sandbox.Write(
            "caller/Caller.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <RestoreAdditionalProjectSources>../packages</RestoreAdditionalProjectSources>
                <RestorePackagesPath>packages</RestorePackagesPath>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="Nestor.Client" Version="{version}" /></ItemGroup>
            </Project>
            """
        );
        await ProgramAsync("dotnet", "build", "caller", "--output", "caller/out", "--disable-build-servers");
        return (await ProgramAsync("dotnet", "caller/out/Caller.dll", url)).Output;
    }
}
