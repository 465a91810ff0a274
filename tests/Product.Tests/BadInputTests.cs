namespace Nestor.Product.Tests;

public class BadInputTests : SandboxTest
{
    [Theory]
    [InlineData("run missing.yaml", "missing.yaml: there is no such file")]
    [InlineData("run .", "this is a folder")]
    [InlineData("run good.yaml --thread 2", "--help")]
    [InlineData("run good.yaml --threads 0", "--threads must be a whole number from 1")]
    [InlineData("run good.yaml --detach", "--detach needs --server")]
    [InlineData("run good.yaml --losses good.yaml", "one of the inputs")]
    [InlineData("run good.yaml --losses nowhere/out.csv", "its folder does not exist")]
    [InlineData("run huge.yaml", "larger than the limit of 1 MiB")]
    [InlineData("runs show ../x", "There is no run '../x'")]
    [InlineData("scenarios show ../x", "There is no scenario set '../x'")]
    [InlineData("scenarios import good.yaml --kind prices", "--kind: must be growth, return")]
    [InlineData("calibrate good.yaml --from 03/04/2020", "--from: must be a date such as")]
    [InlineData("up --host 0.0.0.0", "authentication")]
    public async Task A_wrong_command_exits_with_2_and_the_cause(string command, string message)
    {
        File.Move(Sandbox.Spec(), Sandbox.At("good.yaml"));
        Sandbox.Write("huge.yaml", new string('#', (1 << 20) + 1));
        Child run = await Sandbox.RunAsync(command.Split(' '));
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
        Assert.DoesNotContain("   at ", run.Error);
    }

    [Fact]
    public async Task A_missing_file_is_named_beside_the_other_faults()
    {
        string spec = Sandbox.Spec("scenarios: {file: gone.csv}", "measures: [{cvar: 95}]");
        Child run = await Sandbox.RunAsync("run", spec);
        Assert.Equal(2, run.ExitCode);
        Assert.Matches(
            @"^\S+:\d+: scenarios.file: \S+gone.csv: there is no such file\n\S+:\d+: measures\[0\].cvar: .*\n$",
            run.Error
        );
    }

    [Fact]
    public async Task Faults_in_a_scenario_file_have_its_lines_and_leave_no_run()
    {
        Sandbox.Write("bad.csv", "scenario,period,growth\n1,1,x\n1,2,y\n");
        Child run = await Sandbox.RunAsync("run", Sandbox.Spec("scenarios: {file: bad.csv}"));
        Assert.Equal(2, run.ExitCode);
        Assert.Matches(@"^bad.csv:2: column 3 .*\nbad.csv:3: column 3 .*\n$", run.Error);
        Assert.Empty((await Sandbox.SucceedAsync("runs", "list", "--json")).Json["runs"].AsArray());
    }

    [Fact]
    public async Task A_check_at_every_limit_at_once_gives_the_cost_and_starts_nothing()
    {
        string spec = Sandbox.Spec(
            "annuity: {rider: gmmb, period: month, term: 1200, premium: 1}",
            "scenarios: {count: 10000000}",
            "procedure: {standard: {inner: 100000000}}"
        );
        Assert.Equal(
            1e15 * 600 * 1201,
            Number((await Sandbox.SucceedAsync("run", spec, "--check", "--json")).Json, "path_steps"),
            1e6
        );
        Assert.Empty((await Sandbox.SucceedAsync("runs", "list", "--json")).Json["runs"].AsArray());
    }

    [Fact]
    public async Task A_data_folder_that_cannot_be_used_is_named()
    {
        Sandbox.Write("data", "a file in the way");
        Child run = await Sandbox.RunAsync("run", Sandbox.Spec());
        Assert.Equal(1, run.ExitCode);
        Assert.Matches("^The data folder .* NESTOR_DATA .*\n$", run.Error);
    }
}
