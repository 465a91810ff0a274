using Nestor.Risk.Jobs;

namespace Nestor.Risk.Studies;

/// <summary>The cost of one run of a study of a book, as it was found when the file was read.</summary>
internal sealed class StoredEstimate(CellCost cost) : IEstimate
{
    public IEnumerable<Effort> Efforts => [new(cost.Work, cost.Threads)];

    public double PathSteps => cost.PathSteps;

    public static CellCost Of(IEstimate estimate) =>
        new()
        {
            Work = estimate.Efforts.Sum(effort => effort.Work),
            Threads = estimate.Efforts.Max(effort => effort.Threads),
            PathSteps = estimate.PathSteps,
        };

    /// <summary>The study had them when it was made.</summary>
    public IEnumerable<string> Warnings() => [];
}
