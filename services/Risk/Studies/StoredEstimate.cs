using Nestor.Risk.Jobs;

namespace Nestor.Risk.Studies;

/// <summary>The cost of one run of a study of a book, as it was found when the file was read.</summary>
internal sealed class StoredEstimate(CellCost cost) : IEstimate
{
    public IEnumerable<Effort> Efforts => [new(cost.Work, cost.Threads)];

    public double PathSteps => cost.PathSteps;

    public static CellCost Of(IEstimate estimate) => Of(estimate.Efforts, estimate.PathSteps);

    public static CellCost Of(IEnumerable<Effort> efforts, double pathSteps) =>
        new()
        {
            Work = efforts.Sum(effort => effort.Work),
            Threads = efforts.Max(effort => effort.Threads),
            PathSteps = pathSteps,
        };

    /// <summary>The study had them when it was made.</summary>
    public IEnumerable<string> Warnings() => [];
}
