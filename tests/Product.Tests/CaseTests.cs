using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Nestor.Product.Tests;

/// <summary>
/// Specs whose comments give what independent implementations and published tables expect of them. The rules are:
/// <c>expect FIELD = VALUE +- ROOM</c> (or <c>&lt;=</c>, <c>&gt;=</c>), <c>absent FIELD</c>, <c>losses FILE max|rms
/// BOUND</c>, <c>refused FIELD</c>, <c>refusal PATTERN</c>, <c>warning PATTERN</c>, <c>silent</c>, and <c>command</c>
/// in place of a run.
/// </summary>
public class CaseTests(SharedServer shared) : SharedServerTest(shared)
{
    private static readonly string Folder = Repository.At("tests/Product.Tests/Cases");

    public static TheoryData<string> Cases =>
        [
            .. Directory
                .GetFiles(Folder, "*.yaml", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Folder, path))
                .Order(),
        ];

    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Repository.At("examples"), "*.yaml").Select(Path.GetFileName).Order()];

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task The_case_holds(string name)
    {
        string path = Path.Combine(Folder, name);
        ILookup<string, string> rules = Regex
            .Matches(
                File.ReadAllText(path),
                @"^# (expect|absent|losses|refused|refusal|warning|silent|command)(?: (.+))?$",
                RegexOptions.Multiline
            )
            .ToLookup(rule => rule.Groups[1].Value, rule => rule.Groups[2].Value);
        Assert.Contains(rules, rule => rule.Key != "command");

        Child run = await Sandbox.RunAsync(Command(path, rules));

        Assert.True(run.ExitCode == (rules.Contains("refused") || rules.Contains("refusal") ? 2 : 0), run.Error);
        Assert.All(rules["refused"], field =>
            Assert.Matches($@"^{Regex.Escape(path)}:\d+: \S*{field}: .*\n$", run.Error)
        );
        Assert.All(rules["refusal"], pattern => Assert.Matches(pattern, run.Error));
        Assert.All(rules["warning"], pattern =>
            Assert.Matches(pattern, string.Join('\n', run.Json["warnings"].AsArray()))
        );
        Assert.All(rules["silent"], _ => Assert.Empty(run.Json["warnings"].AsArray()));
        Assert.All(rules["expect"], rule => AssertExpected(run.Json, rule.Split(' ')));
        Assert.All(rules["absent"], field => Assert.Null(Field(run.Json, field)));
        Assert.All(rules["losses"], rule => AssertLosses(Path.GetDirectoryName(path), rule.Split(' ')));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task The_example_is_valid_and_raises_no_doubt(string name) =>
        Assert.Empty(
            (await Sandbox.SucceedAsync("run", Repository.At($"examples/{name}"), "--check", "--json"))
                .Json["warnings"]
                .AsArray()
        );

    private static string[] Command(string path, ILookup<string, string> rules)
    {
        if (rules["command"].SingleOrDefault()?.Split(' ') is [var command, var file, .. var flags])
        {
            return [command, Path.Combine(Path.GetDirectoryName(path), file), .. flags, "--json"];
        }

        return rules.Contains("losses") ? ["run", path, "--json", "--losses", "out.csv"] : ["run", path, "--json"];
    }

    private static void AssertExpected(JsonNode result, string[] rule)
    {
        double actual = Number(result, rule[0]);
        double expected = double.Parse(rule[2]);
        var (least, most) = rule[1] switch
        {
            "=" => (expected - double.Parse(rule[4]), expected + double.Parse(rule[4])),
            ">=" => (expected, double.MaxValue),
            _ => (double.MinValue, expected),
        };
        Assert.InRange(actual, least, most);
    }

    private void AssertLosses(string folder, string[] rule)
    {
        double[] expected = Column(File.ReadAllText(Path.Combine(folder, rule[0])));
        double[] actual = Column(File.ReadAllText(Sandbox.At("out.csv")));
        double[] gaps = [.. expected.Select((loss, i) => Math.Abs(loss - actual[i]))];
        Assert.InRange(
            rule[1] == "max" ? gaps.Max() : Math.Sqrt(gaps.Average(gap => gap * gap)),
            0,
            double.Parse(rule[2])
        );
    }
}
