using Nestor.Api.Specs;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Books;

/// <summary>Cuts a book by scenarios and by policies.</summary>
internal abstract class BookJob : Job
{
    /// <summary>These keep a shard and its answer within one message.</summary>
    private const int MostPolicies = 2000,
        MostScenarios = 8192,
        MostTradedDates = 40_000;

    private readonly InOrder<BookAnswer> answers = new();
    private readonly List<int> edges = [0];
    private readonly int size;
    private readonly int horizon;

    /// <param name="work">Of a policy with some periods left, in some scenarios.</param>
    /// <param name="nets">Whether the answers of a book that is split must carry its trades.</param>
    protected BookJob(string stage, BookRequest request, Func<int, double, double> work, bool nets = false)
        : base(stage)
    {
        Request = request;
        horizon = request.Policies.Max(policy => policy.Remaining);
        double Book(double scenarios) => request.Policies.Sum(policy => work(policy.Remaining, scenarios));
        double target = ShardWork(Book(request.Count));

        // One policy's paths in a shard's scenarios should fill the lanes. A grid is built again in each shard, so it
        // takes as many as fit.
        bool exact = request.Procedure?.Exact is not null;
        int least = exact
            ? Math.Min(MostScenarios, 2_000_000 / horizon)
            : Math.Max((nets ? 128 : 1024) / (request.Procedure?.Standard?.ToSampling().Samples ?? 1), 1);
        bool whole =
            request.Policies.Length <= MostPolicies
            && (exact ? nets : Book(Math.Min(least, request.Count)) <= (nets ? 4 : 1) * target);
        size =
            whole && !exact ? (int)Math.Clamp(target / Book(least), 1, MostScenarios / 2 / least) * least
            : nets && !whole ? Math.Min(least, MostTradedDates / horizon)
            : least;
        size = Math.Clamp(request.Count, 1, size);
        double filled = 0;
        foreach (var (i, policy) in request.Policies.Index())
        {
            if (
                i + 1 == request.Policies.Length
                || (
                    !whole
                    && (
                        (filled += work(policy.Remaining, size)) >= (nets ? 4 : 1) * target
                        || i + 1 - edges[^1] == MostPolicies
                    )
                )
            )
            {
                edges.Add(i + 1);
                filled = 0;
            }
        }

        Shards = (long)Math.Max((request.Count + size - 1) / size, 1) * Parts;
        Work = Book((double)request.Count * Parts / Shards) * Shards / Parts;
    }

    public override long Shards { get; }

    public override double Work { get; }

    protected BookRequest Request { get; }

    protected int Horizon => horizon;

    private int Parts => edges.Count - 1;

    public override Shard Describe(long index)
    {
        var (scenarios, policies) = Cut(index);
        var shard = new BookShard
        {
            FirstPolicy = policies.Start.Value,
            Policies = { Request.Policies[policies] },
            Partial = Parts > 1,
            Periods = horizon,
        };
        int[] indices =
        [
            .. Enumerable
                .Range(scenarios.Start.Value, scenarios.End.Value - scenarios.Start.Value)
                .Select(place => Request.Scenarios?[place] ?? place),
        ];
        shard.Scenarios = indices.Length > 0 ? Request.Source.Slice(indices) : null;
        shard.Weights.Add(Weights(indices));
        return new Shard
        {
            Spec = Request.Spec,
            Procedure = Request.Procedure,
            Draws = Request.Draws,
            Book = shard,
        };
    }

    protected virtual IEnumerable<double> Weights(int[] scenarios) => [];

    protected abstract void Add(BookAnswer answer, Range scenarios, Range policies);

    protected sealed override void Merge(ShardAnswer answer)
    {
        foreach (var (index, due) in answers.Release(answer.Index, answer.Book))
        {
            Add(due, Cut(index).Scenarios, Cut(index).Policies);
        }
    }

    private (Range Scenarios, Range Policies) Cut(long index) =>
        (
            (int)(index / Parts) * size is var first ? first..Math.Min(first + size, Request.Count) : default,
            edges[(int)(index % Parts)]..edges[(int)(index % Parts) + 1]
        );
}
