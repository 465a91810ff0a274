using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class FundColumnTests
{
    [Theory]
    [InlineData("A", true)]
    [InlineData("b", false)]
    public void Two_funds_of_one_column_are_warned_of(string column, bool isShared)
    {
        var document = new SpecDocument(
            $$"""
            market: {per: year, rate: 0.03, indices: [{name: x, risk_premium: 0.04, volatility: 0.2}]}
            funds: [{name: a, mix: {x: 1} }, {name: b, mix: {x: 1}, column: {{column}} }]
            annuity: {rider: gmmb, period: year, gross_fee: 0.01, net_fee: 0.01}
            book: {file: book.csv}
            """
        );

        Assert.Equal(isShared, new ResolvedSpec(document.Spec).Warnings.Any(each => each.Contains("the same column")));
    }
}
