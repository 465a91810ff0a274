using Nestor.Api.Annuities;
using Nestor.Hosting.Storage;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>
/// Cuts a request into shards of some scenarios and some policies. Shards of the same scenarios are consecutive, and
/// run through the book in order.
/// </summary>
internal sealed class ScenarioCut
{
    // These keep an answer within one message.
    private const int MostScenarios = 4096;
    private const int MostScenariosOnGrids = 8192;
    private const int MostTradedDates = 40_000;
    private const int MostAccountNumbers = 50_000;

    /// <summary>With fewer in a shard that has the whole book, the book is cut by product instead.</summary>
    private const int FewestWithAccounts = 16;

    /// <summary>Scenarios times periods that a worker holds at once, which is 32 MB.</summary>
    private const int MostHeldDates = 2_000_000;

    /// <summary>So many inner samples, over a shard's scenarios, fill the kernel's lanes for one policy.</summary>
    private const int FullLanes = 1024;

    /// <summary>
    /// A shard that nets trades may have fewer, and be so many times as long, to keep the book whole.
    /// </summary>
    private const int LanesWhenNetting = 128;
    private const int LongerWhenNetting = 4;

    /// <summary>So many scenarios repay a Greek surface's work for a policy and a date, and stay in the cache.</summary>
    private const int ScenariosOnSurface = 128;

    /// <summary>A shard of a whole book that would take over about five seconds has fewer, down to a quarter.</summary>
    private const double MostWholeBookWork = 1.5e10;
    private const int MostHalvings = 2;

    private readonly LossRequest request;
    private readonly Range[] policies;
    private readonly int size;

    /// <param name="nets">Whether the answers of a book that is split must carry its trades.</param>
    public ScenarioCut(LossRequest request, bool nets)
    {
        if (request.NeedsWholeBook)
        {
            (size, policies) = (SizeForWholeBook(request), [Range.All]);
        }
        else
        {
            (size, policies) =
                request.Book.Count == 1 ? (SizeForOnePolicy(request), [Range.All]) : CutBook(request, nets);
            if (request.Accounts is not null)
            {
                request = request with { Book = request.Book.ByProduct() };
                (size, policies) = FitAccounts(request, nets, size, isWhole: policies.Length == 1);
            }
        }

        this.request = request;
        int passes = ((request.Count - 1) / size) + 1;
        Shards = (long)passes * policies.Length;
        Work = passes * request.Book.Sum(term => request.WorkOf(term, (double)request.Count / passes));
    }

    public long Shards { get; }

    /// <summary>The whole work, with the valuers that each shard builds again.</summary>
    public double Work { get; }

    /// <summary>The places among the request's scenarios that a shard has.</summary>
    public (int First, int Count) Scenarios(long shard)
    {
        int first = (int)(shard / policies.Length) * size;
        return (first, Math.Min(size, request.Count - first));
    }

    /// <summary>The same, as indices in the request's source.</summary>
    public IEnumerable<int> Indices(long shard)
    {
        var (first, count) = Scenarios(shard);
        return Enumerable.Range(first, count).Select(request.IndexOf);
    }

    public (int First, int Count) Policies(long shard) =>
        policies[shard % policies.Length].GetOffsetAndLength(request.Book.Count);

    public Shard Describe(long index)
    {
        var (first, count) = Scenarios(index);
        Shard shard = request.NewShard(policies[index % policies.Length]);
        shard.Losses = new LossShard
        {
            Scenarios = request.Source.Slice(Indices(index)),
            SurfaceSums = request.SurfaceSums,
            Unhedged = request.Unhedged,
            FreeTrades = request.FreeTrades,
            CountLiveSteps = request.CountLiveSteps,
            NoiseOfOnePath = request.NoiseOfOnePath,
        };
        if (request.Accounts is { } wanted)
        {
            shard.Losses.Accounts = new AccountsWanted(wanted) { Weights = { request.WeightsOf(first, count) } };
        }

        return shard;
    }

    /// <summary>
    /// An answer has accounts for each of its products, and for the trading costs. Where those would not fit in one
    /// message, each shard has one product, and is longer, so that there are fewer such answers to store.
    /// </summary>
    private static (int Size, Range[] Policies) FitAccounts(LossRequest request, bool nets, int size, bool isWhole)
    {
        Book book = request.Book;
        var (always, each) = ProductAccounts.Size(
            request.Run,
            request.Accounts!,
            request.Periods,
            request.AccountEstimates
        );
        int SizeFor(int products) =>
            Math.Min(((MostAccountNumbers / (products + 1)) - always) / Math.Max(each, 1), size);

        int ofWhole = SizeFor(book.Policies.ToArray().DistinctBy(policy => policy.Product).Count());
        if (isWhole && ofWhole >= Math.Min(size, FewestWithAccounts))
        {
            return (ofWhole, [Range.All]);
        }

        int mostTraded = nets ? MostTradedDates / (2 * request.Periods * request.Instruments.Count) : size;
        int scenarios = Math.Max(Math.Min(SizeFor(products: 1), mostTraded), 1);
        double target = LongerWhenNetting * Job.ShardWork(request.Count * request.WorkEach);
        double WorkOf(int term) => request.WorkOf(term, Math.Min(scenarios, request.Count));
        return (scenarios, PolicyRanges.Of(book, WorkOf, target, ofOneProduct: true));
    }

    private static int SizeForWholeBook(LossRequest request)
    {
        int halvings = (int)Math.Ceiling(Math.Log2(ScenariosOnSurface * request.WorkEach / MostWholeBookWork));
        int size = ScenariosOnSurface >> Math.Clamp(halvings, 0, MostHalvings);
        if (request.Accounts is not { } wanted)
        {
            return size;
        }

        var (always, each) = ProductAccounts.Size(request.Run, wanted, request.Periods, request.AccountEstimates);
        return Math.Clamp((MostAccountNumbers - always) / Math.Max(each, 1), 1, size);
    }

    private static int SizeForOnePolicy(LossRequest request)
    {
        double each = request.WorkEach;
        double target = Job.ShardWork(request.Count * each);
        if (request.SurfaceSums)
        {
            // Each answer is large, so there should be few, but at least one for each half of the scenarios.
            target = Math.Max(target, Math.Min(512 * each, 2.5e10));
            target = Math.Min(target, request.Count / 2 * each);
        }

        if (request.InnerValuer is Valuer.Learnt)
        {
            return ScenariosOnSurface;
        }

        // Whole chunks where possible, so that no two shards fetch the same one.
        int size = (int)Math.Clamp(target / each, 1, MostScenarios);
        return size > ScenarioSets.ChunkScenarios ? size - (size % ScenarioSets.ChunkScenarios) : size;
    }

    private static (int Size, Range[] Policies) CutBook(LossRequest request, bool nets)
    {
        Book book = request.Book;
        double WorkIn(int scenarios) => book.Sum(term => request.WorkOf(term, scenarios));
        double target = Job.ShardWork(WorkIn(request.Count));
        double longest = nets ? LongerWhenNetting * target : target;
        bool fitsInMessage = book.Count <= PolicyRanges.MostPolicies;
        int mostHeld = Math.Max(MostHeldDates / (request.Periods * request.Run.Width), 8);
        int size;
        if (request.InnerValuer is Valuer.Grid)
        {
            // A grid is built again in each shard, so it takes as many scenarios as fit.
            size = Math.Min(MostScenariosOnGrids, mostHeld);
            if (fitsInMessage && nets)
            {
                return (size, [Range.All]);
            }
        }
        else if (request.InnerValuer is Valuer.Learnt)
        {
            // Only a book that fits in a message has its trades netted on a surface.
            size = Math.Min(nets ? ScenariosOnSurface / LongerWhenNetting : ScenariosOnSurface, mostHeld);
            if (nets)
            {
                return (size, [Range.All]);
            }
        }
        else
        {
            int samples = request.InnerValuer is Valuer.MonteCarlo simulated ? simulated.Sampling.Samples : 1;
            size = Math.Clamp((nets ? LanesWhenNetting : FullLanes) / samples, 1, mostHeld);
            if (fitsInMessage && WorkIn(Math.Min(size, request.Count)) <= longest)
            {
                int most = Math.Min(MostScenarios, mostHeld) / size;
                return (size * (int)Math.Clamp(target / WorkIn(size), 1, most), [Range.All]);
            }
        }

        if (nets)
        {
            size = Math.Clamp(MostTradedDates / (request.Periods * request.Instruments.Count), 1, size);
        }

        int inShard = Math.Min(size, request.Count);
        return (size, PolicyRanges.Of(book, term => request.WorkOf(term, inShard), longest));
    }
}
