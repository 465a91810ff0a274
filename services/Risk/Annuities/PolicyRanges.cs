using Nestor.Api.Annuities;

namespace Nestor.Risk.Annuities;

/// <summary>Cuts a book into runs of consecutive policies.</summary>
internal static class PolicyRanges
{
    /// <summary>So many rows keep a shard within one message.</summary>
    public const int MostPolicies = 2000;

    /// <param name="workOfTerm">The work of a policy with so many periods left.</param>
    /// <param name="target">The work at which a range is full.</param>
    /// <param name="ofOneProduct">Whether a range also ends where the product changes.</param>
    public static Range[] Of(Book book, Func<int, double> workOfTerm, double target, bool ofOneProduct = false)
    {
        ReadOnlySpan<BookPolicy> policies = book.Policies;
        List<Range> ranges = [];
        int first = 0;
        double filled = 0;
        for (int end = 1; end <= policies.Length; end++)
        {
            filled += workOfTerm(policies[end - 1].Remaining);
            bool isFull = filled >= target || end - first == MostPolicies || end == policies.Length;
            if (isFull || (ofOneProduct && policies[end].Product != policies[first].Product))
            {
                ranges.Add(first..end);
                first = end;
                filled = 0;
            }
        }

        return [.. ranges];
    }
}
