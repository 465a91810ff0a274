using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class SpecYamlTests
{
    private const string Text = """
        # A comment.
        annuity: &shared {term: 240, grossFee: 0.2%} # Another.
        procedure: exact
        measures: [{cvar: 0.9}, {var: oops}]
        premum: 5

        """;

    private static readonly SpecYaml Yaml = new(Text);

    [Fact]
    public void One_value_is_written_over_another_and_all_else_stays() =>
        Assert.Equal(Text.Replace("240", "36"), Yaml.With("annuity.term", "36").Text);

    [Theory]
    [InlineData("0,01")]
    [InlineData("a: b # c")]
    [InlineData("null")]
    [InlineData("[1, {")]
    [InlineData("*shared")]
    [InlineData("'two\nlines\"")]
    public void Any_entry_comes_back_as_it_was_typed_and_loses_no_other(string entry)
    {
        SpecYaml edited = Yaml.With("annuity.term", entry)
            .With("hedge.cost", entry)
            .WithNames("book.ignore", [entry, "x"]);

        Assert.Equal(
            [entry, entry, entry],
            [edited.TextAt("annuity.term"), edited.TextAt("hedge.cost"), edited.NamesAt("book.ignore")[0]]
        );
        Assert.Equal(("0.2%", "oops"), (edited.TextAt("annuity.gross_fee"), edited.TextAt("measures[1].var")));
        Assert.Contains(new SpecDocument(edited.Text).Faults, fault => fault.Path == "premum");
    }

    [Fact]
    public void A_field_that_a_block_lacks_is_not_there() => Assert.False(Yaml.Has("annuity.nearest_birthday"));

    [Fact]
    public void Comments_follow_their_keys_when_fields_come_and_go()
    {
        var yaml = new SpecYaml(
            """
            # The heading.
            name: x  # Goes with its key.
            measures:
              # The first.
              - cvar: 0.9  # Goes too.
              # The second.
              - var: 0.9  # Stays.
            # The end.

            """
        );

        SpecYaml edited = yaml.Without("name", "measures[0]").With("seed", "2");

        Assert.Equal(
            "# The heading.\nmeasures:\n  # The second.\n  - var: 0.9  # Stays.\nseed: 2\n# The end.\n",
            edited.Text
        );
    }

    [Fact]
    public void A_refused_entry_moves_with_its_row() =>
        Assert.Equal("oops", Yaml.Without("measures[0]").TextAt("measures[0].var"));

    [Fact]
    public void A_choice_replaces_its_rival_even_in_its_short_form()
    {
        SpecYaml edited = Yaml.With("procedure.standard.inner", "5");

        Assert.Equal((true, "{standard: {inner: 5}}"), (Yaml.Has("procedure.exact"), edited.TextAt("procedure")));
    }

    [Fact]
    public void A_value_that_an_alias_shares_changes_in_one_place()
    {
        SpecYaml edited = new SpecYaml("annuity: &a {term: 1}\nbook: {products: [*a]}\n").With("annuity.term", "2");

        Assert.Equal(("2", "1"), (edited.TextAt("annuity.term"), edited.TextAt("book.products[0].term")));
    }

    [Theory]
    [InlineData("name: x\nhed", "hedge")]
    [InlineData("hedge:\n  cost: 1\n  ", "strategy")]
    [InlineData("hedge:\n  training:\n    epochs: 1\n  ", "leeway")]
    [InlineData("hedge: {training: {epochs: 1}, strategy: d", "delta_rho")]
    [InlineData("name: 'a: {' # b: [\nmeasures: [{cvar: 0.9}, {", "var")]
    [InlineData("book:\n  products:\n    - name: a\n      rider: ", "glwb")]
    [InlineData("procedure: ", "two_stage")]
    [InlineData("annuity: {ratchet: ", "true")]
    public void Completion_offers_what_belongs_at_the_cursor(string before, string offered)
    {
        string[] texts = [.. SpecCompletion.After(before).Select(suggestion => suggestion.Text)];

        Assert.Contains(offered, texts);
        Assert.Equal(offered == "hedge", texts.Contains("market"));
    }
}
