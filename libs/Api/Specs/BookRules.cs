namespace Nestor.Api.Specs;

/// <summary>Checks a spec with a book, as far as that can be done without its file.</summary>
internal static class BookRules
{
    /// <summary>The levels of VM-21.</summary>
    public static IEnumerable<MeasureSpec> UsualMeasures => [new() { Cvar = 0.7 }, new() { Cvar = 0.98 }];

    /// <summary>Returns whether the period is sound.</summary>
    public static bool ResolveProducts(RunSpec spec, Findings findings)
    {
        BookSpec book = spec.Book;
        bool leavesFloor = spec.Annuity.Lapse is { Model: LapseModel.Dynamic, HasFloor: false };
        bool timed = AnnuityRules.Resolve(
            spec.Annuity,
            findings,
            use: book.Products.Count > 0 ? AnnuityUse.Shared : AnnuityUse.Product
        );
        bool sound = findings.Faults.Count == 0;
        findings.Check("book.products", book.Products.Count <= Limits.Products, $"may list at most {Limits.Products}");
        foreach (var (i, product) in book.Products.Take(sound ? Limits.Products : 0).Index())
        {
            string at = $"book.products[{i}]";
            if (
                findings.Check(
                    $"{at}.name",
                    product.Name.Trim().Length > 0,
                    "is required: the product's code in the file"
                )
                && findings.Check(
                    $"{at}.name",
                    !product.Name.Any(char.IsControl),
                    "has a control character, such as a tab or a line break"
                )
            )
            {
                findings.Check(
                    $"{at}.name",
                    !book
                        .Products.Take(i)
                        .Any(earlier =>
                            earlier.Name.Trim().Equals(product.Name.Trim(), StringComparison.OrdinalIgnoreCase)
                        ),
                    "is already used by an earlier product"
                );
            }

            findings.Check(
                $"{at}.period",
                product.Period == default || product.Period == spec.Annuity.Period,
                "must be the annuity's, since the book is hedged as one"
            );

            // What it inherits has had its warnings already.
            AnnuitySpec whole = product.Inheriting(spec.Annuity);
            if (leavesFloor && product.Lapse is null)
            {
                // A rider may warn of a default that the shared annuity has just been given.
                whole.Lapse.ClearFloor();
            }

            AnnuityRules.Resolve(whole, findings, at, AnnuityUse.Product);
            findings.Warnings.RemoveAll(warning =>
                warning.StartsWith(at, StringComparison.Ordinal)
                && findings.Warnings.Contains(warning.Replace(at, "annuity"))
            );
            product.Lapse = product.Lapse is null ? null : whole.Lapse;
            product.Mortality = product.Mortality is null ? null : whole.Mortality;
        }

        return timed;
    }

    /// <summary>A procedure that is left out is chosen once the file has been read.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        BookSpec book = spec.Book;
        findings.Required("book.file", book.HasFile);
        findings.File(
            "book",
            book.HasFile ? book.File : null,
            book.HasSha256 ? book.Sha256 = book.Sha256.ToLowerInvariant() : null
        );
        findings.Check(
            "book.as_of",
            !book.HasAsOf || ScenarioRules.ParseDate(book.AsOf, end: true) is not null,
            "must be a date such as 2026-12-31"
        );
        if (book.HasValuationPaths)
        {
            findings.Count("book.valuation_paths", book.ValuationPaths, 100, 10_000_000);
        }

        ScenarioRules.Settings(book, "book.", findings);
        ScenarioRules.Settings(book.Columns ?? new(), "book.columns.", findings);
        ScenarioRules.Settings(book.Units ?? new(), "book.units.", findings);
        if (book.Units is { HasMoney: true })
        {
            findings.Between("book.units.money", book.Units.Money, 1e-6, 1e12);
        }

        findings.Check(
            "scenarios.count",
            !(spec.Scenarios?.Count is > Limits.BookScenarios and <= Limits.Scenarios),
            $"may be at most {Limits.BookScenarios:N0} for a book"
        );

        HedgeRules.Resolve(spec, findings);
        if (spec.Hedge.HasRule())
        {
            ProcedureRules.ResolveForPolicy(spec, findings);
        }

        if (
            spec.Procedure is { } procedure
            && findings.OneOf(
                "procedure",
                procedure.KindCase != default,
                "exact",
                "standard",
                "single_stage",
                "two_stage"
            )
            && procedure.Standard is { } standard
        )
        {
            ProcedureRules.ResolveStandard(standard, Limits.PolicyInnerPaths, findings);
        }

        StagedRules.Resolve(spec, findings);
        string? obstacle = spec.NoEngineForMarket();
        findings.Check(
            "procedure.exact",
            spec.Procedure?.Exact is null || obstacle is null || spec.Hedge.HasRule(),
            $"{obstacle}; leave the procedure out, or use standard or single_stage"
        );
        if (spec.Audit != default)
        {
            findings.Choice("audit", spec.Audit);
        }

        findings.Check(
            "audit",
            spec.Audit != AuditMethod.Exact || obstacle is null || spec.Hedge.HasRule(),
            $"{obstacle}; use auto, sampled or none"
        );
        findings.Check(
            "audit",
            spec.Audit != AuditMethod.Sampled || spec.Scenarios is not null,
            "sampled needs scenarios to sample; use auto or none"
        );
        findings.Check(
            "audit",
            spec.Audit is not (AuditMethod.Exact or AuditMethod.Sampled) || !spec.Hedge.HasRule(),
            ProcedureRules.NothingToAudit
        );
        ProcedureRules.ResolveAuditSample(spec, Limits.PolicyInnerPaths, findings);
    }
}
