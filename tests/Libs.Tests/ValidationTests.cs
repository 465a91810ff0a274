using Nestor.Api.Annuities.Riders;
using Nestor.Api.Results.Validation;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

/// <summary>The method and the assumptions of the validator's report.</summary>
public class ValidationTests
{
    private const string Market =
        "market: {per: month, rate: 0.002, regime_switching: {regimes: "
        + "[{drift: 0.01, volatility: 0.03, leave: 0.04}, {drift: 0, volatility: 0.08, leave: 0.2}]}}";

    public static TheoryData<Rider> Riders => [.. Known<Rider>()];

    [Fact]
    public void Every_market_measure_and_procedure_has_a_definition_of_its_own()
    {
        MarketSpec[] markets = [.. Known<MarketSpec.ModelOneofCase>().Select(kind => With<MarketSpec>((int)kind))];
        ProcedureSpec[] procedures =
        [
            .. Known<ProcedureSpec.KindOneofCase>().Select(kind => With<ProcedureSpec>((int)kind)),
        ];

        Assert.Distinct(markets.Select(Definitions.Market));
        Assert.Distinct(procedures.Select(procedure => Methods.Procedure(procedure, ofOptions: false)));
        Assert.Distinct(Known<MeasureSpec.KindOneofCase>().Select(Definitions.Measure));
    }

    [Theory]
    [MemberData(nameof(Riders))]
    public void Every_field_that_a_rider_takes_is_stated_even_if_the_spec_leaves_it_out(Rider rider)
    {
        RiderRules rules = RiderRules.Of(rider);
        string withdrawals = rules.Takes("withdrawal_rate") ? "withdrawal_rate: 0.004, " : "";
        string income = rules.Takes("income_rate") ? "income_rate: 0.005, " : "";
        Run run = RunOf(
            $"annuity: {{rider: {rider.ShortName()}, period: month, term: 60, premium: 100, ratchet: true, "
                + $"{withdrawals}{income}age: 60, sex: F, mortality: {{table: gompertz_makeham}}}}",
            "valuation: {period: 0}"
        );
        string[] parts = [.. Assumptions.Of(run).Select(each => $"{each.Part}.{each.Name}".ToLowerInvariant())];

        IEnumerable<string> taken = AnnuitySpec
            .Descriptor.Fields.InDeclarationOrder()
            .Select(field => field.Name)
            .Where(name => name != "name" && rules.Takes(name));

        Assert.All(taken, name =>
            Assert.Contains(parts, part =>
                part.StartsWith($"annuity.{name.Replace('_', ' ')}", StringComparison.Ordinal)
            )
        );
        Assert.Contains("market.regime_switching.initial regime", parts);
        Assert.Contains(Methods.Of(run), text => text.Contains(rider.ShortName(), StringComparison.OrdinalIgnoreCase));
    }

    [Theory]
    [InlineData("' '", "is required")]
    [InlineData("\"a\\tb\"", "has a control character")]
    public void A_product_s_bad_name_is_refused_with_its_cause(string name, string cause)
    {
        var document = new SpecDocument(
            $"book: {{file: b.csv, products: [{{name: {name}, rider: gmmb}}]}}\nannuity: {{period: month}}"
        );

        Assert.StartsWith(cause, document.Faults.Single(fault => fault.Path == "book.products[0].name").Message);
    }

    [Fact]
    public void A_yearly_market_is_listed_as_it_was_written_and_as_it_was_used()
    {
        RunSpec written = new SpecDocument(
            """
            market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.16}}
            annuity: {rider: gmmb, period: month, term: 12, premium: 100, gross_fee: 0, net_fee: 0}
            scenarios: {count: 100}
            """
        ).Spec;
        var run = new Run { Spec = new ResolvedSpec(written).Spec };

        var values = Assumptions.Of(run, written).ToDictionary(each => $"{each.Part} {each.Name}", each => each.Value);

        Assert.Equal("0.16 a year, restated as 0.046188 a month", values["market.gbm Volatility"]);
        Assert.Equal("0.03 a year, restated as 0.0025 a month", values["market Rate"]);
    }

    [Fact]
    public void A_product_is_described_with_what_it_inherits_and_what_its_policies_have_of_their_own()
    {
        Run run = RunOf(
            "annuity: {period: month, net_fee: 0.001, gross_fee: 0.002, ratchet: true, ratchet_dates: anniversaries}",
            "book: {file: b.csv, products: [{name: A, rider: gmmb}, {name: B, rider: gmmb, ratchet: false}]}"
        );
        run.Book = new BookResult { RowTerms = new() { Rates = { Own(0, "net_fee", 9), Own(1, "roll_up", 2) } } };

        string[] method = [.. Methods.Of(run)];
        var values = Assumptions.Of(run).ToDictionary(each => $"{each.Part} {each.Name}", each => each.Value);

        Assert.Contains(method, text =>
            text[0] == 'A' && text.Contains("On each anniversary") && !text.Contains("roll")
        );
        Assert.Contains(method, text => text[0] == 'B' && text.Contains("roll-up") && !text.Contains("rises"));
        Assert.Equal("anniversaries", values["book.products[0] Ratchet dates"]);
        Assert.Equal("each policy's own, from 0.001 to 0.003 a month", values["book.products[0] Net fee"]);
        Assert.Equal("0.001 a month", values["book.products[1] Net fee"]);
        Assert.StartsWith("0 a month, but 2 of its 9 policies", values["book.products[1] Roll up"]);

        static RowRate Own(int product, string field, int rows) =>
            new()
            {
                Product = product,
                Field = field,
                Rows = rows,
                ProductRows = 9,
                Low = 0.001,
                High = 0.003,
            };
    }

    [Fact]
    public void A_study_has_the_rules_of_every_combination_and_a_balance_moves_with_its_guarantee()
    {
        const string Annuity =
            "annuity: {rider: gmwb, period: month, term: 60, premium: 100, withdrawal_rate: 0.004, ratchet: true}";
        const string Sweep = "study: {sweep: [{field: annuity.withdrawal_limit, values: [term, balance]}]}";
        Run member = RunOf(Annuity, "valuation: {period: 0}");

        string other = Assert.Single(
            Methods.OfOthers(RunOf(Annuity, "valuation: {period: 0}", Sweep).Spec, member),
            text => text.Contains("GMWB")
        );

        Assert.Contains("if that is higher. So does the balance.", other);
        Assert.DoesNotContain(Methods.Of(member), text => text.Contains("balance"));
    }

    private static IEnumerable<T> Known<T>()
        where T : struct, Enum => Enum.GetValues<T>().Skip(1);

    /// <summary>A message with an empty part in the field of this number.</summary>
    private static T With<T>(int number)
        where T : Google.Protobuf.IMessage, new()
    {
        var message = new T();
        var field = message.Descriptor.FindFieldByNumber(number);
        field.Accessor.SetValue(message, Activator.CreateInstance(field.MessageType.ClrType));
        return message;
    }

    private static Run RunOf(params string[] lines)
    {
        var resolved = new ResolvedSpec(new SpecDocument(string.Join('\n', [Market, .. lines])).Spec);
        Assert.Empty(resolved.Faults);
        return new Run { Spec = resolved.Spec };
    }
}
