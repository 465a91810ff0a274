using System.Text;
using Nestor.Files;
using Nestor.Files.Scenarios;
using Nestor.Files.Tables;
using SpreadCheetah;

namespace Nestor.Libs.Tests.Files;

public class ScenarioFileTests
{
    private const string Long =
        "scenario,period,growth,regime\n1,0,1,2\n1,1,1.01,1\n1,2,0.98,2\n1,3,1.03,1\n2,1,0.97,1\n2,2,1.02,1\n2,3,0.995,2\n";
    private const string Wide = "1,1.01,0.98,1.03\n1.0,0.97,1.02,0.995\n";
    private const string Goes =
        "Scen,TIME,Yield ,Large Cap Price,Large Cap Income ,Small Cap Price,Small Cap Income\n1,0,0.04,0,0,0,0\n1,1,0.04,0.009,0.001,0.3,0\n1,2,0.05,-0.022,0.002,0.1,0\n";
    private static readonly ScenarioSettings Usual = new(100);

    [Fact]
    public async Task Any_layout_kind_and_way_of_saving_reads_the_same()
    {
        var dialects = new Dialects(1);
        for (int trial = 0; trial < 400; trial++)
        {
            double[][] growth =
            [
                .. Enumerable
                    .Range(0, 12)
                    .Select(_ =>
                        Enumerable
                            .Range(0, 24)
                            .Select(_ => Math.Exp(0.005 + (0.15 * (dialects.Random.NextDouble() - 0.5))))
                            .ToArray()
                    ),
            ];
            var (heading, start, figure) = dialects.Pick<(string, string, Func<double[], int, string>)>(
                ("growth", "1", (g, t) => $"{g[t]:F12}"),
                ("return", null, (g, t) => $"{g[t] - 1:E11}"),
                ("log return", null, (g, t) => $"{Math.Log(g[t]):F12}"),
                ("value", null, (g, t) => $"{100 * (g[t] - 1):F10}%"),
                ("value", null, (g, t) => $"{100 * (g[t] - 1):F10}"),
                ("value", "100", (g, t) => $"{g.Take(t + 1).Aggregate(100.0, (a, b) => a * b):F10}")
            );
            int first = start is null ? 1 : 0,
                layout = dialects.Random.Next(4);
            string[][] paths =
            [
                .. growth.Select(g =>
                    Enumerable.Range(first, 25 - first).Select(t => t == 0 ? start : figure(g, t - 1)).ToArray()
                ),
            ];
            string[] periods = [.. Enumerable.Range(first, 25 - first).Select(t => $"{t}")];
            string[][] rows = layout switch
            {
                0 =>
                [
                    ["scenario", "period", heading],
                    .. paths.SelectMany((path, s) => path.Select((cell, t) => new[] { $"{s + 1}", periods[t], cell })),
                ],
                1 =>
                [
                    ["scenario", .. periods],
                    .. paths.Select(string[] (path, s) => [$"{s + 1}", .. path]),
                ],
                2 =>
                [
                    ["month", .. paths.Select((_, s) => $"path {s + 1}")],
                    .. periods.Select(string[] (period, t) => [period, .. paths.Select(path => path[t])]),
                ],
                _ => paths,
            };
            FigureKind? kind =
                layout == 0
                    ? null
                    : heading switch
                    {
                        "return" => FigureKind.Return,
                        "log return" => FigureKind.LogReturn,
                        _ => null,
                    };

            using ScenarioFile file = Read(
                await dialects.SaveAsync(rows, headed: layout < 3),
                Usual with
                {
                    Kind = kind,
                }
            );

            Assert.Equal(growth.SelectMany(path => path), Rows(file).SelectMany(path => path), (a, b) =>
                Math.Abs(a - b) < 1e-10
            );
            Assert.Empty(file.Warnings);
        }
    }

    [Fact]
    public void Regimes_ids_and_a_cut_are_kept_and_reported()
    {
        using ScenarioFile file = Read(Encoding.Latin1.GetBytes(Long.Replace("\n2,", "\nchute é,")));
        var (cut, regimes) = (new FittedScenarios(file, "s.csv", 2, 1), new byte[3]);

        Assert.Equal(["1", "chute é"], cut.Ids);
        cut.Read(0, new double[2], regimes);
        Assert.Equal([2, 1, 2], regimes);
        Assert.Matches(
            "^2 scenarios of 3 periods with regimes.*growth factors.*cut to the first 2 periods$",
            cut.Description
        );
        Assert.Contains(
            "too short",
            Assert.Throws<BadFileException>(() => new FittedScenarios(file, "s.csv", 4, 1)).Message
        );
    }

    [Fact]
    public void Months_compound_to_a_quarter_and_years_are_not_split()
    {
        using ScenarioFile months = Read(Long.Replace("period", "month")),
            years = Read(Long.Replace("period", "year"));

        Assert.Equal(
            [
                [1.01 * 0.98 * 1.03],
                [0.97 * 1.02 * 0.995],
            ],
            Rows(new FittedScenarios(months, "s.csv", 1, 3))
        );
        Assert.Contains(
            "cannot be split",
            Assert.Throws<BadFileException>(() => new FittedScenarios(years, "s.csv", 1, 3)).Message
        );
    }

    [Fact]
    public void A_series_of_the_NAIC_is_its_price_plus_its_income()
    {
        using ScenarioFile total = Read(Goes, Usual with { Series = "large cap" }),
            price = Read(Goes, Usual with { Series = "Large Cap Price" });

        Assert.Equal([1.01, 0.98], Rows(total).Single(), (a, b) => Math.Abs(a - b) < 1e-15);
        Assert.Contains("leaves out the income", Assert.Single(price.Warnings));
    }

    [Theory]
    [InlineData(Long, "1,2,0.98,2\n", "", ":4: scenario '1', which ends here, has a gap: period 2")]
    [InlineData(Long, "2,3,0.995,2\n", "", ":7: the scenarios differ in length")]
    [InlineData(Long, "1,2,0.98,2\n", "1,2,0.98,2\n1,2,0.98,2\n", ":5: period 2 of scenario '1' is repeated")]
    [InlineData(Long, "0.98", "NaN", ":4: column 3 has no figure")]
    [InlineData(Long, "0.98", "0.9x", ":4: column 3 must be a number, not '0.9x'")]
    [InlineData(Long, "0.98", "-0.02", ":4: column 3 is -0.02, and the figures are read as growth factors")]
    [InlineData(Long, "0.98", "0,98", ":4: the row has 5 cells")]
    [InlineData(Long, "0.98", "\"0.98", ":4: a quotation mark")]
    [InlineData(Long, "0.98,2", "0.98,0", ":4: column 4 ('regime') must be 1 or 2")]
    [InlineData(Long, "0.98,2", "0.98,", ":4: regime is missing")]
    [InlineData(Long, "1,2,", "1,two,", ":4: column 2 must be a period's number")]
    [InlineData(
        Goes,
        "x",
        "x",
        ":1: more than one column could hold the figures; set series to one of 'Large Cap', 'Small Cap'"
    )]
    [InlineData(Wide, ",0.995", "", ":2: the rows differ in length")]
    [InlineData(Wide, "1.02", "", ":2: column 3 has no figure")]
    [InlineData(Wide, "1.01,", "#REF!,", ":1: column 2 must be a number")]
    [InlineData(
        Wide,
        Wide,
        "0.01,-0.02,0.03\n0.02,0.01,-0.04\n",
        ": it is not clear what figures such as 0.01, -0.02, 0.03 are; set kind to return or log_return"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,date,growth\n1,01/02/2020,1.01\n1,01/03/2020,1.02\n",
        ":2: dates such as '01/02/2020' could have the day or the month first; set dates"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,period,cumulative return\n1,1,0.01\n",
        ": it is not clear what figures such as 0.01 under 'cumulative return' are; set kind to return if "
            + "each is of one period"
    )]
    [InlineData(
        Wide,
        Wide,
        "Monthly log returns\nscenario,period,return\n1,1,0.01\n",
        ": it is not clear what figures such as 0.01 under 'return' are; set kind to log_return"
    )]
    [InlineData(
        Wide,
        Wide,
        "Scenario,Weight,Month 1,Month 2\n1,0.5,1.01,1.02\n",
        ":1: column 2 ('Weight') is not a period"
    )]
    [InlineData(
        Wide,
        Wide,
        "1,1,1.01\n1,2,1.02\n2,1,1.01\n2,2,0.99\n",
        ":1: this looks like a row for each scenario and period"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,period,growth\n01,1,1.01\n1,2,1.02\n",
        ":3: scenario '01' lacks period 2, which is here under '1'; the two ids differ only in how the number"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,period,growth\nd\u00e9cote,1,1.01\nde\u0301cote,2,1.02\n",
        ":3: scenario 'd\u00e9cote' lacks period 2, which is here under"
    )]
    [InlineData(
        Wide,
        Wide,
        "month,equity\n1,1.01\n2,1.02\n1,0.99\n",
        ":4: period '1' is repeated. If each row is one period of one scenario, the column for the scenario is missing"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,growth\n1,1.01\n1,1.02\n",
        ":3: scenario '1' is repeated. If each row is one period of one scenario, the column for the period is missing"
    )]
    [InlineData(
        Wide,
        Wide,
        "scenario,period,fund,growth\n1,1,A,1.01\n1,1,B,1.02\n",
        ":3: the periods repeat, since column 3 ('fund') names several series; set series"
    )]
    [InlineData(Wide, Wide, "", ":1: the file is empty")]
    [InlineData(Wide, Wide, "scenario,period,growth\n", ":1: there are no scenarios")]
    [InlineData(Wide, Wide, "PK\u0003\u0004", ": this zip or xlsx file is damaged")]
    [InlineData(Wide, Wide, "<!doctype html><html>", ": this is a web page")]
    public void A_fault_is_named_once_with_its_place(string text, string from, string to, string expected) =>
        Assert.StartsWith(
            "s.csv" + expected,
            Assert.Single(Assert.Throws<BadFileException>(() => Read(text.Replace(from, to))).Faults)
        );

    [Theory]
    [InlineData(",Scenario,1,2\n0,a,1.01,0.98\n1,b,0.97,1.02\n")]
    [InlineData(",Month,Scen 1,Scen 2\n0,1,1.01,0.97\n1,2,0.98,1.02\n")]
    [InlineData("Month,Date,Scen 1,Scen 2\n1,2020-01-31,1.01,0.97\n2,2020-02-29,0.98,1.02\n")]
    [InlineData("path,t,ln(return)\n1,1,0.00995033\n1,2,-0.02020271\n2,1,-0.03045921\n2,2,0.01980263\n")]
    [InlineData("index,Scenario,1,2\n0,a,1.01,0.98\n1,b,0.97,1.02\n")]
    [InlineData("path,t,return (bps)\n1,1,100\n1,2,-200\n2,1,-300\n2,2,200\n")]
    [InlineData("path,t,return\n,months,%\n1,1,1\n1,2,-2\n2,1,-3\n2,2,2\n")]
    [InlineData("path,date,growth\n1,1580428800,1.01\n1,1582848000,0.98\n2,1580428800,0.97\n2,1582848000,1.02\n")]
    [InlineData(
        "path,t,growth\na,1,1.01\na,2,0.98\na Total,,1.99\nb,1,0.97\nb,2,1.02\nb,Total,1.99\nGrand Total,6,3.98\n"
    )]
    [InlineData("Scenario,1,2\na,1.01,0.98\nb,0.97,1.02\nTotal,1.98,2\n")]
    [InlineData("Month,Scen 1,Scen 2\n1,1.01,0.97\n2,0.98,1.02\nAverage,0.995,0.995\n")]
    [InlineData("1,1.01,0.98\n1,0.97,1.02\nGenerated on,2026-01-31\nEnd of file\n")]
    public void Extra_labels_and_other_headings_change_nothing(string text)
    {
        using ScenarioFile file = Read(text);

        Assert.Equal([1.01, 0.98, 0.97, 1.02], Rows(file).SelectMany(path => path), (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void A_series_may_be_named_on_each_row()
    {
        using ScenarioFile file = Read(
            "scenario,period,fund,growth\n1,1,Bond,1.01\n1,1,Equity,1.2\n1,2,Bond,1.01\n1,2,Equity,0.9\n",
            Usual with
            {
                Series = "equity",
            }
        );

        Assert.Equal([1.2, 0.9], Rows(file).Single());
    }

    /// <summary>From cash that earns next to nothing to bonds, over one year and over thirty.</summary>
    [Theory]
    [InlineData(0.0002, 0.00002, 0, 120)]
    [InlineData(0.001, 0.0001, 0, 12)]
    [InlineData(0.001, 0.0001, 0, 120)]
    [InlineData(0.003, 0.0002, 0, 60)]
    [InlineData(0.003, 0.0002, 0, 360)]
    [InlineData(0.002, 0.00005, 0.002, 60)]
    [InlineData(0.003, 0.0001, 0.01, 120)]
    public void A_steady_fund_is_read_the_same_as_cumulative_wealth_and_as_factors(
        double rate,
        double rateStep,
        double noise,
        int periods
    )
    {
        var random = new Random(9);
        double Shock() => Math.Sqrt(12) * (random.NextDouble() - 0.5);
        double[] Path(int _)
        {
            double level = rate;
            return
            [
                .. Enumerable
                    .Range(0, periods)
                    .Select(_ => 1 + (level = Math.Abs(level + (rateStep * Shock()))) + (noise * Shock())),
            ];
        }

        double[][] factors = [.. Enumerable.Range(0, 30).Select(Path)];
        IEnumerable<double> Wealth(double[] path) => path.Select((_, t) => path.Take(t + 1).Aggregate((a, b) => a * b));
        foreach (IEnumerable<IEnumerable<double>> paths in new[] { factors, factors.Select(Wealth) })
        {
            using ScenarioFile file = Read(string.Concat(paths.Select(path => $"1,{string.Join(',', path)}\n")));

            Assert.Equal(factors.SelectMany(path => path), Rows(file).SelectMany(path => path), (a, b) =>
                Math.Abs(a - b) < 1e-12
            );
        }
    }

    [Fact]
    public void Levels_with_no_common_start_get_a_warning_until_that_is_given()
    {
        const string Levels = "110,121\n90,99\n105,84\n";
        using ScenarioFile doubted = Read(Levels, Usual with { Layout = Layout.Rows }),
            given = Read(Levels, Usual with { Layout = Layout.Rows, StartLevel = 100 });

        Assert.Contains("set start_level", Assert.Single(doubted.Warnings));
        Assert.Empty(given.Warnings);
        Assert.Equal([1.1, 1.1, 0.9, 1.1, 1.05, 0.8], Rows(given).SelectMany(path => path), (a, b) =>
            Math.Abs(a - b) < 1e-12
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(12)]
    public void Windows_of_one_history_are_found_to_overlap_unless_they_are_a_term_apart(int step)
    {
        var random = new Random(10);
        double[] history = [.. Enumerable.Range(0, 200).Select(_ => Math.Round(0.95 + (0.1 * random.NextDouble()), 5))];

        using ScenarioFile file = Read(
            string.Concat(
                Enumerable
                    .Range(0, 10)
                    .Select(window => $"1,{string.Join(',', history.Skip(window * step).Take(12))}\n")
            ),
            Usual with
            {
                Kind = FigureKind.Growth,
            }
        );

        Assert.Equal(step % 12, OverlappingWindows.Step(file));
    }

    [Fact]
    public void Yields_that_are_taken_for_monthly_returns_get_a_warning()
    {
        using ScenarioFile file = Read(
            string.Concat(Enumerable.Repeat($"{string.Join(',', Enumerable.Repeat(0.04, 60))}\n", 5)),
            Usual with
            {
                Kind = FigureKind.Return,
            }
        );
        string Doubt(int months) =>
            new FittedScenarios(file, "s.csv", 60, months) is var fitted
                ? fitted.DriftWarning(fitted.Moments().Value.Mean, "s.csv")
                : null;

        Assert.Contains("grows by 60% a year", Doubt(months: 1));
        Assert.Null(Doubt(months: 12));
    }

    [Fact]
    public async Task A_workbook_s_percent_format_counts_and_a_formula_with_no_value_is_a_fault()
    {
        static async Task<byte[]> WorkbookAsync(Func<Spreadsheet, Cell> last)
        {
            using var file = new MemoryStream();
            await using Spreadsheet book = await Spreadsheet.CreateNewAsync(file);
            await book.StartWorksheetAsync("One");
            await book.AddHeaderRowAsync(["scenario", "period", "Return %"]);
            await book.AddRowAsync([new Cell(1), new Cell(1), last(book)]);
            await book.FinishAsync();
            return file.ToArray();
        }

        using ScenarioFile shown = Read(
            await WorkbookAsync(book => new Cell(
                0.02,
                book.AddStyle(new() { Format = SpreadCheetah.Styling.NumberFormat.Custom("0.00%") })
            ))
        );
        byte[] unsaved = await WorkbookAsync(_ => new Cell(new Formula("SUM(A1:B1)")));

        Assert.Equal([1.02], Rows(shown).Single());
        Assert.Equal(
            "s.csv:2: column 3 must be a number, not '#CALC!'",
            Assert.Throws<BadFileException>(() => Read(unsaved)).Message
        );
    }

    [Fact]
    public void Faults_come_together_until_there_are_too_many_to_read()
    {
        Assert.Equal(
            2,
            Assert.Throws<BadFileException>(() => Read(Wide.Replace("0.98", "x").Replace("1.02", "y"))).Faults.Count
        );
        Assert.Equal(
            11,
            Assert
                .Throws<BadFileException>(() => Read(Wide + string.Concat(Enumerable.Repeat("1,x,1,1\n", 90))))
                .Faults.Count
        );
    }

    [Fact]
    public void Input_past_a_limit_is_refused()
    {
        static string Refusal(byte[] file) => Assert.Throws<BadFileException>(() => Read(file)).Message;
        static byte[] Repeated(string text, int times) =>
            Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(text, times)));

        Assert.Contains("limit of 100 scenarios", Refusal(Repeated(Wide, 51)));
        Assert.Contains("limit of 16,384 columns", Refusal(Repeated("1,", 20_000)));
        Assert.Contains("limit of 32,767 characters", Refusal(Repeated("1", 40_000)));
        Assert.Contains(
            "250 times its size",
            Refusal(Dialects.Zip(("a.csv", Repeated(new string(' ', 9999) + "\n", 7000))))
        );
    }

    [Theory]
    [InlineData("1,1.1,1.2,1.25\n1,1.05,1.15,1.3\n", "index levels")]
    [InlineData("one,1.01,0.99\nAverage,0.99,1.01\n", "'Average' in s.csv is used as a scenario")]
    [InlineData("one,1.01,0.99\ntwo,1,1.01\nP95,0.99,1.01\n", "'P95' in s.csv is used as a scenario")]
    [InlineData("a,b,c,d\n1,1,1,1\n", "taken for a header")]
    [InlineData("1,0.01,0.02,0.005\n", "Are these returns?")]
    [InlineData("scenario,period,growth,regim\n1,1,1,1\n1,2,1,1\n1,3,1,1\n", "'regim' in s.csv is not used")]
    [InlineData("scenario,period,growth\n1,0,1.04\n1,1,1\n1,2,1\n1,3,1\n", "period 0 in s.csv is not used")]
    [InlineData("scenario,period,growth,probability\n1,1,1,0.9\n2,1,1,0.1\n", "taken to be equally likely")]
    [InlineData("scenario,period,growth\n1,1,1\nTotal,1,1\n", "total or average on line 3 is left out")]
    public void What_may_be_misread_gets_a_warning(string text, string warning)
    {
        using ScenarioFile file = Read(text, Usual with { Kind = FigureKind.Growth });

        Assert.Contains(warning, Assert.Single(file.Warnings));
    }

    [Fact]
    public void A_file_larger_than_memory_is_read_in_any_order()
    {
        var cells =
            from period in Enumerable.Range(1, 3)
            from scenario in Enumerable.Range(1, 90).Reverse()
            select $"{scenario},{period},{1 + (scenario / 1000.0) + (period / 10.0)}\n";

        using ScenarioFile file = Read(
            "scenario,period,growth\n" + string.Concat(cells),
            Usual with
            {
                MemoryBytes = 500,
            }
        );

        Assert.Null(file.Ids);
        Assert.Equal(
            Enumerable
                .Range(1, 90)
                .Select(s => Enumerable.Range(1, 3).Select(p => 1 + (s / 1000.0) + (p / 10.0)).ToArray()),
            Rows(file)
        );
    }

    [Fact(Timeout = 120_000)]
    public async Task A_mangled_file_is_read_or_refused_and_a_packed_one_is_never_misread()
    {
        string[][] rows = [.. Long.TrimEnd().Split('\n').Select(row => row.Split(','))];
        byte[] text = Encoding.UTF8.GetBytes(Long);
        byte[][] files =
        [
            text,
            Encoding.UTF8.GetBytes(Wide),
            await Dialects.WriteAsync(TableFormat.Parquet, rows),
            await Dialects.WriteAsync(TableFormat.Xlsx, rows),
            Dialects.Gzip(text),
            Dialects.Zip(("a.csv", text)),
        ];
        var random = new Random(2);
        for (int trial = 0; trial < 3000; trial++)
        {
            TestContext.Current.CancellationToken.ThrowIfCancellationRequested();
            byte[] bytes = [.. files[trial % 6]];
            bytes[random.Next(bytes.Length)] =
                random.Next(3) == 0 ? (byte)",;\"\n\r-e.9"[random.Next(9)] : (byte)random.Next(256);
            double[][] read = null;
            Exception error = Record.Exception(() =>
            {
                using ScenarioFile file = Read(random.Next(10) == 0 ? bytes[..random.Next(bytes.Length)] : bytes);
                read = [.. Rows(file)];
            });

            Assert.True(error is null or BadFileException, $"Trial {trial}: {error}");
            Assert.True(
                trial % 6 < 3 || read is null or [[1.01, 0.98, 1.03], [0.97, 1.02, 0.995]],
                $"Trial {trial} is misread."
            );
        }
    }

    [Fact(Timeout = 120_000)]
    public async Task A_Parquet_footer_that_ends_early_is_refused_at_every_length()
    {
        byte[] file = await Dialects.WriteAsync(
            TableFormat.Parquet,
            Long.TrimEnd().Split('\n').Select(row => row.Split(','))
        );
        int whole = BitConverter.ToInt32(file, file.Length - 8),
            start = file.Length - 8 - whole;
        for (int length = 0; length < whole; length++)
        {
            byte[] cut = [.. file[..(start + length)], .. BitConverter.GetBytes(length), .. "PAR1"u8];
            await Assert.ThrowsAsync<BadFileException>(() =>
                Task.Run(() => Read(cut), TestContext.Current.CancellationToken)
            );
        }
    }

    private static IEnumerable<double[]> Rows(ScenarioTable table) =>
        Enumerable
            .Range(0, table.Count)
            .Select(i =>
            {
                double[] growth = new double[table.Periods];
                table.Read(i, growth, new byte[table.Periods + 1]);
                return growth;
            });

    private static ScenarioFile Read(string text, ScenarioSettings settings = null) =>
        Read(Encoding.UTF8.GetBytes(text), settings);

    private static ScenarioFile Read(byte[] bytes, ScenarioSettings settings = null) =>
        ScenarioFile.Read(() => new MemoryStream(bytes), "s.csv", settings ?? Usual);
}
