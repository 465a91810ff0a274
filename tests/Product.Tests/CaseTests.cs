using System.Text.RegularExpressions;

namespace Nestor.Product.Tests;

/// <summary>Specs whose comments give what independent implementations and published tables expect of them.</summary>
public class CaseTests : SandboxTest
{
    private static readonly string Folder = Repository.At("tests/Product.Tests/Cases");

    public static TheoryData<string> Cases => [.. Directory.GetFiles(Folder, "*.yaml").Select(Path.GetFileName).Order()];

    public static TheoryData<string> Examples => [.. Directory.GetFiles(Repository.At("examples"), "*.yaml").Select(Path.GetFileName).Order()];

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task The_case_holds(string name)
    {
        string path = Path.Combine(Folder, name);
        string[][] rules = [.. Regex.Matches(File.ReadAllText(path), @"^# ((expect|losses|refused) .+)$", RegexOptions.Multiline).Select(m => m.Groups[1].Value.Split(' '))];
        Assert.NotEmpty(rules);
        Child run = await Sandbox.RunAsync(["run", path, "--json", .. rules[0][0] == "losses" ? new[] { "--losses", "out.csv" } : []]);
        Assert.True(run.ExitCode == (rules[0][0] == "refused" ? 2 : 0), run.Error);
        foreach (string[] rule in rules)
        {
            switch (rule)
            {
                case ["refused", var field]:
                    Assert.Matches($@"^{Regex.Escape(path)}:\d+: \S*{field}: .*\n$", run.Error);
                    break;
                case ["expect", var field, "=", var value, "+-", var room]:
                    Assert.Equal(double.Parse(value), Number(run.Json, field), double.Parse(room));
                    break;
                case ["expect", var field, var sign, var bound]:
                    Assert.InRange(Number(run.Json, field), sign == ">=" ? double.Parse(bound) : double.MinValue, sign == "<=" ? double.Parse(bound) : double.MaxValue);
                    break;
                default:
                    double[] expected = Column(File.ReadAllText(Path.Combine(Folder, rule[1]))), actual = Column(File.ReadAllText(Sandbox.At("out.csv")));
                    double[] gaps = [.. expected.Select((loss, i) => Math.Abs(loss - actual[i]))];
                    Assert.InRange(rule[2] == "max" ? gaps.Max() : Math.Sqrt(gaps.Average(gap => gap * gap)), 0, double.Parse(rule[3]));
                    break;
            }
        }
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task The_example_is_valid_and_raises_no_doubt(string name) =>
        Assert.Empty((await Sandbox.SucceedAsync("run", Repository.At($"examples/{name}"), "--check", "--json")).Json["warnings"].AsArray());
}
