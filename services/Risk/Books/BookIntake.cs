using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Books;

/// <summary>A book's policies, and their sums.</summary>
internal sealed record ReadBook(List<BookPolicy> Policies, BookResult MakeUp);

/// <summary>Reads a spec's in-force file, and fills in the defaults that depend on it.</summary>
internal static class BookIntake
{
    /// <summary>Up to so many grids or control variates take seconds.</summary>
    private const int FewPolicies = 30;

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<CheckedSpec> ReadAsync(CheckedSpec given, IBlobStore blobs, CancellationToken cancellation)
    {
        RunSpec spec = given.Resolved.Spec.Clone();
        string name = Wording.FileName(spec.Book.File);
        InforceFile file = await blobs.ReadUploadAsync(
            spec.Book.Sha256,
            name,
            "book.file",
            "book.sha256",
            open => InforceFile.Read(open, name, Settings(spec), cancellation),
            cancellation
        );
        var rules = new PolicyRules(spec, file);
        if (rules.Policies.Count == 0 || (rules.LeftOut.Count > 0 && !spec.Book.LeaveOut))
        {
            string advice =
                $"{rules.LeftOut.Count:N0} of {file.Rows.Count:N0} policies cannot be modelled"
                + $"{(rules.Policies.Count > 0 ? "; mend them, or set book.leave_out to true" : "")}";
            throw FaultStatus.ToException([
                .. rules.Obstacles.Prepend(advice).Select(fault => new Fault("book.file", $"{name}: {fault}")),
            ]);
        }

        BookResult makeUp = BookReport.MakeUp(rules, spec.Annuity.Period);
        string? choice = Complete(spec, rules.Policies);
        string description = $"{file.Rows.Count:N0} polic{(file.Rows.Count == 1 ? "y" : "ies")}; {file.Description}";
        return new CheckedSpec(new ResolvedSpec(spec))
        {
            Book = new ReadBook(rules.Policies, makeUp),
            ProcedureChoice = choice,
            Inputs =
            [
                new Input
                {
                    Name = spec.Book.File,
                    Sha256 = spec.Book.Sha256,
                    Description = description,
                },
                .. given.Inputs,
            ],
            Warnings = [.. given.Warnings, .. file.Warnings, .. Warnings(spec, name, file, rules, makeUp)],
        };
    }

    private static List<string> Warnings(
        RunSpec spec,
        string name,
        InforceFile file,
        PolicyRules rules,
        BookResult makeUp
    )
    {
        var products = new BookProducts(spec);
        AnnuitySpec[] inUse = [.. rules.Policies.DistinctBy(policy => policy.Product).Select(products.SpecOf)];
        int? longestTerm = inUse.All(product => product.HasTerm) ? inUse.Max(product => product.Term) : null;
        List<string> warnings =
        [
            .. file.WarningsFor(StandingDefaults.Of(file, inUse), longestTerm),
            .. rules.Warnings.Select(doubt => $"In {name}, on {doubt}."),
        ];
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

        if (LapseWarnings.OfBook(products, rules.Policies) is { } lapses)
        {
            warnings.Add(lapses);
        }

        return warnings;
    }

    private static InforceSettings Settings(RunSpec spec) =>
        new(spec.Annuity.Period.Months()!.Value, Limits.Policies)
        {
            Table = ReadingSettings.Table(spec.Book.Sheet, spec.Book.Decimal, spec.Book.Dates),
            AsOf = ScenarioRules.ParseDate(spec.Book.AsOf, end: true),
            Columns = MessageWriter
                .Leaves(spec.Book.Columns ?? new())
                .Where(leaf => leaf.Path.Length > 0)
                .GroupBy(leaf => leaf.Path.Split('[')[0], leaf => $"{leaf.Value}")
                .ToDictionary(
                    names => Enum.GetValues<InforceField>().Single(field => field.ShortName() == names.Key),
                    names => names.ToArray()
                ),
            Ignored = [.. spec.Book.Ignore],
            Money = spec.Book.Units is { HasMoney: true } ? spec.Book.Units.Money : null,
            Units =
            {
                ["elapsed"] = spec.Book.Units?.Elapsed.Months(),
                ["term"] = spec.Book.Units?.Term.Months(),
                ["rates"] = spec.Book.Units?.Rates.Months(),
            },
        };

    /// <summary>Returns the choice of procedure and its reason, if the spec named none.</summary>
    private static string? Complete(RunSpec spec, List<BookPolicy> policies)
    {
        var products = new BookProducts(spec);
        string? obstacle = spec.Market.NoEngine()
            ?? (
                policies.Find(policy => products.SpecOf(policy).TracksBalance()) is { } tracked
                    ? $"policy '{Wording.Clip(tracked.Id)}': {Procedures.NoEngineForBalance}"
                : policies.Count > Limits.ExactPolicies
                    ? $"the exact engine takes at most {Limits.ExactPolicies} policies"
                : null
            );
        if (obstacle is not null && (spec.Procedure?.Exact is not null || spec.Audit == AuditMethod.Exact))
        {
            throw FaultStatus.ToException(
                new Fault(spec.Procedure?.Exact is null ? "audit" : "procedure.exact", $"{obstacle}; leave it out")
            );
        }

        // The noise of a book is that of so many equal policies.
        double[] sizes = [.. policies.Select(policy => (policy.Count * (policy.Fund + policy.Guarantee)) + 1e-100)];
        double paths = Procedures.UsualInner * sizes.Sum(size => size * size) / Math.Pow(sizes.Sum(), 2);
        bool few = obstacle is null && policies.Count <= FewPolicies;
        bool chosen = spec.Procedure is null;
        spec.Procedure ??= few
            ? Procedures.Exact
            : Procedures.Standard(paths < 1.5 ? 1 : 2 * (int)Math.Round(paths / 2), Sampling.Unspecified);
        if (spec.Procedure.Standard is { Sampling: Sampling.Unspecified } standard)
        {
            spec.Procedure = Procedures.Standard(
                standard.Inner,
                policies.Count <= FewPolicies ? Sampling.Controlled : Sampling.Antithetic
            );
        }

        if (spec.Procedure.Standard?.Sampling == Sampling.Controlled && policies.Count > Limits.ExactPolicies)
        {
            throw FaultStatus.ToException(
                new Fault(
                    "procedure.standard.sampling",
                    $"controlled fits a hedge for each policy, and takes at most {Limits.ExactPolicies}; leave it out"
                )
            );
        }

        spec.Audit =
            spec.Audit is not (AuditMethod.Unspecified or AuditMethod.Auto) ? spec.Audit
            : (few || spec.Procedure.Exact is not null) && spec.Scenarios is not null ? AuditMethod.Exact
            : AuditMethod.None;
        if (spec.Procedure.Exact is null && !spec.Book.HasValuationPaths)
        {
            spec.Book.ValuationPaths = 1000 * Math.Clamp(10_000 / policies.Count, 1, 100);
        }

        return !chosen ? null
            : few ? "No procedure was given, so it is exact: the exact engine covers each of these few policies."
            : $"No procedure was given, so it is standard, with {spec.Procedure.Outline()} for each policy: "
                + $"across the book, their noise is at most about that of {Procedures.UsualInner:N0} for one.";
    }
}
