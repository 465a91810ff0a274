using Nestor.Api.Annuities;
using Nestor.Quant.Draws;

namespace Nestor.Risk.Books;

/// <summary>
/// Samples a book in proportion to size, at even steps through its policies in order of product and moneyness. Each
/// one's count is scaled so that a sum over the sample has the mean of that over the book.
/// </summary>
internal static class PolicySample
{
    /// <summary>So many policies, of about equal size. A large one is split among several.</summary>
    /// <param name="claimOfTerm">What a unit of size counts for in a policy with so many periods left.</param>
    public static BookPolicy[] Slots(Book book, int slots, KeyedRandom random, Func<int, double>? claimOfTerm = null)
    {
        List<BookPolicy> sample = new(slots);
        foreach (var (policy, hits, scale) in Draw(book, slots, random, claimOfTerm ?? (_ => 1)))
        {
            sample.AddRange(Enumerable.Repeat(Scaled(policy, scale / hits), hits));
        }

        return [.. sample];
    }

    /// <summary>At most so many policies, each once. A book that has no more is its own sample.</summary>
    public static BookPolicy[] Distinct(Book book, int most, KeyedRandom random)
    {
        if (book.Count <= most)
        {
            return [.. book.Policies.ToArray().Select(policy => Scaled(policy, 1))];
        }

        return [.. Draw(book, most, random, _ => 1).Select(drawn => Scaled(drawn.Policy, drawn.Scale))];
    }

    private static BookPolicy Scaled(BookPolicy policy, double scale) =>
        new(policy) { Id = "", Count = policy.Count * scale };

    private static List<(BookPolicy Policy, int Hits, double Scale)> Draw(
        Book book,
        int slots,
        KeyedRandom random,
        Func<int, double> claimOfTerm
    )
    {
        BookPolicy[] ordered =
        [
            .. book
                .Policies.ToArray()
                .OrderBy(policy => policy.Product)
                .ThenBy(policy => policy.Count * policy.Fund / Book.SizeOf(policy)),
        ];
        Dictionary<int, double> claims = book.CountsByTerm.Keys.ToDictionary(term => term, claimOfTerm);
        double[] weights = Array.ConvertAll(ordered, policy => Book.SizeOf(policy) * claims[policy.Remaining]);
        double step = weights.Sum() / slots;
        double offset = random.Uniform();
        double passed = 0;
        int taken = 0;
        List<(BookPolicy, int, double)> drawn = [];
        foreach (var (place, policy) in ordered.Index())
        {
            double meanHits = weights[place] / step;
            passed += meanHits;

            // Rounding must not change the sample's size.
            int due = place == ordered.Length - 1 ? slots : Math.Min((int)(passed + offset), slots);
            if (due > taken)
            {
                drawn.Add((policy, due - taken, 1 / Math.Min(meanHits, 1)));
                taken = due;
            }
        }

        return drawn;
    }
}
