using System.Text;
using Nestor.Files;
using Nestor.Files.Histories;

namespace Nestor.Libs.Tests.Files;

public class PriceHistoryTests
{
    private const string Monthly = "Date,Close\n2020-01-31,100\n2020-02-28,110\n2020-03-31,99\n2020-04-30,108.9\n";

    [Theory]
    [InlineData(
        "Date,Open,High,Low,Close,Adj Close,Volume\n2020-01-31,1,1,1,7,100,5\n2020-02-28,1,1,1,7,110,5\n2020-03-31,1,1,1,7,99,5\n"
    )]
    [InlineData("Price,Close,High\nTicker,^X,^X\nDate,,\n2020-01-31,100,1\n2020-02-28,110,1\n2020-03-31,99,1\n")]
    [InlineData(
        "observation_date,IDX\n2020-01-30,90\n2020-01-31,100\n2020-02-03,.\n2020-02-26,3\n2020-02-27,110\n2020-02-28,\n2020-03-27,4\n2020-03-29,4\n2020-03-30,5\n2020-03-31,99\n2020-04-01,50\n"
    )]
    [InlineData("Data,Otwarcie,Zamkniecie\n2020-03-31,1,99\n2020-02-28,1,110\n2020-01-31,1,100\n")]
    [InlineData(
        "Date,Price\n\"Mar 31, 2020\",\"9,900.00\"\n\"Feb 28, 2020\",\"11,000.00\"\n\"Jan 31, 2020\",\"10,000.00\"\n"
    )]
    [InlineData("Year,Month,Close\n2020,1,100\n2020,2,110\n2020,3,99\n")]
    [InlineData("2020.01,100\n2020.02,110\n2020.03,99\n")]
    [InlineData("timestamp,4. close,5. adjusted close\n2020-01-31,7,100\n2020-02-28,7,110\n2020-03-31,7,99\n")]
    [InlineData(
        "Index,QRS.Open,QRS.Close,QRS.Volume,QRS.Adjusted\n2020-01-31,1,7,5,100\n2020-02-28,1,7,5,110\n2020-03-31,1,7,5,99\n"
    )]
    [InlineData(
        "date,close,closeadj,closeunadj,adjVolume\n2020-01-31,7,100,7,5\n2020-02-28,7,110,7,5\n2020-03-31,7,99,7,5\n"
    )]
    [InlineData("index,Date,QRS\n20,2020-01-31,100\n39,2020-02-28,110\n61,2020-03-31,99\n")]
    [InlineData("Row,Month End,QRS\n2001,2020-01-31,100\n2002,2020-02-28,110\n2003,2020-03-31,99\n")]
    [InlineData("time,close\n1580428800000,100\n1582848000000,110\n1585612800000,99\n")]
    [InlineData("time,close\n-315705600,100\n-313027200,110\n-310521600,99\n")]
    [InlineData(
        ",S&P,,Real,Total\n,Comp.,,,Real\nDate,P,CPI,Price,Price\n2020.01,100,5,7,7\n2020.02,110,5,7,7\n2020.03,99,5,7,7\n,Latest is a first close\n"
    )]
    [InlineData(
        "Date,Close\n2020-01-31,100\n2020-02-28,110\n2020-03-31,99\nAverage,103\n\nSource: an exchange, 2020\n* Provisional\n"
    )]
    [InlineData(
        "An index, by month\tRevised; 2020\nDate   Close\n2020-01-31   100\n2020-02-28   110\n2020-03-31   99\nFigures are provisional\n"
    )]
    public void Each_publisher_gives_the_same_returns(string text) =>
        Assert.Equal([1.1, 0.9], Read(text).Growth, Close);

    [Fact]
    public async Task Any_spelling_of_dates_and_way_of_saving_reads_the_same()
    {
        var dialects = new Dialects(3);
        for (int trial = 0; trial < 300; trial++)
        {
            string format = dialects.Pick(
                "yyyy-MM-dd",
                "yyyy/M/d",
                "M/d/yyyy",
                "dd/MM/yyyy",
                "dd.MM.yyyy",
                "d-MMM-yy",
                "MMMM d, yyyy",
                "yyyyMMdd",
                "yyyy-MM-dd HH:mm:ss",
                "MMM yyyy",
                "yyyy-MM"
            );
            string[][] rows =
            [
                .. Monthly
                    .TrimEnd()
                    .Split('\n')
                    .Select(row => row.Split(','))
                    .Select((row, i) => i == 0 ? row : [DateTime.Parse(row[0]).ToString(format), row[1]]),
            ];

            Assert.Equal([1.1, 0.9, 1.1], Read(await dialects.SaveAsync(rows, headed: true)).Growth, Close);
        }
    }

    [Fact]
    public void Whatever_is_left_out_is_reported() =>
        Assert.Matches(
            "the unfinished month to 2020-04-01 left out.*1 repeated row.*1 row with no price",
            Read(
                "Date,X\n2020-01-30,1\n2020-01-31,2\n2020-01-31,2\n2020-02-26,.\n2020-02-27,2\n2020-02-28,2\n2020-03-30,2\n2020-03-31,2\n2020-04-01,2\n"
            ).Description
        );

    [Fact]
    public void Two_assets_that_share_no_date_are_not_joined_in_silence()
    {
        const string Listed =
            "Date,Ticker,Close\n2020-01-31,AAA,100\n2020-02-28,,110\n2020-03-31,BBB,99\n2020-04-30,BBB,98\n";

        Assert.StartsWith(
            "p.csv:4: column 2 ('Ticker') names more than one asset: 'AAA', 'BBB'",
            Assert.Single(Read(Listed).Warnings)
        );
        Assert.Empty(Read(Listed.Replace("BBB", "AAA")).Warnings);
    }

    [Theory]
    [InlineData(
        "Price,Close,Close,Volume,Volume\nTicker,QRS,TUV,QRS,TUV\nDate,,,,\n2020-01-31,7,100,1,1\n2020-02-28,8,110,1,1\n"
    )]
    [InlineData("Price,Close,,Volume,\nTicker,QRS,TUV,QRS,TUV\nDate,,,,\n2020-01-31,7,100,1,1\n2020-02-28,8,110,1,1\n")]
    [InlineData(
        "Ticker,QRS,QRS,TUV,TUV\nPrice,Open,Close,Open,Close\nDate,,,,\n2020-01-31,1,7,1,100\n2020-02-28,1,8,1,110\n"
    )]
    [InlineData(",QRS,,TUV,\nDate,Open,Close,Open,Close\n2020-01-31,1,7,1,100\n2020-02-28,1,8,1,110\n")]
    [InlineData("Date,Symbol,Close\n2020-01-31,QRS,7\n2020-01-31,TUV,100\n2020-02-28,QRS,8\n2020-02-28,tuv,110\n")]
    [InlineData("Date,QRS,TUV\n2020-01-31,7,100\n2020-02-28,8,110\n")]
    public void One_of_several_tickers_is_asked_for_and_can_be_chosen(string text)
    {
        Assert.Matches("set (series|ticker) to one", Assert.Throws<BadFileException>(() => Read(text)).Message);
        Assert.Equal([1.1], Read(text, new() { Ticker = "TUV" }).Growth, Close);
        Assert.Equal([1.1], Read(text, new() { Series = "tuv" }).Growth, Close);
        Assert.Contains("'XYZ'", Assert.Throws<BadFileException>(() => Read(text, new() { Ticker = "XYZ" })).Message);
    }

    [Theory]
    [InlineData("Date,Value,QRS", "'Value' in p.csv is taken for the price, and not 'QRS'")]
    [InlineData(",Real,Nominal\nDate,Price,P", "'Price' in p.csv is taken for the price")]
    [InlineData("Date,Close,Total Return Index", "If 'Total Return Index' is the price with them")]
    [InlineData("Date,Close,Dividends", "The returns leave out dividends")]
    [InlineData("Date,Close,Stock Splits", "shows a split")]
    public void A_column_that_may_matter_gets_a_warning(string header, string expected) =>
        Assert.Contains(
            expected,
            Assert.Single(Read($"{header}\n2020-01-31,100,1.5\n2020-02-28,110,2.5\n2020-03-31,99,2\n").Warnings)
        );

    [Fact]
    public void Dividends_dates_and_the_period_follow_the_settings()
    {
        const string Paying = "Date,Index,Dividend\n2020-01-01,100,12\n2020-02-01,110,12\n2020-03-01,99,24\n";

        Assert.Equal([1.11, 101.0 / 110], Read(Paying, new() { YearlyDividend = "dividend" }).Growth, Close);
        Assert.Contains("set yearly_dividend", Assert.Single(Read(Paying).Warnings));
        Assert.Equal([0.9], Read(Monthly, new() { From = new(2020, 2, 1), To = new(2020, 3, 31) }).Growth, Close);
        Assert.Equal([1.5], Read(Monthly + "2020-05-29,1\n2020-06-30,148.5\n", new(Months: 3)).Growth, Close);
        Assert.Equal(
            new DateOnly(2020, 3, 1),
            Read("Date,X\n01/02/2020,1\n01/03/2020,1\n", new() { Table = new(DayFirst: true) }).Dates[1]
        );
    }

    [Theory]
    [InlineData("2020-02-28,110\n", "", ":3: there is no price between 2020-01-31 and 2020-03-31")]
    [InlineData("110", "11o", ":3: column 2 ('Close') must be a number")]
    [InlineData("110", "-0.1", ":3: column 2 ('Close') is -0.1, but a history holds prices")]
    [InlineData("110", "11000", ":3: the price goes from 100 on line 2 to 11000")]
    [InlineData("02-28", "02-30", ":3: column 1 ('Date') is '2020-02-30', and there is no such day")]
    [InlineData("2020-02-28", "2020-01-31", ":3: 2020-01-31 has another price on line 2")]
    [InlineData(
        Monthly,
        "Date,X\n03/04/2020,1\n03/05/2020,2\n",
        ":2: dates such as '03/04/2020' could have the day or the month first; set dates"
    )]
    [InlineData(
        Monthly,
        "Date,A,B\n2020-01-31,1,2\n",
        ":1: more than one column could hold the prices; set series to one of 'A', 'B'"
    )]
    public void A_fault_is_named_with_its_place(string from, string to, string expected) =>
        Assert.StartsWith(
            "p.csv" + expected,
            Assert.Throws<BadFileException>(() => Read(Monthly.Replace(from, to))).Message
        );

    [Fact]
    public void Windows_are_named_by_their_starts()
    {
        var (windows, growth) = (new HistoryWindows(Read(Monthly), "p.csv", periods: 2, step: 1), new double[2]);
        windows.Read(1, growth, new byte[3]);

        Assert.Equal(["2020-01-31", "2020-02-28"], windows.Ids);
        Assert.Equal([0.9, 1.1], growth, Close);
    }

    [Fact]
    public void A_mangled_history_is_read_or_refused()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 2000; trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(Monthly);
            bytes[random.Next(bytes.Length)] =
                random.Next(2) == 0 ? (byte)",;\"\n-/.09"[random.Next(9)] : (byte)random.Next(256);
            Assert.True(
                Record.Exception(() => Read(bytes)) is null or BadFileException,
                Encoding.UTF8.GetString(bytes)
            );
        }
    }

    private static bool Close(double a, double b) => Math.Abs(a - b) < 1e-12;

    private static PriceHistory Read(string text, HistorySettings settings = null) =>
        Read(Encoding.UTF8.GetBytes(text), settings);

    private static PriceHistory Read(byte[] bytes, HistorySettings settings = null) =>
        new(() => new MemoryStream(bytes), "p.csv", settings ?? new());
}
