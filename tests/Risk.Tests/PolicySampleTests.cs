using MathNet.Numerics.Statistics;
using Nestor.Api.Annuities;
using Nestor.Quant.Draws;
using Nestor.Risk.Books;

namespace Nestor.Risk.Tests;

public class PolicySampleTests
{
    private const int Size = 40;

    /// <summary>Its first policy is half of the book.</summary>
    private static readonly Book Dominated = new([.. Enumerable.Range(0, 300).Select(Policy)]);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_sum_over_a_sample_has_the_mean_of_that_over_the_book(bool isDistinct)
    {
        const int Draws = 400;
        static double Total(IEnumerable<BookPolicy> policies) =>
            policies.Sum(policy => policy.Count * policy.Fund * policy.Remaining);
        BookPolicy[] Sample(KeyedRandom random) =>
            isDistinct
                ? PolicySample.Distinct(Dominated, Size, random)
                : PolicySample.Slots(Dominated, Size, random, claimOfTerm: term => Math.Sqrt(term));

        var (mean, deviation) = Enumerable
            .Range(0, Draws)
            .Select(draw => Total(Sample(Random(draw))))
            .MeanStandardDeviation();

        Assert.Equal(Total(Dominated.Policies.ToArray()), mean, 4 * deviation / Math.Sqrt(Draws));
    }

    [Fact]
    public void A_large_policy_is_always_there_at_its_own_size_and_no_policy_keeps_its_id()
    {
        BookPolicy large = Dominated.Policies[0];

        BookPolicy[] slots = PolicySample.Slots(Dominated, Size, Random(1));
        BookPolicy[] distinct = PolicySample.Distinct(Dominated, Size, Random(1));

        BookPolicy[] parts = [.. slots.Where(policy => policy.Fund == large.Fund)];
        Assert.Equal(Size, slots.Length);
        Assert.Equal(Size * Book.SizeOf(large) / Dominated.Size(), parts.Length, 1.0);
        Assert.Equal(large.Count, parts.Sum(part => part.Count), 1e-9);
        Assert.Equal(large.Count, distinct.Single(policy => policy.Fund == large.Fund).Count);
        Assert.All([.. slots, .. distinct], policy => Assert.Equal("", policy.Id));
    }

    private static KeyedRandom Random(int draw) => new(1, Purpose.PolicySample, draw);

    private static BookPolicy Policy(int number) =>
        new()
        {
            Id = $"P{number}",
            Product = number % 3,
            Count = number == 0 ? 400 : 1,
            Fund = 500 + (number * 37 % 701),
            Guarantee = 1000,
            Remaining = 10 + (number % 90),
        };
}
