using System.Numerics.Tensors;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Books;

/// <summary>Finds some figures of each policy.</summary>
internal sealed class PolicyFiguresJob : BookJob
{
    private readonly Dictionary<int, double>[] tails;
    private readonly double[] figures;
    private readonly int each;

    private PolicyFiguresJob(
        string stage,
        BookRequest request,
        Func<int, double, double> work,
        Dictionary<int, double>[] tails,
        int each
    )
        : base(stage, request, work) =>
        (this.tails, this.each, figures) = (tails, each, new double[each * request.Policies.Length]);

    public override string Name =>
        $"{Stage}-{Ids.Of($"{Request.Estimates} {string.Join(',', Request.Scenarios ?? [])}")}";

    public ReadOnlySpan<double> this[int policy] => figures.AsSpan(each * policy, each);

    /// <summary>Today's liability and delta, and the variances of their errors.</summary>
    public static PolicyFiguresJob Valuing(RunSpec spec, BookPolicy[] policies) =>
        new("valuation", Today(spec) with { Policies = policies }, ValuationWork(Today(spec)), [], 4);

    public static BookRequest Today(RunSpec spec) =>
        new(
            spec,
            [],
            spec.Procedure.Standard is not null ? spec.Procedure.BesideBook(spec.Book.ValuationPaths) : spec.Procedure,
            new ScenarioSource(0, null)
        );

    public static Func<int, double, double> ValuationWork(BookRequest today) =>
        (term, _) => ((double)term * today.Procedure!.Standard?.Inner) ?? today.Work(term, 0);

    /// <summary>
    /// For each tail, the weighted loss before trading costs, and the weighted holding. The inner paths are those of
    /// the first pass.
    /// </summary>
    /// <param name="tails">The weights of their scenarios.</param>
    public static PolicyFiguresJob InTails(BookRequest request, Dictionary<int, double>[] tails) =>
        new(
            "contributions",
            request with
            {
                Scenarios = [.. tails.SelectMany(tail => tail.Keys).Distinct().Order()],
            },
            request.Work,
            tails,
            2 * tails.Length
        );

    protected override IEnumerable<double> Weights(int[] scenarios) =>
        tails.SelectMany(tail => scenarios.Select(scenario => tail.GetValueOrDefault(scenario)));

    protected override void Add(BookAnswer answer, Range scenarios, Range policies)
    {
        Span<double> sums = figures.AsSpan(each * policies.Start.Value, answer.ByPolicy.Count);
        TensorPrimitives.Add<double>(sums, [.. answer.ByPolicy], sums);
    }
}
