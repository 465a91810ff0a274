using Nestor.Api.Annuities;
using Nestor.Api.Specs;

namespace Nestor.Risk.Runs;

/// <summary>A spec that has no faults, with what was read to complete it.</summary>
internal sealed record CheckedSpec(ResolvedSpec Resolved)
{
    public IEnumerable<Input> Inputs { get; init; } = [];

    public IEnumerable<string> Warnings { get; init; } = [];

    public string? ProcedureChoice { get; init; } = Resolved.ProcedureChoice;

    /// <summary>Each kind of run that it makes: a study's combinations and then its sources, or else itself.</summary>
    public IReadOnlyList<PlannedRun> Runs { get; init; } = [.. Resolved.Runs.Select(spec => new PlannedRun(spec))];

    /// <summary>For an explanation: the cost of each position on its way.</summary>
    public IReadOnlyList<CellCost> Costs { get; init; } = [];

    /// <summary>The policies of a run of a book. A study keeps none, since each of its runs reads the file.</summary>
    public ReadBook? Book { get; init; }
}

/// <param name="Spec">With every default filled in.</param>
/// <param name="Book">The outline of its file's policies, if it has a file.</param>
/// <param name="Longest">The one of those with the most periods left.</param>
internal sealed record PlannedRun(RunSpec Spec, Book? Book = null, BookPolicy? Longest = null);

/// <summary>A book's policies, and their sums.</summary>
internal sealed record ReadBook(List<BookPolicy> Policies, BookResult MakeUp);
