using System.Numerics.Tensors;
using Nestor.Api.Annuities;
using Nestor.Api.Text;
using Nestor.Quant.Markets;
using Nestor.Risk.Jobs;
using Figures = Nestor.Quant.MultiFactor.Figures;

namespace Nestor.Risk.Annuities;

/// <summary>
/// A valuation in which each group of consecutive policies shares its inner paths. Groups are independent, so their
/// variances add. A shard has some whole groups, or some samples of one.
/// </summary>
internal sealed class SharedPathsValuation : ValuationJob
{
    /// <summary>
    /// So many policies repay the drawing of a market's paths, and their rules still fit in the cache.
    /// </summary>
    private const int LargestGroup = 64;

    /// <summary>A small book has at least so many groups, so that its errors still partly cancel.</summary>
    private const int FewestGroups = 16;

    /// <summary>So many sums keep an answer within one message.</summary>
    private const int MostSums = 20_000;

    /// <summary>A multiple of every vector width.</summary>
    private const int SampleUnit = 16;

    /// <summary>A step that is swept back for its Greeks takes as long as so many path steps.</summary>
    private const double SweepWork = 3;

    private static readonly string[] KindNames = [.. Enum.GetValues<GreekKind>().Select(kind => kind.ShortName())];

    private readonly AnnuityRun run;
    private readonly Book book;
    private readonly Valuer.MonteCarlo valuer;
    private readonly InOrder<ValuationAnswer> answers = new();
    private readonly int figures;
    private readonly int samples;
    private readonly int groupSize;
    private readonly int policiesPerShard;
    private readonly int samplesPerShard;
    private readonly int sampleRanges;

    // Each figure's mean and then each one's variance: for every policy, for each product, and for the book.
    private readonly double[] ofPolicies;
    private readonly Dictionary<int, double[]> ofProducts = [];
    private readonly double[] ofBook;

    /// <summary>The sums of the policies whose samples are coming in.</summary>
    private double[] pending = [];

    public SharedPathsValuation(string stage, AnnuityRun run, Book book, Valuer.MonteCarlo valuer)
        : base(stage, run, valuer)
    {
        this.run = run;
        this.book = book;
        this.valuer = valuer;
        figures = Figures.Count(run.ValuationGreeks);
        samples = valuer.Sampling.Samples;
        groupSize = GroupSize(book);
        Work = Estimate(run, book, valuer).Work;

        double groupsPerShard = ShardWork(Work) / Work * book.Count / groupSize;
        int mostGroups = Math.Min(MostSums / (3 * figures), PolicyRanges.MostPolicies) / groupSize;
        policiesPerShard = groupSize * (int)Math.Clamp(groupsPerShard, 1, Math.Max(mostGroups, 1));
        samplesPerShard = SampleUnit * (int)Math.Ceiling(Math.Min(groupsPerShard, 1) * samples / SampleUnit);
        sampleRanges = ((samples - 1) / samplesPerShard) + 1;
        ofPolicies = new double[book.Count * 2 * figures];
        ofBook = new double[2 * figures];
    }

    public override long Shards => (long)(((book.Count - 1) / policiesPerShard) + 1) * sampleRanges;

    public override double Work { get; }

    public static Effort Estimate(AnnuityRun run, Book book, Valuer valuer)
    {
        bool sweeps = run.Spec.Greeks is not null || valuer is Valuer.MonteCarlo { Method: Sampling.Controlled };
        double perStep = (sweeps ? SweepWork : 1) + (run.DrawingWork / GroupSize(book));
        double work = (perStep * PathStepsOf(run, book, valuer)) + 1;
        return new Effort(work, Threads: (long)Math.Ceiling(work / ShardWork(work)));
    }

    public override Shard Describe(long index)
    {
        int firstSample = (int)(index % sampleRanges) * samplesPerShard;
        var shard = new Shard
        {
            Spec = run.Spec,
            Policies = book.Slice(PoliciesOf(index)),
            Valuation = new ValuationShard
            {
                GroupSize = groupSize,
                FirstSample = firstSample,
                Samples = Math.Min(samplesPerShard, samples - firstSample),
            },
        };
        valuer.WriteTo(shard);
        return shard;
    }

    public override ValuationResult Of(int policy) => Describe(ofPolicies.AsSpan(policy * 2 * figures, 2 * figures));

    public override ValuationResult? OfProduct(int product) =>
        ofProducts.TryGetValue(product, out double[]? moments) ? Describe(moments) : null;

    public override ValuationResult Total() => Describe(ofBook);

    protected override void Merge(ShardAnswer answer)
    {
        foreach (var (index, due) in answers.Release(answer.Index, answer.Valuation))
        {
            Batches.Add([.. due.BatchSums]);
            double[] sums = [.. due.FigureSums];
            if (index % sampleRanges > 0)
            {
                TensorPrimitives.Add<double>(pending, sums, sums);
            }

            pending = sums;
            if ((index + 1) % sampleRanges == 0)
            {
                AddGroups(PoliciesOf(index));
            }
        }
    }

    private static int GroupSize(Book book) => Math.Clamp(book.Count / FewestGroups, 1, LargestGroup);

    private Range PoliciesOf(long shard)
    {
        int first = (int)(shard / sampleRanges) * policiesPerShard;
        return first..Math.Min(first + policiesPerShard, book.Count);
    }

    /// <summary>A group gives the sums of each policy, of each product as it first appears, and of the whole.</summary>
    private void AddGroups(Range policies)
    {
        int next = 0;
        for (int first = policies.Start.Value; first < policies.End.Value; first += groupSize)
        {
            int end = Math.Min(first + groupSize, policies.End.Value);
            for (int policy = first; policy < end; policy++)
            {
                AddNext(ofPolicies.AsSpan(policy * 2 * figures, 2 * figures));
            }

            foreach (int product in book.Policies[first..end].ToArray().Select(policy => policy.Product).Distinct())
            {
                ofProducts.TryAdd(product, new double[2 * figures]);
                AddNext(ofProducts[product]);
            }

            AddNext(ofBook);
        }

        void AddNext(Span<double> moments)
        {
            for (int figure = 0; figure < figures; figure++)
            {
                double mean = pending[next + figure] / samples;
                moments[figure] += mean;
                moments[figures + figure] += VarianceOfMean(mean, pending[next + figures + figure], samples);
            }

            next += 2 * figures;
        }
    }

    private ValuationResult Describe(ReadOnlySpan<double> moments)
    {
        if (!TensorPrimitives.IsFiniteAll(moments))
        {
            throw new RunFailedException(
                "The valuation overflows. Check the time unit of the market, and Hull-White's volatility."
            );
        }

        ReadOnlySpan<double> variances = moments[figures..];
        var result = new ValuationResult { Value = moments[Figures.Value], DollarDelta = moments[Figures.DollarDelta] };
        if (samples > 1)
        {
            result.ValueStandardError = Math.Sqrt(variances[Figures.Value]);
            result.DollarDeltaStandardError = Math.Sqrt(variances[Figures.DollarDelta]);
        }

        for (int figure = Figures.FirstGreek; figure < figures; figure++)
        {
            var factor = run.ValuationGreeks.Factors[figure - Figures.FirstGreek];
            var greek = new Sensitivity
            {
                Kind = KindNames[(int)factor.Kind],
                Factor = factor.Name,
                Value = moments[figure],
            };
            if (samples > 1)
            {
                greek.StandardError = Math.Sqrt(variances[figure]);
            }

            result.Sensitivities.Add(greek);
        }

        return result;
    }
}
