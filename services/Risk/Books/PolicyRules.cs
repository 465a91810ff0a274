using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>Makes a policy of each row of an in-force file, or finds why it cannot be modelled.</summary>
internal sealed class PolicyRules
{
    private const double MostMoney = 1e15;

    /// <summary>Contracts for the whole of life mature at about 120. A later age suggests a wrong unit of time.</summary>
    private const int LatestMaturityAge = 130;

    private readonly RunSpec spec;
    private readonly InforceFile file;
    private readonly Dictionary<string, int> places;
    private readonly LinesByCause obstacles = new();
    private readonly LinesByCause warnings = new();
    private readonly int perYear;

    public PolicyRules(RunSpec spec, InforceFile file)
    {
        this.spec = spec;
        this.file = file;
        Range = new ProductRange(spec);
        perYear = spec.Annuity.Period.PerYear();
        string[] codes =
        [
            .. file
                .Rows.Select(row => row.Product)
                .Distinct(StringComparer.OrdinalIgnoreCase)
                .Order(StringComparer.Ordinal)
                .Take(Limits.Products + 1),
        ];
        Products = ProductNames(codes);
        places = Products.Index().ToDictionary(each => each.Item, each => each.Index, StringComparer.OrdinalIgnoreCase);
        Labelled = spec.Book.Products.Count == 0 && codes.Length > 1;
        foreach (InforceRow row in file.Rows)
        {
            Add(row);
        }
    }

    public ProductRange Range { get; }

    public string[] Products { get; }

    /// <summary>Whether the file has several products, and the spec only the one annuity.</summary>
    public bool Labelled { get; }

    public List<BookPolicy> Policies { get; } = [];

    public List<BookPolicy> LeftOut { get; } = [];

    /// <summary>Each cause with its lines.</summary>
    public IEnumerable<string> Obstacles => obstacles.Messages;

    public IEnumerable<string> Warnings => warnings.Messages;

    private AnnuitySpec TermsOf(BookPolicy policy) => Range.ProductOf(policy).Terms;

    private string[] ProductNames(string[] codes)
    {
        if (spec.Book.Products.Count > 0)
        {
            return [.. spec.Book.Products.Select(product => product.Name.Trim())];
        }

        return codes is [""] || codes.Length > Limits.Products ? [spec.Annuity.Rider.ShortName()] : codes;
    }

    /// <summary>Each step fills in a part of the policy, and returns why it cannot be modelled, or null.</summary>
    private void Add(InforceRow row)
    {
        var policy = new BookPolicy
        {
            Id = row.Id,
            Count = row[InforceField.Count] ?? 1,
            Fund = row[InforceField.Fund] ?? 0,
            Guarantee = row[InforceField.Guarantee] ?? 0,
        };
        string? obstacle = Total(row)
            ?? Product(row, policy)
            ?? Money(row, policy)
            ?? Times(row, policy)
            ?? PolicyRates.Fill(row, policy, TermsOf(policy), warnings)
            ?? Life(row, policy)
            ?? LifetimePolicies.Fill(row, policy, Range.ProductOf(policy))
            ?? Span(row, policy)
            ?? Range.ProductOf(policy).Rider.Obstacle(Range.ProductOf(policy), policy)
            ?? Funds(row, policy);
        if (obstacle is null)
        {
            CheckAmounts(row, policy);
            foreach (string warning in LifetimePolicies.Warnings(policy, Range.ProductOf(policy)))
            {
                warnings.Add(row.Line, warning);
            }

            Policies.Add(policy);
        }
        else
        {
            obstacles.Add(row.Line, obstacle);
            LeftOut.Add(policy);
        }
    }

    private string? Total(InforceRow row)
    {
        bool isProduct = spec.Book.Products.Count > 0 && places.ContainsKey(row.Product);
        bool ofTotals = RowLabels.IsTotal(row.Id) || RowLabels.IsTotal(row.Product);
        if (!ofTotals && ((!isProduct && RowLabels.IsSubtotal(row.Product)) || RowLabels.IsSummary(row.Id)))
        {
            warnings.Add(row.Line, "it is valued as a policy, but is labelled like a total or an average");
        }

        return ofTotals ? "it is a row of totals, not a policy" : null;
    }

    private string? Product(InforceRow row, BookPolicy policy)
    {
        bool hasColumn = file.Has(InforceField.Product);
        bool known =
            places.TryGetValue(row.Product, out int place)
            || spec.Book.Products.Count == 0
            || (Products.Length == 1 && !hasColumn);
        policy.Product = place;
        if (known)
        {
            return null;
        }

        return hasColumn
            ? $"product '{Wording.Clip(row.Product)}' is not among book.products"
            : "no column gives the product; set book.columns.product";
    }

    private string? Money(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = TermsOf(policy);
        if (row[InforceField.Balance] is { } balance && product.HasBalance())
        {
            policy.Balance = balance;
        }
        else if (row[InforceField.Balance] is not null && product.Rider == Rider.Gmwb)
        {
            warnings.Add(
                row.Line,
                "the balance is not used; withdrawal_limit: balance would end the withdrawals with it"
            );
        }

        foreach (
            InforceField field in (ReadOnlySpan<InforceField>)
                [InforceField.Fund, InforceField.Guarantee, InforceField.Count, InforceField.Balance]
        )
        {
            if (row[field] is < 0 or > MostMoney)
            {
                return $"the {field.ShortName()} is below 0 or above 1e15";
            }

            if (row[field] is null && file.Has(field) && (field != InforceField.Balance || product.HasBalance()))
            {
                return $"the {field.ShortName()} is missing";
            }
        }

        return policy is { Guarantee: 0, Balance: > 0 }
            ? "it has a balance, but no guarantee, of which withdrawals are a share"
            : null;
    }

    private string? Funds(InforceRow row, BookPolicy policy) =>
        PolicyFunds.Fill(row, policy, TermsOf(policy), spec.Funds.Count);

    /// <summary>
    /// An extract may be taken before a new policy's premium is credited, or its benefit base is set.
    /// </summary>
    private void CheckAmounts(InforceRow row, BookPolicy policy)
    {
        bool isNew = policy.Elapsed == 0 && file.Has(InforceField.Elapsed, InforceField.IssueDate);
        if (policy.Fund == 0 && isNew && row[InforceField.Premium] is > 0 and <= MostMoney and var premium)
        {
            policy.Fund = premium;
            warnings.Add(
                row.Line,
                "the policy is new and its fund is 0, so its premium is taken as the fund, with no charge on it"
            );
        }
        else if (
            policy is { Fund: 0, Guarantee: > 0 }
            && (isNew || row[InforceField.Premium] > 0 && policy.Elapsed == 0 || !TermsOf(policy).Withdraws())
        )
        {
            warnings.Add(
                row.Line,
                "the fund is 0, so the whole guarantee is a claim; if the premium has yet to be credited, "
                    + "set book.columns.fund to it"
            );
        }

        if (policy.Guarantee == 0)
        {
            warnings.Add(
                row.Line,
                "the guarantee is 0; if the benefit base has yet to be set, "
                    + "set book.columns.guarantee to what it starts from"
            );
        }

        if (policy.Count == 0)
        {
            warnings.Add(row.Line, "the count is 0, so the row adds nothing");
        }
    }

    private string? Times(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = TermsOf(policy);
        var (elapsed, remaining) = PolicyTimes.Of(
            row,
            product,
            file.Has(InforceField.Elapsed, InforceField.IssueDate),
            perYear
        );
        policy.Elapsed = elapsed ?? 0;
        policy.Remaining = remaining ?? 0;
        if (product.HasRenewal && elapsed > 0 && elapsed % product.Renewal == 0 && policy.Fund < policy.Guarantee)
        {
            warnings.Add(row.Line, "it renews on the valuation date, and that top-up is taken as paid");
        }

        if (product.Renewal > perYear && perYear > 1 && remaining > 1 && (elapsed + remaining) % product.Renewal == 1)
        {
            warnings.Add(
                row.Line,
                "it matures one period after a renewal, so it gets another guarantee for that period"
            );
        }

        double? gap = row[InforceField.Elapsed] + row[InforceField.Remaining] - row[InforceField.Term];
        if (gap is < -1 or > 1 && !file.Has(InforceField.IssueDate))
        {
            warnings.Add(row.Line, "the term differs from the time elapsed plus the time left, and their sum is used");
        }

        return (elapsed, remaining) switch
        {
            (null, _) => "the time since issue is missing",
            (< 0 or > 2 * Limits.Periods, _) =>
                $"it is issued after the valuation date, or over {2 * Limits.Periods:N0} periods before it",
            (_, null) when Range.ProductOf(policy).Rider.LastsForLife => null,
            (_, null) => "it has no maturity date, term or time left, and its product has no term",
            (_, < 1) => "it has matured",
            (_, > Limits.Periods) => $"it has more than the limit of {Limits.Periods:N0} periods left",
            _ => null,
        };
    }

    private string? Life(InforceRow row, BookPolicy policy)
    {
        AnnuitySpec product = TermsOf(policy);
        policy.Sex = row.SexText.Length == 0 ? product.Sex : (Sex?)row.Sex ?? default;

        // A whole age is the table's now, and that last rose on an anniversary.
        double? age = row[InforceField.Age];
        double years = age % 1 == 0 ? policy.Elapsed / perYear : (double)policy.Elapsed / perYear;
        double? issueAge = row[InforceField.IssueAge] ?? age - years ?? (product.HasAge ? product.Age : null);
        if (issueAge is >= 0 and <= Limits.Age)
        {
            policy.IssueAge = issueAge.Value;
        }

        if (product.Mortality is null)
        {
            if ((age ?? row[InforceField.IssueAge]) is not null && !Range.ProductOf(policy).Rider.UsesAge)
            {
                warnings.Add(row.Line, "the age is not used: the spec has no mortality, so nobody dies");
            }

            return null;
        }

        if (age - years - issueAge is < -1.5 or > 1.5)
        {
            warnings.Add(
                row.Line,
                "the age differs from the age at issue plus the time elapsed, and their sum is used"
            );
        }

        if (!policy.HasIssueAge)
        {
            return issueAge is null
                ? "it has no age or birth date, which mortality needs"
                : $"its age at issue is not from 0 to {Limits.Age}";
        }

        return Mortality(row, policy);
    }

    /// <summary>Runs a lifetime benefit that has no term for life, and checks what depends on the time left.</summary>
    private string? Span(InforceRow row, BookPolicy policy)
    {
        AnnuityProduct product = Range.ProductOf(policy);
        if (policy.Remaining == 0)
        {
            if (!policy.HasIssueAge)
            {
                return "it runs for life, and has no age or birth date";
            }

            policy.Remaining = product.Lives.PeriodsToEnd(policy) - policy.Elapsed;
            if (policy.Remaining is < 1 or > Limits.Periods)
            {
                return $"it runs for life, which leaves it no periods, or more than the limit of {Limits.Periods:N0}";
            }
        }

        if ((row[InforceField.RollUp] ?? product.Terms.RollUp) * policy.Remaining > Limits.RollUp)
        {
            return $"its roll-up times the periods left is above {Limits.RollUp}; "
                + "if the roll-up is a yearly rate, give it for one period";
        }

        double ageAtEnd = policy.IssueAge + ((double)(policy.Elapsed + policy.Remaining) / perYear);
        if (policy.HasIssueAge && ageAtEnd > LatestMaturityAge && !product.Rider.LastsForLife)
        {
            warnings.Add(row.Line, $"it matures after age {LatestMaturityAge}; check book.units");
        }

        return
            product.Lives.TableFor(policy.Sex)?.Gap(policy.IssueAge, policy.Elapsed, policy.Remaining, perYear) is null
            ? product.Lives.SecondLifeObstacle(policy)
            : "it reaches an age that the mortality table lacks";
    }

    private string? Mortality(InforceRow row, BookPolicy policy)
    {
        if (Range.ProductOf(policy).Lives.TableFor(policy.Sex) is not { } table)
        {
            return policy.Sex == default
                ? $"its sex is '{Wording.Clip(row.SexText)}', not M or F, and mortality differs by it"
                : $"mortality has no table, or no scale of improvement, for a {policy.Sex.ShortName()}";
        }

        if (table.LacksSelectRates(policy.IssueAge, policy.Elapsed / perYear))
        {
            warnings.Add(
                row.Line,
                "the mortality table has no select rates for its age at issue, so the ultimate rates are used"
            );
        }

        return null;
    }
}
