using Google.Protobuf;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.GreekSurfaces;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Surfaces;

/// <summary>Simulates the cells of a Greek surface's pilot, each on a policy that is drawn by size.</summary>
internal sealed class CellJob : Job
{
    /// <summary>A shard's cells share their scenarios, so there must be many shards.</summary>
    private const int MostCellsInShard = 128;
    private const int FewestShards = 64;

    /// <summary>This keeps an answer within one message.</summary>
    private const int MostBytes = 400_000;

    /// <summary>More than the cells of any pilot.</summary>
    private const int NamesInPilot = 1 << 16;

    private readonly LossRequest losses;
    private readonly Valuer valuer;
    private readonly BookPolicy[] policies;
    private readonly int[] scenarios;
    private readonly int cellsInShard;
    private readonly int firstName;
    private readonly ByteString[] answers;

    public CellJob(LossRequest losses, PilotSize size)
        : base("pilot")
    {
        RunSpec spec = losses.Run.Spec;
        this.losses = losses;
        valuer = new Valuer.MonteCarlo(size.Inner, Sampling.Antithetic, InnerDraws.Pilot);
        var random = new KeyedRandom(spec.Seed, Purpose.PolicySample, (int)SampleUse.Pilot);
        BookPolicy[] slots = PolicySample.Slots(losses.Book, size.Cells, random, losses.Dates.Mass);
        policies = [.. random.Choose(slots.Length, slots.Length).Select(place => slots[place])];

        int cellBytes = 2 * CellLabeller.CellLength(spec.ToSurfaceLayout());
        cellsInShard = Math.Clamp(size.Cells / FewestShards, 1, Math.Min(MostCellsInShard, MostBytes / cellBytes));
        answers = new ByteString[((size.Cells - 1) / cellsInShard) + 1];
        int pool = Math.Min(losses.Count, spec.Procedure.Staged()!.PilotScenarios);
        scenarios = random.Choose(Math.Min(pool, answers.Length * CellLabeller.Scenarios), losses.Count);

        // Next quarter's pilot has other inner paths under the same seed, so that it does not repeat its source's noise.
        firstName = NamesInPilot * (int)(slots.Sum(policy => (long)policy.Elapsed) % 10_007);
        Work = EffortOf(losses, size).Work;
    }

    public override long Shards => answers.Length;

    public override double Work { get; }

    public IEnumerable<ByteString> Cells => answers;

    /// <summary>An inner path has about two thirds of its policy's term to run.</summary>
    public static double PathStepsOf(Book book, PilotSize size) =>
        (double)size.States * size.Inner * book.Sum(term => term * 2.0 / 3) / book.Count;

    public static Effort EffortOf(LossRequest losses, PilotSize size) =>
        new(losses.FactorStepWork * PathStepsOf(losses.Book, size), size.Cells);

    public override Shard Describe(long index)
    {
        int first = (int)index * cellsInShard;
        IEnumerable<int> own = Enumerable
            .Range((int)index * CellLabeller.Scenarios, CellLabeller.Scenarios)
            .Select(place => scenarios[place % scenarios.Length]);
        var shard = new Shard
        {
            Spec = losses.Run.Spec,
            Policies = new PolicySlice
            {
                First = firstName + first,
                Rows = { policies.Skip(first).Take(cellsInShard) },
                Horizon = losses.Periods,
            },
            Cells = new CellShard
            {
                Scenarios = losses.Source.Slice(own.Order()),
                HasHorizon = losses.Dates.HasHorizon,
            },
        };
        valuer.WriteTo(shard);
        return shard;
    }

    protected override void Merge(ShardAnswer answer) => answers[answer.Index] = answer.Cells;
}
