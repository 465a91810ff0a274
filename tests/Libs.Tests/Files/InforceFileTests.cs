using System.Text;
using Nestor.Files;
using Nestor.Files.Books;
using static Nestor.Files.Books.InforceField;

namespace Nestor.Libs.Tests.Files;

public class InforceFileTests
{
    private const string Dated = "recordID,gender,issueDate,matDate,birthDate,currentDate,baseFee,rollUpRate,gbAmt,FundValue1,FundValue2\n"
        + "10,F,2010-06-15,2030-06-15,1950-12-15,2014-06-15,0.024,0.05,1500.25,700.5,300\n9,M,2014-06-15,2014-06-20,1960-06-15,2014-06-15,0.012,0,100,0,80\n";

    private static readonly InforceSettings Usual = new(1, 10);

    [Fact]
    public async Task Dates_funds_and_yearly_rates_read_the_same_however_they_are_saved()
    {
        var dialects = new Dialects(7);
        for (int trial = 0; trial < 200; trial++)
        {
            string format = dialects.Pick("yyyy/MM/dd", "M/d/yyyy", "dd.MM.yyyy", "d-MMM-yy", "serial");
            string[][] rows = [.. Dated.TrimEnd().Split('\n').Select(row => row.Split(',').Select(cell =>
                cell.Length == 10 && DateTime.TryParse(cell, out DateTime day) ? format == "serial" ? $"{day.ToOADate()}" : day.ToString(format) : cell).ToArray())];

            InforceFile file = Read(await dialects.SaveAsync(rows, headed: true));

            InforceRow row = file.Rows[1];
            Assert.Equal(("10", 1), (row.Id, file.Rows[0][Remaining]));
            Assert.Equal([1000.5, 1500.25, 48, 192, 59.5, 0.002, Math.Pow(1.05, 1.0 / 12) - 1], new[] { Fund, Guarantee, Elapsed, Remaining, IssueAge, BaseFee, RollUp }.Select(field => row[field].Value), (a, b) => Math.Abs(a - b) <= 1e-3 * a);
            Assert.Contains("2 funds are summed", file.Description);
        }
    }

    [Fact]
    public void A_duration_that_disagrees_with_the_dates_gets_a_warning()
    {
        InforceFile file = Read("fund,guarantee,entry_date,duration_mth,policy_term\n1,1,2020/10/15,0,10\n1,1,2020/10/15,38,10\n", new(1, 10) { AsOf = new(2023, 12, 31), Units = { ["term"] = 12 } });

        Assert.Contains("'duration_mth' disagrees with the dates on line 2.", Assert.Single(file.Warnings));
        Assert.Equal((38, 120), ((int)file.Rows[0][Elapsed], file.Rows[0][Term]));
    }

    [Theory]
    [InlineData("fund,av,guarantee\n1,1,1\n", ":1: 'fund', 'av' could each be the fund; set book.columns.fund")]
    [InlineData("fund,count,base\n1,1,1\n", ":1: no column is known as the guarantee; set book.columns.guarantee")]
    [InlineData("fund,guarantee,policy_term\n1,1,1\n", ":1: column 3 ('policy_term') does not say its unit; set book.units.term")]
    [InlineData("fund,guarantee,issue date\n1,1,2020-01-01\n", ":1: its dates need a valuation date")]
    [InlineData("fund,guarantee,as_of\n1,1,2020-01-01\n1,1,2020-02-01\n", ":3: the valuation date is 2020-02-01 here")]
    [InlineData("fund,guarantee,as_of\n1,1,03/04/2020\n", ":2: dates such as '03/04/2020' could have")]
    [InlineData("id,fund,guarantee\na,1,1\na,1,2\n", ":3: policy 'a' is also on line 2")]
    [InlineData("fund,guarantee\n1,x\n", ":2: column 2 ('guarantee') must be a number")]
    [InlineData("id,av_2022,av_2023,guarantee\na,1,1,1\n", ":1: no column is known as the fund")]
    [InlineData("fund,guarantee\n", ":1: there are no policies")]
    public void A_fault_is_named_with_its_place(string text, string expected) => Assert.StartsWith("b" + expected, Assert.Throws<BadFileException>(() => Read(text, new(1, 10))).Message);

    [Theory]
    [InlineData("fund,guarantee\n1,1\n2,2\n4,4\n7,7\n", "line 5 is the sum of those above")]
    [InlineData("FundValue1,FundValue2,guarantee,status\n1,1,1,lapsed; no value\n", "'status' in b is not used")]
    [InlineData("fund,guarantee,policy year\n1,1,4\n", "'policy year' in b is not used")]
    public void What_may_be_misread_gets_a_warning(string text, string expected) => Assert.Contains(expected, Assert.Single(Read(text, Usual).Warnings));

    [Fact]
    public void A_mangled_file_is_read_or_refused()
    {
        var random = new Random(8);
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(Dated);
            bytes[random.Next(bytes.Length)] = (byte)",;\"\n-/.09x"[random.Next(10)];
            Assert.True(Record.Exception(() => Read(bytes)) is null or BadFileException, Encoding.UTF8.GetString(bytes));
        }
    }

    private static InforceFile Read(string text, InforceSettings settings) => Read(Encoding.UTF8.GetBytes(text), settings);

    private static InforceFile Read(byte[] bytes, InforceSettings settings = null) => InforceFile.Read(() => new MemoryStream(bytes), "b", settings ?? Usual);
}
