using System.Text.RegularExpressions;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;
using Nestor.V1;

namespace Nestor.Benchmarks;

/// <summary>The book that baselines/make_book.py writes, in memory, so that it can be aged or moved.</summary>
/// <param name="Spec">Its market and products, to which a run adds its scenarios, hedge and procedure.</param>
internal sealed record MadeUpBook(string Spec, IReadOnlyList<Dictionary<string, string>> Policies)
{
    public static readonly string[] Indices = ["large", "small", "foreign", "bonds", "money"];

    /// <summary>The sum of the policies' remaining months, which is the work of one path.</summary>
    public double Months => Policies.Sum(policy => double.Parse(policy["remaining"]));

    private RunSpec Parsed => new SpecDocument(Spec).Spec;

    public static async Task<MadeUpBook> MakeAsync(Bench bench, int policies, int seed = 1)
    {
        string script = Repository.At("tests/Benchmarks/baselines/make_book.py");
        string folder = bench.Sandbox.At("made-up");
        await bench.Sandbox.StartProgram("/usr/bin/python3", script, folder, $"{policies}", $"{seed}").SucceedAsync();
        IEnumerable<string[]> rows = File.ReadLines(Path.Combine(folder, "policies.csv")).Select(row => row.Split(','));
        string[] headings = rows.First();
        return new MadeUpBook(
            await File.ReadAllTextAsync(Path.Combine(folder, "book.yaml")),
            [.. rows.Skip(1).Select(cells => headings.Zip(cells).ToDictionary())]
        );
    }

    /// <summary>A copy of a policy with some of its cells changed.</summary>
    public static Dictionary<string, string> With(
        Dictionary<string, string> policy,
        params IEnumerable<(string Heading, object Cell)> changes
    )
    {
        Dictionary<string, string> changed = new(policy);
        foreach (var (heading, cell) in changes)
        {
            changed[heading] = $"{cell}";
        }

        return changed;
    }

    public MadeUpBook ValuedOn(int paths) =>
        this with
        {
            Spec = Spec.Replace("book:\n", $"book:\n  valuation_paths: {paths}\n"),
        };

    /// <param name="returns">Of each index.</param>
    /// <param name="shifts">Of the key rates of 2, 10 and 30 years, in basis points.</param>
    public MadeUpBook Moved(double[] returns, double[] shifts)
    {
        Dictionary<string, double> growths = Parsed.Funds.ToDictionary(
            fund => fund.Name,
            fund => 1 + fund.Mix.Sum(part => part.Value * returns[Array.IndexOf(Indices, part.Key)])
        );
        Dictionary<string, string> Grown(Dictionary<string, string> policy) =>
            With(policy, growths.Select(fund => (fund.Key, (object)(double.Parse(policy[fund.Key]) * fund.Value))));

        // The curve and the shift are both linear between their points, so their sum has the points of both.
        double[] years = [0.25, 2, 5, 10, 30];
        double[] rates = [0.035, double.Lerp(0.035, 0.037, 1.75 / 4.75), 0.037, 0.041, 0.045];
        double[] moves = [shifts[0], shifts[0], double.Lerp(shifts[0], shifts[1], 3.0 / 8), shifts[1], shifts[2]];
        IEnumerable<string> points = years.Select(
            (term, i) => $"{{years: {term}, rate: {rates[i] + (moves[i] / 1e4)}}}"
        );

        // The key's own line, and those that are indented under it.
        string curve = Regex.Match(Spec, @"(?m)^  curve:.*(\n    .*)*").Value;
        return new MadeUpBook(
            Spec.Replace(curve, $"  curve: {{zero_rates: [{string.Join(", ", points)}]}}"),
            [.. Policies.Select(Grown)]
        );
    }

    /// <summary>Writes the book and a spec of it, and returns the spec's path.</summary>
    public string Write(Bench bench, params string[] lines)
    {
        string[] headings = [.. Policies[0].Keys];
        IEnumerable<IEnumerable<string>> rows = Policies.Select(policy => headings.Select(heading => policy[heading]));
        File.WriteAllLines(
            bench.Sandbox.At("policies.csv"),
            rows.Prepend(headings).Select(row => string.Join(',', row))
        );
        return bench.Sandbox.Write("run.yaml", string.Join('\n', [Spec, .. lines]));
    }

    public Task<Measured> RunAsync(Bench bench, int threads, params string[] lines) =>
        bench.CommandAsync("run", Write(bench, lines), "--threads", $"{threads}");

    public async Task<(Measured Run, double[] Losses)> LossesAsync(Bench bench, params string[] lines)
    {
        string file = bench.Sandbox.At("losses.csv");
        Measured run = await bench.CommandAsync("run", Write(bench, lines), "--threads", "2", "--losses", file);
        return (run, [.. File.ReadLines(file).Skip(1).Select(row => double.Parse(row.Split(',')[1]))]);
    }

    /// <summary>Writes the market's own scenarios to a file, so that runs of any seed share them. Returns their line.</summary>
    public string WriteScenarios(Bench bench, int count)
    {
        const int Months = 360;
        int[] years = [1, 2, 3, 5, 7, 10, 15, 20, 30];
        RunSpec spec = new ResolvedSpec(Parsed).Spec;
        var generator = new FactorScenarios(spec.ToCapitalMarket(), spec.Market.ToMarket());
        using ScenarioBlock block = generator.Generate(
            0,
            [.. Enumerable.Range(0, count)],
            Months,
            Hardware.WidestVectors
        );
        double Growth(int scenario, int month, int index) => month == 0 ? 1 : block.Growth(month, index)[scenario];
        double Yield(int scenario, int month, int tenor) =>
            -block.Rates!.LogPrices(month, tenor)[scenario] * 12 / tenor;

        using var file = new StreamWriter(bench.Sandbox.At("scenarios.csv"));
        file.WriteLine(string.Join(',', ["scenario", "period", .. Indices, "1m", .. years.Select(term => $"{term}y")]));
        int[] tenors = [1, .. years.Select(term => 12 * term)];
        for (int scenario = 0; scenario < count; scenario++)
        {
            for (int month = 0; month <= Months; month++)
            {
                IEnumerable<double> growths = Indices.Select((_, index) => Growth(scenario, month, index));
                IEnumerable<double> yields = tenors.Select(tenor => Yield(scenario, month, tenor));
                file.WriteLine($"{scenario + 1},{month},{string.Join(',', growths.Concat(yields))}");
            }
        }

        return "scenarios: {file: scenarios.csv, kind: growth, yields: zero, yield_unit: decimal}";
    }
}
