using System.Text;
using Nestor.Files;
using Nestor.Files.Mortality;

namespace Nestor.Libs.Tests.Files;

public class MortalityFileTests
{
    private const string Csv =
        "Table Name:,\"Made-up – Female, ANB\"\nContent Type:,Annuitant Mortality\n\nTable # ,1\nScaling Factor:,0\n\"Row, Column (if applicable)->AxisName:\",Age,Duration\n\n"
        + "Row\\Column,1,2\n60,0.01,0.02\n61,0.015,\n\nTable # ,2\nRow\\Column,1,\n60,0.1,\n61,0.2,\n";

    private const string Xml = """
        <?xml version="1.0" encoding="utf-8"?>
        <XTbML><ContentClassification><ContentType tc="78">Annuitant Mortality</ContentType><TableName>Made-up – Female, ANB</TableName></ContentClassification>
        <Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef><AxisName>Age</AxisName></AxisDef><AxisDef><AxisName>Duration</AxisName></AxisDef></MetaData>
        <Values><Axis t="60"><Axis><Y t="1">0.01</Y><Y t="2">0.02</Y></Axis></Axis><Axis t="61"><Axis><Y t="1">0.015</Y><Y t="2"></Y></Axis></Axis></Values></Table>
        <Table><Values><Axis><Y t="60">0.1</Y>
        <Y t="61">0.2</Y></Axis></Values></Table></XTbML>
        """;

    private const string Plain = "age,sex,rate\n60,M,0.1\n60,F,0.05\n61,M,0.2\n61,F,0.15\n";

    [Theory]
    [InlineData(Csv)]
    [InlineData(Xml)]
    public void A_select_and_ultimate_table_is_read(string text)
    {
        MortalityFile file = Read(CodePagesEncodingProvider.Instance.GetEncoding(1252).GetBytes(text));

        Assert.Equal(
            (60, true, Nestor.Files.Mortality.Sex.Female),
            (file.Table.FirstAge, file.Table.NearestBirthday, file.Sex)
        );
        Assert.Equal(
            [
                [0.1, 0.2],
                [0.01, 0.02],
                [0.015],
            ],
            (double[][])[file.Table.Rates, file.Table.Select[60], file.Table.Select[61]]
        );
    }

    [Fact]
    public async Task A_plain_table_reads_the_same_however_it_is_saved()
    {
        var dialects = new Dialects(5);
        for (int trial = 0; trial < 200; trial++)
        {
            MortalityFile file = Read(
                await dialects.SaveAsync(
                    [
                        .. dialects
                            .Pick(Plain, "x,qx_male,Female\n60,0.1,0.05\n61,0.2,0.15\n")
                            .TrimEnd()
                            .Split('\n')
                            .Select(row => row.Split(',')),
                    ],
                    headed: true
                )
            );

            Assert.Equal(
                [60, 0.1, 0.2, 0.05, 0.15],
                (double[])[file.Male.FirstAge, .. file.Male.Rates, .. file.Female.Rates]
            );
        }
    }

    [Theory]
    [InlineData(Plain, "0.2", "20", ":4: the rate at age 61 must be a yearly chance")]
    [InlineData(
        Plain,
        "61,M",
        "61-65,M",
        ":4: column 1 ('age') must be a number, not '61-65'; a table needs every age"
    )]
    [InlineData(
        Plain,
        Plain,
        "age,first,1,2\n60,0.1,0.2,0.3\n",
        ":1: column 2 ('first') has rates, but is not a policy year"
    )]
    [InlineData(Plain, "61,M", "63,M", ":4: age 63 follows age 60")]
    [InlineData(Plain, "61,M", "60,M", ":4: age 60 is also on line 2")]
    [InlineData(Plain, "61,M", "61,1", ":4: column 2 ('sex') must be M or F")]
    [InlineData(Plain, "rate\n60,M,0.1", "px\n60,M,0.9", ":2: column 3 ('px') is 0.9 at age 60, too high")]
    [InlineData(Csv, "Annuitant Mortality", "Projection Scale", ":2: this is a table of 'Projection Scale'")]
    [InlineData(Csv, "Age,Duration", "Age,Year", ":6: the table is by 'Age', 'Year'")]
    [InlineData(Xml, "0.2<", "x<", ":6: 'x' is not a number")]
    [InlineData(Xml, "<XTbML>", "<!DOCTYPE x [<!ENTITY a 'b'>]><XTbML>", ":1: the XML is damaged here, or has a DTD")]
    public void A_fault_is_named_with_its_place(string text, string from, string to, string expected) =>
        Assert.StartsWith(
            "m" + expected,
            Assert.Throws<BadFileException>(() => Read(Encoding.UTF8.GetBytes(text.Replace(from, to)))).Message
        );

    [Fact]
    public void A_semicolon_in_a_note_is_not_the_separator() =>
        Assert.Equal(
            [0.1, 0.2],
            Read("age,rate,note\n60,0.1,made up; not real\n61,0.2,made up; not real\n"u8.ToArray()).Table.Rates
        );

    [Fact]
    public void A_mangled_table_is_read_or_refused()
    {
        var random = new Random(6);
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(new[] { Csv, Xml, Plain }[trial % 3]);
            bytes[random.Next(bytes.Length)] = (byte)",;\"\n-<.09x"[random.Next(10)];
            Assert.True(
                Record.Exception(() => Read(bytes)) is null or BadFileException,
                Encoding.UTF8.GetString(bytes)
            );
        }
    }

    private static MortalityFile Read(byte[] bytes) => MortalityFile.Read(() => new MemoryStream(bytes), "m", new());
}
