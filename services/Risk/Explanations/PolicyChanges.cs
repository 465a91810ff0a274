using Nestor.Api.Specs;

namespace Nestor.Risk.Explanations;

/// <summary>The changes that take one book's policies to another's. A policy is known by its id.</summary>
internal sealed class PolicyChanges
{
    private readonly RunSpec joined;
    private readonly RunSpec target;

    /// <summary>The later run's, with the products and funds numbered as the joined spec has them.</summary>
    private readonly BookPolicy[] later;
    private readonly Dictionary<string, BookPolicy> laterById;

    /// <summary>The periods from the one valuation to the other, as most of the policies that are in both show it.</summary>
    private readonly int passed;

    public PolicyChanges(Position from, Position to)
    {
        target = to.Spec;
        joined = from.With(Join).Spec;
        later = Array.ConvertAll(to.Policies, Renumbering(to.Spec));
        laterById = later.ToDictionary(policy => policy.Id);
        passed = from
            .Policies.Where(policy => laterById.ContainsKey(policy.Id))
            .CountBy(policy => policy.Remaining - laterById[policy.Id].Remaining)
            .DefaultIfEmpty()
            .MaxBy(each => each.Value)
            .Key;
    }

    public IEnumerable<Change> All =>
        [
            new("", position =>
                new(position.With(Join).Spec, Array.ConvertAll(position.Policies, Renumbering(position.Spec)))
            ),
            new("time passing", PassTime),
            Of("policies gone", policies => Updated(policies.Where(Stays), LowerCount)),
            Of("new policies", policies => Updated(WithNew(policies), (policy, own) => policy.Count = own.Count)),
            Of("funds", policies => Updated(policies, MoveFunds)),
            Of("guarantees", policies => Updated(policies, MoveGuarantee)),
            Of("other data of the policies", _ => later),
        ];

    private static Change Of(string name, Func<BookPolicy[], IEnumerable<BookPolicy>> change) =>
        new(name, position => position with { Policies = [.. change(position.Policies)] });

    private static void LowerCount(BookPolicy policy, BookPolicy own) =>
        policy.Count = Math.Min(policy.Count, own.Count);

    private static void MoveFunds(BookPolicy policy, BookPolicy own)
    {
        policy.Fund = own.Fund;
        policy.Funds.Clear();
        policy.Funds.Add(own.Funds);
    }

    private static void MoveGuarantee(BookPolicy policy, BookPolicy own)
    {
        policy.Guarantee = own.Guarantee;
        policy.ClearBalance();
        if (own.HasBalance)
        {
            policy.Balance = own.Balance;
        }
    }

    /// <summary>A file that gives ages now and no time since issue has later ages at issue.</summary>
    private static void Age(BookPolicy policy, BookPolicy own)
    {
        policy.Elapsed = own.Elapsed;
        policy.Remaining = own.Remaining;
        if (own.HasIssueAge)
        {
            policy.IssueAge = own.IssueAge;
        }
    }

    private bool Stays(BookPolicy policy) => laterById.ContainsKey(policy.Id);

    /// <summary>Adds the products and funds that only the later run has.</summary>
    private void Join(RunSpec spec)
    {
        spec.Book.Products.Add([.. target.Book.Products.Where(product => spec.PlaceOfProduct(product.Name) < 0)]);
        if (spec.Funds.Count > 0)
        {
            spec.Funds.Add([.. target.Funds.ExceptBy(spec.Funds.Select(fund => fund.Name), fund => fund.Name)]);
        }
    }

    /// <summary>Turns a policy of a spec into one of the joined spec.</summary>
    private Converter<BookPolicy, BookPolicy> Renumbering(RunSpec spec)
    {
        int[] products = [.. spec.Book.Products.Select(product => joined.PlaceOfProduct(product.Name))];
        List<string> names = [.. spec.Funds.Select(fund => fund.Name)];
        int[] funds = [.. joined.Funds.Select(fund => names.IndexOf(fund.Name))];
        return policy =>
        {
            // Where the spec lists no products, a file's are only labels.
            var copy = new BookPolicy(policy) { Product = products.ElementAtOrDefault(policy.Product) };
            copy.Funds.Clear();
            if (policy.Funds.Count > 0 && funds.Length > 1)
            {
                copy.Funds.Add(funds.Select(place => place < 0 ? 0 : policy.Funds[place]));
            }

            return Position.AreSame(copy, policy) ? policy : copy;
        };
    }

    /// <summary>Policies that mature meanwhile leave, and the others keep their amounts.</summary>
    private Position PassTime(Position position)
    {
        if (passed == 0)
        {
            return position;
        }

        BookPolicy Aged(BookPolicy policy) =>
            Stays(policy) || policy.Elapsed + passed < 0
                ? policy
                : new BookPolicy(policy) { Elapsed = policy.Elapsed + passed, Remaining = policy.Remaining - passed };
        IEnumerable<BookPolicy> aged = Updated(position.Policies.Select(Aged), Age);
        RunSpec spec = position.With(own => SpecChanges.MoveCalendar(own, target)).Spec;
        return new Position(spec, [.. aged.Where(policy => policy.Remaining > 0)]);
    }

    /// <summary>In the later run's order, which names their random streams.</summary>
    private IEnumerable<BookPolicy> WithNew(BookPolicy[] policies)
    {
        Dictionary<string, BookPolicy> known = policies.ToDictionary(policy => policy.Id);
        return later.Select(policy => known.GetValueOrDefault(policy.Id, policy));
    }

    /// <param name="update">Changes a copy of a policy, given the same policy in the later run.</param>
    private IEnumerable<BookPolicy> Updated(IEnumerable<BookPolicy> policies, Action<BookPolicy, BookPolicy> update)
    {
        foreach (BookPolicy policy in policies)
        {
            BookPolicy copy = policy.Clone();
            if (laterById.TryGetValue(policy.Id, out BookPolicy? own))
            {
                update(copy, own);
            }

            yield return Position.AreSame(copy, policy) ? policy : copy;
        }
    }
}
