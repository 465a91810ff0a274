using System.IO.Compression;
using System.Text;
using Nestor.Files;
using Nestor.Files.Tables;

namespace Nestor.Libs.Tests.Files;

public class TableTests
{
    [Theory]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1 234 567", 1234567)]
    [InlineData("1'234.50", 1234.5)]
    [InlineData("12,34,567", 1234567)]
    [InlineData("($1,200.00)", -1200)]
    [InlineData("−2,5 %", -0.025)]
    [InlineData("1.5E-3", 0.0015)]
    [InlineData("0,125", 0.125)]
    public void A_number_is_read_as_people_write_it(string cell, double expected) =>
        Assert.Equal(expected, Read($"a\tb\n{cell}\tx\n").Rows[0].Cells[0].Number);

    [Fact]
    public void A_doubtful_number_follows_the_setting_or_the_other_cells_or_is_refused()
    {
        Assert.Contains("set decimal to point or comma", Read("a\tb\n1,234\t7\n").Rows[0].Cells[0].NotNumber);
        Assert.Equal(1234, Read("a\tb\n1,234\t7.5\n").Rows[0].Cells[0].Number);
        Assert.Equal(1.234, Read("a\tb\n1,234\t7,5\n").Rows[0].Cells[0].Number);
        Assert.Equal(1.234, Read("a\tb\n1,234\t7\n", new(DecimalMark: ',')).Rows[0].Cells[0].Number);
    }

    [Fact]
    public void A_zip_of_several_tables_asks_which()
    {
        byte[] zip = Dialects.Zip(("one.csv", [.. "a,b\n1,2\n"u8]), ("two.csv", [.. "a,b\n3,4\n"u8]));

        Assert.Contains(
            "set sheet to one of 'one.csv', 'two.csv'",
            Assert.Throws<BadFileException>(() => Read(zip)).Message
        );
        Assert.Equal(3, Read(zip, new(Sheet: "two.csv")).Rows[0].Cells[0].Number);
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData("-12", "-12")]
    [InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    public void Text_stays_text_in_CSV(string text, string cell) => Assert.Equal(cell, CsvText.Cell(text));

    [Theory]
    [InlineData(TableFormat.Xlsx)]
    [InlineData(TableFormat.Parquet)]
    public async Task A_typed_file_keeps_every_digit_and_its_text(TableFormat format)
    {
        byte[] file = await Dialects.WriteAsync(
            format,
            [
                ["scenario", "a"],
                ["=1+1", $"{Math.PI:R}"],
                ["007", ""],
                ["é <&>", "-1E-300"],
                ["a_x0041_b_x005F_x0042_", "1"],
            ]
        );

        Assert.Equal(
            ["=1+1", $"{Math.PI:R}", "007", "é <&>", "-1E-300", "a_x0041_b_x005F_x0042_", "1"],
            Read(file).Rows.SelectMany(row => row.Cells).Select(cell => cell.Text)
        );
        if (format == TableFormat.Xlsx)
        {
            using var sheet = new StreamReader(
                new ZipArchive(new MemoryStream(file)).GetEntry("xl/worksheets/sheet1.xml").Open()
            );
            Assert.DoesNotContain("<f>", await sheet.ReadToEndAsync());
        }
    }

    [Fact]
    public async Task Parquet_holds_counts_as_integers()
    {
        byte[] file = await Dialects.WriteAsync(
            TableFormat.Parquet,
            [
                ["scenario", "period", "year", "a", "regime"],
                ["1", "0", "0.5", "1", ""],
                ["1", "12", "1", "2", "2"],
            ]
        );

        Assert.Equal(
            [typeof(int), typeof(double), typeof(double), typeof(int)],
            (await Parquet.ParquetReader.ReadSchemaAsync(new MemoryStream(file)))
                .DataFields.Skip(1)
                .Select(field => field.ClrType)
        );
        Assert.Equal(["1", "12", "1", "2", "2"], Read(file).Rows[1].Cells.Select(cell => cell.Text));
    }

    private static HeadedTable Read(string text, TableSettings settings = null) =>
        Read(Encoding.UTF8.GetBytes(text), settings);

    private static HeadedTable Read(byte[] file, TableSettings settings = null) =>
        new(() => new MemoryStream(file), "t", settings ?? new(), ["a"], 10);
}
