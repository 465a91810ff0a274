using System.Collections.Immutable;

namespace Nestor.Api.Annuities;

/// <summary>The policies of a run. A spec of one contract is a book of one new policy.</summary>
public sealed class Book
{
    private readonly BookPolicy[]? policies;

    /// <summary>Each policy's place in the book that this one puts in another order; null for that book itself.</summary>
    private int[]? places;

    public Book(BookPolicy[] policies)
        : this(policies.CountBy(policy => policy.Remaining).ToDictionary()) => this.policies = policies;

    private Book(IReadOnlyDictionary<int, int> countsByTerm)
    {
        CountsByTerm = countsByTerm.ToImmutableSortedDictionary();
        Count = countsByTerm.Values.Sum();
        Horizon = countsByTerm.Keys.Max();
    }

    public int Count { get; }

    /// <summary>The periods to the last maturity.</summary>
    public int Horizon { get; }

    /// <summary>How many policies have each number of periods left.</summary>
    public ImmutableSortedDictionary<int, int> CountsByTerm { get; }

    public ReadOnlySpan<BookPolicy> Policies =>
        policies ?? throw new InvalidOperationException("The outline of a book has no policies.");

    public bool IsOutline => policies is null;

    /// <summary>A policy's fund and guarantee, for its whole count. It is never quite 0.</summary>
    public static double SizeOf(BookPolicy policy) => (policy.Count * (policy.Fund + policy.Guarantee)) + 1e-100;

    public static Book OfOne(AnnuitySpec annuity)
    {
        var policy = new BookPolicy
        {
            Count = 1,
            Fund = annuity.Premium,
            Guarantee = annuity.Guarantee,
            Remaining = annuity.Term,
            Sex = annuity.Sex,
        };
        if (annuity.HasAge)
        {
            policy.IssueAge = annuity.Age;
        }

        if (annuity.SecondLife is { } second)
        {
            policy.SecondAge = second.Age;
            policy.SecondSex = second.Sex;
        }

        return new Book([policy]);
    }

    /// <summary>A book that knows only its policies' terms, which is enough to estimate a run's cost.</summary>
    public static Book Outline(IReadOnlyDictionary<int, int> countsByTerm) => new(countsByTerm);

    public PolicySlice Slice(Range range)
    {
        var (first, count) = range.GetOffsetAndLength(Count);
        return new PolicySlice
        {
            First = first,
            Rows = { Policies[range].ToArray() },
            Horizon = Horizon,
            Partial = count < Count,
            Places = { places?[range] ?? [] },
        };
    }

    /// <summary>The same policies with those of each product together. They keep their random streams.</summary>
    public Book ByProduct()
    {
        int[] order = [.. Enumerable.Range(0, Count).OrderBy(place => Policies[place].Product)];
        return new Book(Array.ConvertAll(order, place => Policies[place])) { places = order };
    }

    /// <summary>Sums an amount of one policy over the book, with each row's count.</summary>
    public double Total(Func<BookPolicy, double> amountOf) =>
        Policies.ToArray().Sum(policy => policy.Count * amountOf(policy));

    public double Size() => Policies.ToArray().Sum(SizeOf);

    /// <summary>
    /// The inner paths for each policy that are as noisy across the book as so many are for one contract. A book of
    /// sizes s is as noisy as (Σ s)² / Σ s² equal policies.
    /// </summary>
    public int ShareOfPaths(int paths)
    {
        double share = paths * Policies.ToArray().Sum(policy => Math.Pow(SizeOf(policy), 2)) / Math.Pow(Size(), 2);
        return share < 1.5 ? 1 : 2 * (int)Math.Round(share / 2);
    }

    /// <summary>Sums a function of a policy's periods left.</summary>
    public double Sum(Func<int, double> ofTerm) => CountsByTerm.Sum(each => each.Value * ofTerm(each.Key));
}
