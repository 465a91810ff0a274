using System.IO.Compression;
using System.Text;
using Nestor.Files;
using Nestor.Files.Books;
using static Nestor.Files.Books.InforceField;

namespace Nestor.Libs.Tests.Files;

public class InforceFileTests
{
    private const string Dated =
        "recordID,gender,issueDate,matDate,birthDate,currentDate,baseFee,rollUpRate,gbAmt,FundValue1,FundValue2\n"
        + "10,F,2010-06-15,2030-06-15,1950-12-15,2014-06-15,0.024,0.05,1500.25,700.5,300\n9,M,2014-06-15,2014-06-20,1960-06-15,2014-06-15,0.012,0,100,0,80\n";

    private static readonly InforceSettings Usual = new(1, 10);

    [Fact]
    public async Task Dates_funds_and_yearly_rates_read_the_same_however_they_are_saved()
    {
        var dialects = new Dialects(7);
        for (int trial = 0; trial < 200; trial++)
        {
            string format = dialects.Pick("yyyy/MM/dd", "M/d/yyyy", "dd.MM.yyyy", "d-MMM-yy", "serial");
            string[][] rows =
            [
                .. Dated
                    .TrimEnd()
                    .Split('\n')
                    .Select(row =>
                        row.Split(',')
                            .Select(cell =>
                                cell.Length == 10 && DateTime.TryParse(cell, out DateTime day)
                                    ? format == "serial"
                                        ? $"{day.ToOADate()}"
                                        : day.ToString(format)
                                    : cell
                            )
                            .ToArray()
                    ),
            ];

            InforceFile file = Read(await dialects.SaveAsync(rows, headed: true));

            InforceRow row = file.Rows[1];
            Assert.Equal("10", row.Id);
            Assert.Equal(5 / 31.0, file.Rows[0][Remaining].Value, 1e-12);
            Assert.Equal(
                [1000.5, 1500.25, 48, 192, 59.5, 0.002, Math.Pow(1.05, 1.0 / 12) - 1],
                new[] { Fund, Guarantee, Elapsed, Remaining, IssueAge, BaseFee, RollUp }.Select(field =>
                    row[field].Value
                ),
                (a, b) => Math.Abs(a - b) <= 1e-3 * a
            );
            Assert.Contains("2 funds are summed", file.Description);
        }
    }

    [Fact]
    public void A_duration_that_disagrees_with_the_dates_gets_a_warning()
    {
        InforceFile file = Read(
            "fund,guarantee,entry_date,duration_mth,policy_term\n1,1,2020/10/15,0,10\n1,1,2020/10/15,38,10\n",
            new(1, 10) { AsOf = new(2023, 12, 31), Units = { ["term"] = 12 } }
        );

        Assert.Contains("'duration_mth' disagrees with the dates on line 2.", Assert.Single(file.Warnings));
        Assert.Equal((38, 120), ((int)file.Rows[0][Elapsed], file.Rows[0][Term]));
    }

    [Theory]
    [InlineData("fund,av,guarantee\n1,1,1\n", ":1: 'fund', 'av' could each be the fund; set book.columns.fund")]
    [InlineData(
        "fund,count,base\n1,1,1\n",
        ":1: no column is recognised as the guarantee; set " + "book.columns.guarantee"
    )]
    [InlineData(
        "fund,guarantee,policy_term\n1,1,1\n",
        ":1: column 3 ('policy_term') does not say its unit; set book.units.term"
    )]
    [InlineData("fund,guarantee,issue date\n1,1,2020-01-01\n", ":1: it has dates, which need a valuation date")]
    [InlineData("fund,guarantee,as_of\n1,1,2020-01-01\n1,1,2020-02-01\n", ":3: the valuation date is 2020-02-01 here")]
    [InlineData("fund,guarantee,as_of\n1,1,03/04/2020\n", ":2: dates such as '03/04/2020' could have")]
    [InlineData("id,fund,guarantee\na,1,1\na,1,2\n", ":3: policy 'a' is also on line 2")]
    [InlineData("fund,guarantee\n1,x\n", ":2: column 2 ('guarantee') must be a number")]
    [InlineData("id,av_2022,av_2023,guarantee\na,1,1,1\n", ":1: no column is recognised as the fund")]
    [InlineData("id,name,fund,guarantee\na,x,1,1\n,Total,1,1\n", ":3: this is a row of totals")]
    [InlineData("fund,guarantee\n", ":1: there are no policies")]
    public void A_fault_is_named_with_its_place(string text, string expected) =>
        Assert.StartsWith("b" + expected, Assert.Throws<BadFileException>(() => Read(text, new(1, 10))).Message);

    [Theory]
    [InlineData("fund,guarantee\n1,1\n2,2\n4,4\n7,7\n", "line 5 is the sum of those above")]
    [InlineData("FundValue1,FundValue2,guarantee,status\n1,1,1,lapsed; no value\n", "'status' in b is not used")]
    [InlineData(
        "fund,guarantee,policy year\n1,1,4\n",
        "'policy year' in b is not used, while defaults stand in for missing columns: no Term; no Count."
    )]
    [InlineData(
        "fund,guarantee,Vesting Dt\n1,1,2031-01-31\n",
        "'Vesting Dt' in b is not used, while defaults stand in for missing columns: no Term."
    )]
    [InlineData(
        "fund,guarantee,Lives\n1,1,3500\n",
        "'Lives' in b is not used, while defaults stand in for missing columns: no Count."
    )]
    [InlineData(
        "fund,guarantee,Kind\n1,1,death\n1,1,maturity\n",
        "'Kind' in b is not used, while defaults stand in for missing columns: no Product."
    )]
    [InlineData("fund,guarantee,count,survivorShip\n1,1,2,0.6\n", "'survivorShip' in b does not weight the rows")]
    [InlineData("fund1,fund2,Fixed Account,guarantee\n1,1,5,4\n", "'Fixed Account' in b is not part of the fund")]
    [InlineData("fund,guarantee,net_fee\n1,1,\n", "'net_fee' in b is empty on every row")]
    [InlineData(
        "fund,guarantee,Lapse Date\n1,1,\n1,1,2026-05-31\n",
        "'Lapse Date' in b is not used: every row is taken for a policy in force"
    )]
    [InlineData("fund,guarantee,Currency\n1,1,USD\n1,1,JPY\n", "has several currencies")]
    [InlineData(
        "Region,fund,guarantee\nNorth,1,1\nNorth Total,1,1\n",
        "on line 3: it is valued as a policy, but is labelled like a total"
    )]
    [InlineData("fund,guarantee,Units\n1,1,thousands\n", "says 'thousands', but not clearly")]
    [InlineData("fund,guarantee,Admin Fee\n1,1,0.01\n", "'Admin Fee' in b is not charged")]
    [InlineData("fund,guarantee\n84.5,90000\n", "the guarantee is typically 1,065.08876 times the fund")]
    [InlineData("fund,guarantee,Term\n1,1,10\n1,1,25\n", "set book.units.term to year")]
    [InlineData("fund,guarantee,elapsed\n1,1,2\n1,1,7.5\n", "set book.units.elapsed to year")]
    [InlineData("fund,guarantee,remaining\n1,1,3\n1,1,9\n", "set book.units.term to year")]
    [InlineData("In-force (amounts in $000s)\nfund,guarantee\n1,1\n", "amounts are in thousands")]
    public void What_may_be_misread_gets_a_warning(string text, string expected) =>
        Assert.Contains(expected, Assert.Single(Warnings(Read(text, Usual))));

    [Theory]
    [InlineData("fund,guarantee,Agent,Notes,Premium\n1,1,Agency 1,first,50000\n1,1,Agency 2,second,60000\n")]
    [InlineData("fund,guarantee,Agent No,Surrender Value\n1,1,17,50000\n1,1,230,60000\n")]
    [InlineData("fund,guarantee,survivorShip,count\n1,1,1,2\n")]
    [InlineData("fund,guarantee,term,elapsed\n1,1,120,30\n1,1,180,5\n")]
    [InlineData("fund,guarantee,term\n1,1,12\n1,1,36\n")]
    public void What_cannot_matter_gets_no_warning(string text) => Assert.Empty(Warnings(Read(text, Usual)));

    [Theory]
    [InlineData("Total account value ($m): 0.2")]
    [InlineData("In dollars (the summary is in $ millions)")]
    [InlineData("Amounts in dollars and not in thousands")]
    [InlineData("Premium rates are per $000 of benefit")]
    [InlineData("Sum assured in thousands")]
    [InlineData("Account values in thousands")]
    public void A_title_that_only_mentions_a_unit_changes_nothing(string title)
    {
        InforceFile file = Read($"{title}\nfund,guarantee\n2,3\n", Usual);

        Assert.Equal((2, 3), (file.Rows[0][Fund], file.Rows[0][Guarantee]));
        Assert.Contains("book.units.money", Assert.Single(file.Warnings));
    }

    [Fact]
    public void A_setting_answers_each_warning()
    {
        const string Text = "Figures in thousands\nfund,guarantee,Term,Lives\n1,1,10,3\n";
        var settings = new InforceSettings(1, 10)
        {
            Money = 1,
            Units = { ["term"] = 1 },
            Ignored = ["lives"],
        };

        Assert.Equal(3, Warnings(Read(Text, new(1, 10))).Count());
        Assert.Empty(Warnings(Read(Text, settings)));
    }

    [Theory]
    [InlineData("guarantee,bonds\n90,40\n", "so no policy holds any. If a column")]
    [InlineData("guarantee,bonds,stoks\n90,40,50\n", "so no policy holds any. 'stoks' in b is not used.")]
    public void A_fund_with_no_column_gets_one_warning(string text, string expected)
    {
        string warning = Assert.Single(Warnings(Read(text, Usual with { Funds = ["bonds", "stocks"] })));

        Assert.StartsWith($"No column of b gives the fund 'stocks', {expected}", warning);
        Assert.Contains("funds[1].column", warning);
    }

    [Fact]
    public void An_ignored_column_that_is_not_there_gets_a_warning()
    {
        InforceFile file = Read("fund,guarantee,count,region\n1,1,3,N\n", Usual with { Ignored = ["cuont", "Region"] });

        Assert.StartsWith("book.ignore lists 'cuont', but b has no such column", Assert.Single(file.Warnings));
    }

    [Theory]
    [InlineData("1", 0)]
    [InlineData("one", 1)]
    public void A_survey_counts_the_products_in_the_file_s_order_whether_or_not_it_has_faults(string fund, int faults)
    {
        byte[] text = Encoding.UTF8.GetBytes($"id,product,fund,guarantee\n3,WB,{fund},1\n1,DB,1,1\n2,wb,1,1\n");

        InforceSurvey survey = InforceSurvey.Read(() => new MemoryStream(text), "b", Usual);

        Assert.Equal([new("WB", 2), new KeyValuePair<string, int>("DB", 1)], survey.Products.ToList());
        Assert.Equal((faults, faults > 0), (survey.Faults.Count, survey.File is null));
    }

    [Theory]
    [InlineData("Account Value ($000),Benefit Base\n84.5,90000\n")]
    [InlineData("Account Value (000s),Benefit Base (USD)\n84.5,90000\n")]
    [InlineData("fund_thousands,guarantee_$k\n84.5,90\n")]
    [InlineData("AV £'000,Sum Assured (£m)\n84.5,0.09\n")]
    [InlineData("Fund Value in TEUR,Guarantee (cents)\n84.5,9000000\n")]
    [InlineData("Fund 1 ($000),Fund 2 ($000),Guarantee ($ millions)\n80,4.5,0.09\n")]
    [InlineData("\"Fund ($1,000s)\",Guarantee\n84.5,90000\n")]
    [InlineData("fund000,fund001,guarantee\n84000,500,90000\n")]
    [InlineData("id,Fund,Guarantee\n-,$000,-\nP1,84.5,90000\n")]
    [InlineData("in Tsd. EUR\nFund,Guarantee\n84.5,90\n")]
    [InlineData("Fund (Rs lakh),Guarantee\n0.845,90000\n")]
    [InlineData("id,fund,guarantee\nP1,84500,90000\nSource: ledger; page 2\n")]
    [InlineData("Fund,Guarantee\n$000,$\n84.5,90000\n")]
    [InlineData("Policy,Account,Benefit\nNumber,Value,Base\n,($000),($000)\nP1,84.5,90\n")]
    [InlineData("Policy,Account,Benefit\n,Value,Base\nP1,84500,90000\n")]
    [InlineData("Extract,amounts in thousands\nid,fund,guarantee\nP1,84.5,90\n")]
    [InlineData("id,fund,guarantee\nP1,84.5,90\n\nNote: amounts in $000\nSource: the ledger, 2026\n")]
    [InlineData("id,fund,guarantee\nP1,84500,90000\nEnd of report\nRows:,1\n")]
    public void Money_is_read_in_its_unit_whatever_is_around_it(string text)
    {
        InforceRow row = Assert.Single(Read(text, Usual).Rows);

        Assert.Equal([84_500, 90_000], (double[])[row[Fund].Value, row[Guarantee].Value], (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
    }

    [Theory]
    [InlineData("Rider Fee (bps)", "120")]
    [InlineData("Rider Fee %", "1.2")]
    [InlineData("Rider Fee %", "1.2%")]
    [InlineData("Net fee (% p.a.)", "1.2")]
    [InlineData("net_fee_bp_per_month", "10")]
    public void A_rate_is_read_in_the_unit_of_its_heading(string heading, string cell) =>
        Assert.Equal(0.001, Read($"fund,guarantee,{heading}\n1,1,{cell}\n", Usual).Rows[0][NetFee].Value, 1e-15);

    [Theory]
    [InlineData("id,fund,guarantee\nP1,1,1\nP2\n")]
    [InlineData("id,fund,guarantee,note\nP1,1,1\nP2,,,to be confirmed\n")]
    [InlineData("id,fund,guarantee\nP1,1,1\nSecond policy,,2\n")]
    [InlineData("id,fund,guarantee\nTo be confirmed\nP2,1,1\n")]
    public void A_broken_row_is_never_taken_for_a_remark(string text) => Assert.Equal(2, Read(text, Usual).Rows.Count);

    [Theory]
    [InlineData("1545264000")]
    [InlineData("1545264000000")]
    [InlineData("1.545264E+18")]
    [InlineData("201812201600")]
    public void A_time_stamp_is_a_date(string issued) =>
        Assert.Equal(
            60,
            Read($"fund,guarantee,issue_date\n1,1,{issued}\n", Usual with { AsOf = new(2023, 12, 20) }).Rows[0][Elapsed]
        );

    [Theory]
    [InlineData("true", true)]
    [InlineData("1", true)]
    [InlineData("1", false)]
    public void A_workbook_may_count_days_from_1904_with_or_without_a_format(string mark, bool formatted)
    {
        using var workbook = new MemoryStream();
        workbook.Write(File.ReadAllBytes(Repository.At("tests/Product.Tests/Cases/Inputs/dates-1904.xlsx")));
        using (var zip = new ZipArchive(workbook, ZipArchiveMode.Update, leaveOpen: true))
        {
            Replace(zip, "xl/workbook.xml", "\"true\"", $"\"{mark}\"");
            Replace(zip, "xl/worksheets/sheet1.xml", " s=\"1\"", formatted ? " s=\"1\"" : "");
        }

        Assert.Equal(108, Read(workbook.ToArray(), Usual with { AsOf = new(2026, 12, 31) }).Rows[0][Remaining]);

        static void Replace(ZipArchive zip, string entry, string from, string to)
        {
            using Stream stream = zip.GetEntry(entry).Open();
            string text = new StreamReader(stream).ReadToEnd();
            stream.SetLength(0);
            stream.Write(Encoding.UTF8.GetBytes(text.Replace(from, to)));
        }
    }

    [Fact]
    public void A_mangled_file_is_read_or_refused()
    {
        var random = new Random(8);
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(Dated);
            bytes[random.Next(bytes.Length)] = (byte)",;\"\n-/.09x"[random.Next(10)];
            Assert.True(
                Record.Exception(() => Read(bytes)) is null or BadFileException,
                Encoding.UTF8.GetString(bytes)
            );
        }
    }

    [Theory]
    [InlineData("rider_fee", RiderFee, 0.012)]
    [InlineData("RIDER_FEE", RiderFee, 0.012)]
    [InlineData("Rider Fee", RiderFee, 0.012)]
    [InlineData("Annual Rider Fee", RiderFee, 0.001)]
    [InlineData("riderFee", NetFee, 0.001)]
    public void Only_Gan_and_Valdezs_rider_fee_is_yearly_without_saying_so(
        string heading,
        InforceField field,
        double monthly
    )
    {
        InforceFile file = Read($"fund,guarantee,{heading}\n1,1,0.012", Usual with { HasRiderFees = true });

        Assert.Equal(monthly, file.Rows[0][field].Value, 1e-15);
    }

    [Fact]
    public void A_numbered_funds_fee_is_read_from_the_policies_that_hold_it()
    {
        InforceFile file = ReadFunds("1,2,50,0,0.003,0\n1,1,2,50,50,0.003,0.005");

        Assert.Equal([0.003, 0.005], file.YearlyFundFees);
        Assert.Empty(file.Warnings);
    }

    [Theory]
    [InlineData("2,1,50,0,0.003,0.005", "b:2: column 2 .*FundNum1.* must always hold fund 1")]
    [InlineData("1,2,50,0,0.003,0\n1,1,2,50,0,0.004,0", "b:3: column 6 .*FundFee1.* a fund has one fee")]
    public void Numbered_funds_that_differ_between_policies_are_refused(string rows, string fault) =>
        Assert.Matches(fault, Assert.Throws<BadFileException>(() => ReadFunds(rows)).Message);

    [Theory]
    [InlineData("", 0)]
    [InlineData("-", 0)]
    [InlineData("n/a", 1)]
    [InlineData("NaN", 1)]
    public void A_fund_that_is_not_available_holds_nothing_with_a_warning(string cell, int warnings)
    {
        InforceFile file = ReadFunds($"1,2,50,{cell},0.003,0.005");

        Assert.Equal([50, 0], file.Rows[0].Funds);
        Assert.Equal(warnings, file.Warnings.Count);
    }

    private static InforceFile ReadFunds(string rows) =>
        Read(
            $"gbAmt,FundNum1,FundNum2,FundValue1,FundValue2,FundFee1,FundFee2\n1,{rows}",
            Usual with
            {
                Funds = ["FundValue1", "FundValue2"],
            }
        );

    /// <summary>For a product of ten years, whose term, count and product would stand in.</summary>
    private static IEnumerable<string> Warnings(InforceFile file) =>
        file.Warnings.Concat(
            file.WarningsFor(
                new[] { Term, Count, Product }.Where(field => !file.Has(field)).Select(field => (field, $"no {field}")),
                120
            )
        );

    private static InforceFile Read(string text, InforceSettings settings) =>
        Read(Encoding.UTF8.GetBytes(text), settings);

    private static InforceFile Read(byte[] bytes, InforceSettings settings = null) =>
        InforceFile.Read(() => new MemoryStream(bytes), "b", settings ?? Usual);
}
