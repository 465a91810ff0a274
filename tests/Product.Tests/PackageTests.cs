namespace Nestor.Product.Tests;

public class PackageTests : SandboxTest
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(15);

    [Fact]
    public async Task The_first_command_of_the_readme_gives_its_answer()
    {
        string first = (await ProgramAsync(Repository.At("nestor"), "run", Repository.At("examples/gmwb.yaml"))).Output;

        Assert.Matches(@"95% CVaR +1[34]\.\d\d +1[34]\.\d\d to 1[45]\.\d\d", first);
        Assert.Contains("█", first);
        Assert.DoesNotContain("Warning", first);
    }

    /// <summary>So a clone has every file that this tree was built from.</summary>
    [Fact]
    public async Task Git_ignores_no_file_among_the_sources()
    {
        string[] listIgnored = ["-C", Repository.Root, "ls-files", "--others", "--ignored", "--exclude-standard"];
        string[] sources = ["cli", "client", "dashboard", "gateway", "libs", "protos", "services", ":!*.user"];

        Assert.Equal("", (await ProgramAsync("git", [.. listIgnored, "--", .. sources])).Output);
    }

    [Fact]
    public async Task The_packed_tool_and_client_work_outside_the_repository()
    {
        await PackAsync("cli");
        await PackAsync("client");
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
        await using (var chromium = new Chromium())
        {
            Browser browser = await Browser.OpenAsync(chromium, server.Url);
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

    private Task<Child> PackAsync(string project) =>
        ProgramAsync(
            "dotnet",
            "pack",
            Repository.At(project),
            "--no-build",
            "--output",
            "packages",
            "--disable-build-servers"
        );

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
