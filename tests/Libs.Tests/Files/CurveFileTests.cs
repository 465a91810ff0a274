using System.Text;
using Nestor.Files;
using Nestor.Files.Curves;
using Nestor.Quant.Rates;

namespace Nestor.Libs.Tests.Files;

public class CurveFileTests
{
    [Theory]
    [InlineData("1y,about 0.03")]
    [InlineData("１,0.03")]
    [InlineData(",0.03")]
    public void A_first_point_that_cannot_be_read_is_not_taken_for_a_heading(string row)
    {
        var fault = Assert.Throws<BadFileException>(() => Read($"years,rate\n{row}\n2,0.033\n5,0.035\n"));

        Assert.StartsWith("curve.csv:2:", fault.Message);
    }

    [Theory]
    [InlineData("1,n/a\n2,0.033\n5,0.035", "line 2")]
    [InlineData("1,0.03\n2,\n5,0.035", "line 3")]
    public void A_maturity_with_no_yield_gets_a_warning(string rows, string place)
    {
        CurveFile file = Read($"years,rate\n{rows}\n");

        Assert.Equal(2, file.Curve.Years.Count);
        Assert.Contains(place, Assert.Single(file.Warnings));
    }

    [Fact]
    public void A_curve_with_a_bad_first_cell_is_still_one_to_choose_from()
    {
        var fault = Assert.Throws<BadFileException>(() => Read("years,Euro,Norway\n1,n/a,0.04\n2,0.03,0.04\n"));

        Assert.Contains("'Euro', 'Norway'", fault.Message);
    }

    [Fact]
    public void Named_parameters_under_the_header_are_passed_over()
    {
        ZeroCurve curve = Read("years,Euro\nLLP,20\nUFR,3.45\n1,0.03\n2,0.033\n").Curve;

        Assert.Equal([1, 2], curve.Years);
        Assert.Equal([0.03, 0.033], curve.Rates);
    }

    [Fact]
    public void A_row_of_units_does_not_hide_the_dates()
    {
        ZeroCurve curve = Read("date,1y,10y\n,-,-\n2025-03-04,0.03,0.04\n").Curve;

        Assert.Equal([0.03, 0.04], curve.Rates);
    }

    [Theory]
    [InlineData("0.03,,0.04", 0)]
    [InlineData("0.03,0.04,", 1)]
    public void A_date_with_no_yield_at_the_longest_maturity_gets_a_warning(string yields, int warnings) =>
        Assert.Equal(warnings, Read($"date,1y,10y,30y\n2025-03-04,{yields}\n").Warnings.Count);

    private static CurveFile Read(string text) =>
        CurveFile.Read(
            () => new MemoryStream(Encoding.UTF8.GetBytes(text)),
            "curve.csv",
            new() { Basis = YieldBasis.Zero }
        );
}
