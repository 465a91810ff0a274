using System.Text;
using Nestor.Files;
using Nestor.Files.Scenarios;

namespace Nestor.Libs.Tests;

public class ScenarioFileTests
{
    private const string Long = "scenario,period,growth,regime\n1,0,1,2\n1,1,1.01,1\n1,2,0.98,2\n1,3,1.03,1\n2,1,0.97,1\n2,2,1.02,1\n2,3,0.995,2\n";
    private const string Wide = "1,1.01,0.98,1.03\n1.0,0.97,1.02,0.995\n";
    private static readonly double[][] Growth = [[1.01, 0.98, 1.03], [0.97, 1.02, 0.995]];

    [Fact]
    public void Any_way_of_saving_a_file_reads_the_same()
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(false), new UTF8Encoding(true), Encoding.Unicode, Encoding.BigEndianUnicode, new UnicodeEncoding(false, false), CodePagesEncodingProvider.Instance.GetEncoding(1252),
        ];
        var random = new Random(1);
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
        for (int trial = 0; trial < 1000; trial++)
        {
            List<string[]> rows = [.. Pick(Long, Wide).TrimEnd().Split('\n').Select(row => row.Split(','))];
            rows = rows[0][0] == "scenario" ? [[.. rows[0].Select(name => Pick(name, name.ToUpperInvariant()))], .. rows.Skip(1).OrderBy(_ => random.Next())] : rows;
            string separator = Pick(",", ";", "\t", "|"), quote = Pick("", "\""), pad = Pick("", " "), end = Pick("\n", "\r\n", "\r"), trailing = Pick("", separator);
            string mark = separator == "," && quote == "" ? "." : Pick(".", ",");
            IEnumerable<string> lines = rows.Select(row => string.Join(separator, row.Select(cell => $"{pad}{quote}{cell.Replace(".", mark)}{quote}{pad}")) + trailing + Pick("", "", end + trailing));
            string text = Pick("", $"Scénarios de 2026, révisés{end}{end}") + string.Join(end, lines) + Pick("", end);
            Encoding encoding = Pick(encodings);
            using ScenarioFile file = Read([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
            Assert.Equal(Growth, Rows(file));
            Assert.Empty(file.Warnings);
        }
    }

    [Fact]
    public void Regimes_ids_and_a_cut_are_kept_and_reported()
    {
        using ScenarioFile file = Read(Encoding.Latin1.GetBytes(Long.Replace("\n2,", "\nchute é,")), periods: 2);
        Assert.Equal(["1", "chute é"], file.Ids);
        Assert.Equal([2, 1, 2], file[0].Regimes.ToArray());
        Assert.Equal([0, 1, 1], file[1].Regimes.ToArray());
        Assert.Equal("2 scenarios of 3 periods, one row a scenario and period, with regimes; cut to the first 2 periods", file.Description);
    }

    [Theory]
    [InlineData(Long, "1,2,0.98,2\n", "", ":4: scenario '1', which ends here, has a hole: period 2")]
    [InlineData(Long, "2,3,0.995,2\n", "", ":7: the scenarios are ragged")]
    [InlineData(Long, "1,2,0.98,2\n", "1,2,0.98,2\n1,2,0.98,2\n", ":5: period 2 of scenario '1' is repeated")]
    [InlineData(Long, "0.98", "NaN", ":4: growth of period 2 (column 3) must be a number")]
    [InlineData(Long, "0.98", "-0.02", ":4: growth of period 2 (column 3) must be a factor")]
    [InlineData(Long, "0.98", "", ":4: growth of period 2 (column 3) is missing")]
    [InlineData(Long, "0.98", "0,98", ":4: the row has 5 cells")]
    [InlineData(Long, "0.98", "\"0.98", ":4: a quotation mark")]
    [InlineData(Long, "0.98,2", "0.98,0", ":4: regime must be 1 or 2")]
    [InlineData(Long, "0.98,2", "0.98,", ":4: regime is missing")]
    [InlineData(Long, "1,2,", "1,two,", ":4: period must be a whole number")]
    [InlineData(Long, "growth", "return", ":1: the header has no column growth")]
    [InlineData(Wide, ",1.03", "", ":1: the row is too short")]
    [InlineData(Wide, ",0.995", "", ":2: the rows are ragged")]
    [InlineData(Wide, "1.02", "", ":2: growth of period 2 (column 3) is missing")]
    [InlineData(Wide, "1.01,0.98,1.03", "#N/A,0.98,1.03", ":1: growth of period 1 (column 2) must be a number")]
    [InlineData(Wide, "1,1.01,0.98,1.03", "1", ":1: the row is too short")]
    [InlineData(Wide, "1,1.01,0.98,1.03", "1 1.01 0.98 1.03", ":1: the row is too short")]
    [InlineData(Wide, "1,1.01,0.98,1.03", "#N/A,#N/A,#REF!,#N/A", ":1: column 1 must be 1")]
    [InlineData(Wide, "1.0,", "2,", ":2: column 1 must be 1")]
    [InlineData(Wide, "1,1.01,", "1,2,3,4\n1,1.01,", ":1: this row counts periods")]
    [InlineData(Wide, Wide, "", ":1: the file is empty")]
    [InlineData(Wide, Wide, "scenario,period,growth\n", ":1: there are no scenarios")]
    [InlineData(Wide, Wide, "PK\u0003\u0004", ":1: this is not a text file")]
    public void A_fault_is_named_once_with_its_line(string text, string from, string to, string expected) =>
        Assert.StartsWith("s.csv" + expected, Assert.Single(Assert.Throws<BadFileException>(() => Read(text.Replace(from, to))).Faults));

    [Fact]
    public void Faults_come_together_until_there_are_too_many_to_read()
    {
        Assert.Equal(2, Assert.Throws<BadFileException>(() => Read(Wide.Replace("0.98", "x").Replace("1.02", "0"))).Faults.Count);
        Assert.Equal(11, Assert.Throws<BadFileException>(() => Read(Wide + string.Concat(Enumerable.Repeat("1,x,1,1\n", 100)))).Faults.Count);
        Assert.Contains("limit of 100 scenarios", Assert.Throws<BadFileException>(() => Read(string.Concat(Enumerable.Repeat(Wide, 51)))).Message);
        Assert.Contains("too short", Assert.Throws<BadFileException>(() => Read(Encoding.UTF8.GetBytes(Long), periods: 4)).Message);
    }

    [Theory]
    [InlineData("1,1.1,1.2,1.25\n1,1.05,1.15,1.3\n", "index levels")]
    [InlineData("a,b,c,d\n1,1,1,1\n", "taken for a header")]
    [InlineData("1,0.01,0.02,0.005\n", "Are these returns?")]
    [InlineData("scenario,period,growth,regim\n1,1,1,1\n1,2,1,1\n1,3,1,1\n", "not used: 'regim'")]
    [InlineData("scenario,period,growth\n1,0,1.04\n1,1,1\n1,2,1\n1,3,1\n", "period 0 is not used")]
    public void What_may_be_misread_gets_a_warning(string text, string warning)
    {
        using ScenarioFile file = Read(text);
        Assert.Contains(warning, Assert.Single(file.Warnings));
    }

    [Fact]
    public void A_file_larger_than_memory_is_read_in_any_order()
    {
        var cells = from period in Enumerable.Range(1, 3) from scenario in Enumerable.Range(1, 90).Reverse() select $"{scenario},{period},{1 + (scenario / 1000.0) + (period / 10.0)}\n";
        using ScenarioFile file = Read(Encoding.UTF8.GetBytes("scenario,period,growth\n" + string.Concat(cells)), memory: 500);
        Assert.Null(file.Ids);
        Assert.Equal(Enumerable.Range(1, 90).Select(s => Enumerable.Range(1, 3).Select(p => 1 + (s / 1000.0) + (p / 10.0)).ToArray()), Rows(file));
    }

    [Fact]
    public void A_mangled_file_is_read_or_refused_and_never_throws_otherwise()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(trial % 2 == 0 ? Long : Wide);
            bytes[random.Next(bytes.Length)] = trial % 3 == 0 ? (byte)random.Next(256) : (byte)",;\"\n\r-e.9"[random.Next(9)];
            Assert.True(Record.Exception(() => Read(bytes).Dispose()) is null or BadFileException, Encoding.UTF8.GetString(bytes));
        }
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData("-12", "-12")]
    [InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    public void Text_stays_text_in_a_spreadsheet(string text, string cell) => Assert.Equal(cell, CsvText.Cell(text));

    private static IEnumerable<double[]> Rows(ScenarioFile file) => Enumerable.Range(0, file.Count).Select(i => file[i].Growth.ToArray());

    private static ScenarioFile Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static ScenarioFile Read(byte[] bytes, int periods = 3, long memory = 1 << 20) => ScenarioFile.Read(() => new MemoryStream(bytes), "s.csv", new ScenarioNeeds(periods, 100, memory));
}
