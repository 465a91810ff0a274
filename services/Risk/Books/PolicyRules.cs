using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>Makes a policy of each row of an in-force file, or finds why it cannot be modelled.</summary>
internal sealed class PolicyRules
{
    private const double MostMoney = 1e15;
    private readonly RunSpec spec;
    private readonly InforceFile file;
    private readonly BookProducts products;
    private readonly Dictionary<string, int> places;
    private readonly OrderedDictionary<string, List<int>> obstacles = [], doubts = [];
    private readonly int perYear;

    public PolicyRules(RunSpec spec, InforceFile file)
    {
        (this.spec, this.file, products, perYear) = (spec, file, new BookProducts(spec), spec.Annuity.Period.PerYear());
        string[] codes = [.. file.Rows.Select(row => row.Product).Distinct(StringComparer.OrdinalIgnoreCase).Order(StringComparer.Ordinal).Take(Limits.Products + 1)];
        Products = spec.Book.Products.Count > 0 ? [.. spec.Book.Products.Select(product => product.Name.Trim())]
            : codes is [""] || codes.Length > Limits.Products ? [spec.Annuity.Rider.ShortName()] : codes;
        places = Products.Index().ToDictionary(each => each.Item, each => each.Index, StringComparer.OrdinalIgnoreCase);
        Labelled = spec.Book.Products.Count == 0 && codes.Length > 1;
        foreach (InforceRow row in file.Rows)
        {
            var policy = new BookPolicy { Id = row.Id, Count = row[InforceField.Count] ?? 1, Fund = row[InforceField.Fund] ?? 0, Guarantee = row[InforceField.Guarantee] ?? 0 };
            string? obstacle = Total(row) ?? Product(row, policy) ?? Money(row, policy) ?? Times(row, policy) ?? Rates(row, policy) ?? Life(row, policy);
            (obstacle is null ? Policies : LeftOut).Add(policy);
            Note(obstacles, obstacle, row);
        }
    }

    public string[] Products { get; }

    /// <summary>Whether the file has several products, and the spec only the one annuity.</summary>
    public bool Labelled { get; }

    public List<BookPolicy> Policies { get; } = [];

    public List<BookPolicy> LeftOut { get; } = [];

    /// <summary>Each cause with its lines.</summary>
    public IEnumerable<string> Obstacles => List(obstacles);

    public IEnumerable<string> Doubts => List(doubts);

    private static IEnumerable<string> List(OrderedDictionary<string, List<int>> found) =>
        found.Take(12).Select(each => $"{RowLabels.Lines(each.Value)}: {each.Key}").Concat(found.Count > 12 ? [$"{RowLabels.Lines([.. found.Skip(12).SelectMany(each => each.Value)])}: other causes"] : []);

    private static void Note(OrderedDictionary<string, List<int>> found, string? cause, InforceRow row)
    {
        if (cause is not null)
        {
            (found.GetValueOrDefault(cause) ?? (found[cause] = [])).Add(row.Line);
        }
    }

    private static int? Whole(double? periods) => periods is { } some ? (int)Math.Round(Math.Clamp(some, -1e6, 1e6), MidpointRounding.AwayFromZero) : null;

    private static string? Total(InforceRow row) =>
        new[] { row.Id, row.Product }.Any(label => label.ToLowerInvariant().TrimEnd(':') is "total" or "totals" or "subtotal" or "grand total" or "sum") ? "it is a row of totals, not a policy" : null;

    /// <summary>
    /// Date 0's events are taken as past. So a time is not rounded up onto an anniversary's ratchet, which would be lost,
    /// nor either way onto a renewal, whose top-up nobody would pay.
    /// </summary>
    private int? Elapsed(double? periods, AnnuitySpec product)
    {
        int? whole = Whole(periods);
        double ahead = (whole - periods) ?? 0;
        bool renews = product.HasRenewal && whole % product.Renewal == 0, ratchets = product.RatchetDates == RatchetDates.Anniversaries && perYear > 1 && whole % perYear == 0;
        return whole > 0 && Math.Abs(ahead) > 1e-6 && (renews || (ratchets && ahead > 0)) ? whole - Math.Sign(ahead) : whole;
    }

    private string? Product(InforceRow row, BookPolicy policy)
    {
        bool known = places.TryGetValue(row.Product, out int place) || spec.Book.Products.Count == 0 || (Products.Length == 1 && !file.Has(InforceField.Product));
        policy.Product = place;
        return known ? null : file.Has(InforceField.Product) ? $"product '{Wording.Clip(row.Product)}' is not among book.products" : "no column gives the product; set book.columns.product";
    }

    private string? Money(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = products.SpecOf(policy);
        if (product.HasBalance() && row[InforceField.Balance] is { } balance)
        {
            policy.Balance = balance;
        }

        Note(doubts, product is { Rider: Rider.Gmwb } && !product.HasBalance() && row[InforceField.Balance] is not null ? "the balance is not used; withdrawal_limit: balance would end the withdrawals with it" : null, row);
        foreach (InforceField field in (ReadOnlySpan<InforceField>)[InforceField.Fund, InforceField.Guarantee, InforceField.Count, InforceField.Balance])
        {
            if (row[field] is < 0 or > MostMoney || (row[field] is null && file.Has(field) && (field != InforceField.Balance || product.HasBalance())))
            {
                return $"the {field.ShortName()} is {(row[field] is null ? "missing" : "below 0 or above 1e15")}";
            }
        }

        return policy is { Guarantee: 0, Balance: > 0 } ? "it has a balance, but no guarantee to set its withdrawals" : null;
    }

    private string? Times(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = products.SpecOf(policy);
        bool dated = file.Has(InforceField.Elapsed) || file.Has(InforceField.IssueDate);
        int? term = Whole(row[InforceField.Term]) ?? (product.HasTerm ? product.Term : null), left = Whole(row[InforceField.Remaining]);
        int? elapsed = Elapsed(row[InforceField.Elapsed], product) ?? (dated ? null : Math.Max(term - left ?? 0, 0));
        Note(doubts, product.HasRenewal && elapsed > 0 && elapsed % product.Renewal == 0 && policy.Fund < policy.Guarantee ? "it renews on the valuation date, and that top-up is taken as paid" : null, row);
        Note(doubts, !file.Has(InforceField.IssueDate) && row[InforceField.Elapsed] + left - row[InforceField.Term] is < -1 or > 1 ? "the term is not the time elapsed plus the time left, which are used" : null, row);
        (policy.Elapsed, policy.Remaining) = (elapsed ?? 0, left ?? term - elapsed ?? 0);
        return elapsed is null ? "the time since issue is missing"
            : elapsed is < 0 or > 2 * Limits.Periods ? $"it is issued after the valuation date, or over {2 * Limits.Periods:N0} periods before it"
            : (left ?? term) is null ? "it has no maturity date, term or time left, and its product has no term"
            : policy.Remaining < 1 ? "it has matured"
            : policy.Remaining > Limits.Periods ? $"it has more than the limit of {Limits.Periods:N0} periods left" : null;
    }

    private string? Rates(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = products.SpecOf(policy);
        double? net = row[InforceField.NetFee], gross = row[InforceField.GrossFee] ?? row[InforceField.BaseFee] + (net ?? product.NetFee), rollUp = row[InforceField.RollUp], withdrawn = row[InforceField.WithdrawalRate];
        bool gmwb = product.Rider == Rider.Gmwb;
        (net is null ? null : policy)?.NetFee = net ?? 0;
        (gross is null ? null : policy)?.GrossFee = gross ?? 0;
        (rollUp is null ? null : policy)?.RollUp = rollUp ?? 0;
        (withdrawn is null || !gmwb ? null : policy)?.WithdrawalRate = withdrawn ?? 0;
        Note(doubts, !gmwb && withdrawn > 0 ? "the withdrawal rate is not used, since the product is not a gmwb" : null, row);
        Note(doubts, (gross ?? net) is not null && (net ?? product.NetFee) * (1 - (gross ?? product.GrossFee)) > 1.001 * (gross ?? product.GrossFee) ? "the net fee is above the gross fee" : null, row);
        Note(doubts, perYear > 1 && (gross * perYear > 0.06 || rollUp * perYear > 0.115 || (gmwb && withdrawn * perYear > 0.21)) ? "a rate is very high; if it is yearly, set book.units.rates, and if it is a percentage, give it a % sign" : null, row);
        return net is < 0 or > 0.5 || gross is < 0 or > 0.5 || row[InforceField.BaseFee] < 0 || rollUp is < 0 or > 0.5 || withdrawn is < 0 or > 1 ? "a rate is below 0, or above 0.5 a period (1 for withdrawals); is it a percentage?"
            : (rollUp ?? product.RollUp) * policy.Remaining > Limits.RollUp ? $"its roll-up times the periods left is above {Limits.RollUp}"
            : gmwb && withdrawn is null && !product.HasWithdrawalRate ? "neither it nor its product has a withdrawal rate" : null;
    }

    private string? Life(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = products.SpecOf(policy);
        policy.Sex = row.Sex is { } sex ? (Sex)sex : row.SexText.Length == 0 ? product.Sex : default;

        // A whole age is the table's now, and that last rose on an anniversary.
        double? age = row[InforceField.Age], years = age % 1 == 0 ? policy.Elapsed / perYear : (double)policy.Elapsed / perYear;
        double? issueAge = row[InforceField.IssueAge] ?? age - years ?? (product.HasAge ? product.Age : null);
        Note(doubts, product.Mortality is not null && age - years - issueAge is < -1.5 or > 1.5 ? "the age is not the age at issue plus the time elapsed, which are used" : null, row);
        Note(doubts, product.Mortality is null && (age ?? row[InforceField.IssueAge]) is not null ? "the age is not used: the spec has no mortality, so nobody dies" : null, row);
        (issueAge is >= 0 and <= Limits.Age ? policy : null)?.IssueAge = issueAge ?? 0;
        return product.Mortality is null ? null
            : !policy.HasIssueAge ? issueAge is null ? "it has no age or birth date, which mortality needs" : $"its age at issue is not from 0 to {Limits.Age}"
            : products.TableOf(policy) is not { } table ? policy.Sex == default ? $"its sex is '{Wording.Clip(row.SexText)}', not M or F, and mortality differs by it" : $"mortality has no table for a {policy.Sex.ShortName()}"
            : table.Gap(policy.IssueAge, policy.Elapsed, policy.Remaining, perYear) is not null ? "it reaches an age that the mortality table lacks" : null;
    }
}
