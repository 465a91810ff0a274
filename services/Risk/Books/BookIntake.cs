using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Books;

/// <summary>Reads a spec's in-force file, and fills in the defaults that depend on it.</summary>
internal static class BookIntake
{
    /// <summary>A study shows so many of its combinations' different warnings.</summary>
    private const int MostWarnings = 20;

    /// <exception cref="RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<CheckedSpec> ReadAsync(CheckedSpec given, IBlobStore blobs, CancellationToken cancellation)
    {
        if (given.Resolved.Spec.Study is null)
        {
            return Apply(given, await OpenAsync(given.Resolved.Spec, blobs, cancellation));
        }

        // Each combination of a study makes its own policies of the rows. Most read the file as the one before did.
        List<CheckedSpec> cells = [];
        var twins = new TwinCombinations();
        (BookSpec Settings, string Columns, InforceFile File)? last = null;
        foreach (StudyCellSpec cell in given.Resolved.Cells)
        {
            RunSpec spec = cell.Resolved.Spec;
            if (last is not { } read || !read.Settings.Equals(spec.Book) || read.Columns != ColumnsKey(spec))
            {
                last = (spec.Book, ColumnsKey(spec), await OpenAsync(spec, blobs, cancellation));
            }

            CheckedSpec applied = ApplyToCell(cell, given.Resolved.Spec.Study, last.Value.File);
            twins.Add(cell.Values, applied.Resolved.Spec, applied.Book!.Policies);
            cells.Add(applied with { Book = null });
        }

        return given with
        {
            Runs = [.. cells.SelectMany(cell => cell.Runs)],
            Inputs = [cells[0].Inputs.First(), .. given.Inputs],
            Warnings =
            [
                .. given.Warnings,
                .. twins.Warnings,
                .. cells.SelectMany(cell => cell.Warnings).Distinct().Take(MostWarnings),
            ],
        };
    }

    /// <summary>What the reading of a file depends on outside the spec's book.</summary>
    private static string ColumnsKey(RunSpec spec)
    {
        InforceSettings settings = spec.InforceSettings();
        return $"{settings.Months} {settings.HasRiderFees} {settings.HasLifetimeBenefits} "
            + $"{string.Join('\n', settings.Funds)}";
    }

    /// <summary>A fault names the combination that has it.</summary>
    private static CheckedSpec ApplyToCell(StudyCellSpec cell, StudySpec study, InforceFile file)
    {
        try
        {
            return Apply(new CheckedSpec(cell.Resolved), file);
        }
        catch (RpcException refusal) when (cell.Values.Length > 0)
        {
            string settings = study.Describe(cell);
            throw FaultStatus.ToException([
                .. refusal.Faults().Select(fault => fault with { Message = $"{fault.Message} (with {settings})" }),
            ]);
        }
    }

    private static Task<InforceFile> OpenAsync(RunSpec spec, IBlobStore blobs, CancellationToken cancellation)
    {
        string name = Wording.FileName(spec.Book.File);
        return blobs.ReadUploadAsync(
            spec.Book.Sha256,
            name,
            "book.file",
            "book.sha256",
            open => InforceFile.Read(open, name, spec.InforceSettings(), cancellation),
            cancellation
        );
    }

    private static CheckedSpec Apply(CheckedSpec given, InforceFile file)
    {
        RunSpec spec = given.Resolved.Spec.Clone();
        string name = Wording.FileName(spec.Book.File);
        string[] ofFees = FundFees.Complete(spec, file, name) is { } disagreement ? [disagreement] : [];
        var rules = new PolicyRules(spec, file);
        if (rules.Policies.Count == 0 || (rules.LeftOut.Count > 0 && !spec.Book.LeaveOut))
        {
            string advice =
                $"{rules.LeftOut.Count:N0} of {file.Rows.Count:N0} policies cannot be modelled"
                + $"{(rules.Policies.Count > 0 ? "; correct them, or set book.leave_out to true" : "")}";
            throw FaultStatus.ToException([
                .. rules.Obstacles.Prepend(advice).Select(fault => new Fault("book.file", $"{name}: {fault}")),
            ]);
        }

        BookResult makeUp = BookReport.MakeUp(rules, file, spec.Annuity.Period);
        string? choice = BookDefaults.Complete(spec, rules);
        var resolved = new ResolvedSpec(spec);
        Book outline = Book.Outline(rules.Policies.CountBy(policy => policy.Remaining).ToDictionary());
        return new CheckedSpec(resolved)
        {
            Runs = [new PlannedRun(resolved.Spec, outline, rules.Policies.MaxBy(policy => policy.Remaining))],
            Book = new ReadBook(rules.Policies, makeUp),
            ProcedureChoice = choice,
            Inputs =
            [
                new Input
                {
                    Name = spec.Book.File,
                    Sha256 = spec.Book.Sha256,
                    Description = file.Summary,
                },
                .. given.Inputs,
            ],
            Warnings = [.. given.Warnings, .. file.Warnings, .. ofFees, .. Warnings(name, file, rules, makeUp)],
        };
    }

    private static List<string> Warnings(string name, InforceFile file, PolicyRules rules, BookResult makeUp)
    {
        AnnuitySpec[] inUse =
        [
            .. rules.Policies.Select(rules.Range.ProductOf).Distinct().Select(product => product.Terms),
        ];
        int? longestTerm = inUse.All(product => product.HasTerm) ? inUse.Max(product => product.Term) : null;
        List<string> warnings =
        [
            .. file.WarningsFor(StandingDefaults.Of(file, inUse), longestTerm),
            .. rules.Warnings.Select(warning => $"In {name}, on {warning}."),
            .. LifetimePolicies.Warnings(name, file, rules.Policies.Select(rules.Range.ProductOf).Distinct()),
        ];
        if (StandingDefaults.ElapsedWarning(name, file, inUse) is { } ofElapsed)
        {
            warnings.Add(ofElapsed);
        }

        if (rules.Labelled)
        {
            warnings.Add(
                $"The products in {name} are only labels: every policy has the spec's annuity. "
                    + "book.products gives each its own."
            );
        }

        if (makeUp.LeftOut is { } left)
        {
            string causes = string.Join("; ", rules.Obstacles.Select(each => $"On {each}"));
            warnings.Add(
                $"{left.Policies:N0} of the policies in {name}, with a fund of {left.Fund:N0}, are left out. {causes}."
            );
        }

        if (LapseWarnings.OfBook(rules.Range, rules.Policies) is { } lapses)
        {
            warnings.Add(lapses);
        }

        return warnings;
    }
}
