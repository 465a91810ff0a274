using Google.Protobuf;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>
/// A spec checked, with every default filled in and the market in the contract's period. Resolving it again changes
/// nothing.
/// </summary>
public sealed class ResolvedSpec
{
    private readonly Findings findings = new();

    public ResolvedSpec(RunSpec given)
    {
        Spec = RunSpec.Parser.WithDiscardUnknownFields(true).ParseFrom(given.ToByteString());
        findings.Check(
            "",
            Spec.CalculateSize() == given.CalculateSize(),
            $"the spec has fields that version {Product.Version} does not know"
        );
        findings.Check(
            "name",
            Spec.Name.Length <= Limits.NameLength && !Spec.Name.Any(char.IsControl),
            $"must have at most {Limits.NameLength} characters, and no tabs, line breaks or other control characters"
        );
        Spec.Seed = Spec.HasSeed ? Spec.Seed : 1;
        if (Spec.Explain is not null)
        {
            ExplainedFigures.Check(Spec, findings);
            return;
        }

        if (Spec.Study is not null)
        {
            (Cells, Sources) = StudyRules.Resolve(Spec, findings);
            return;
        }

        if (Spec.Options is not null)
        {
            ResolveScenarios();
            ResolveMeasures();
            ProcedureChoice = OptionRules.Resolve(Spec, findings);
            return;
        }

        SubjectFields.RefuseFor(Spec, findings);
        if (Spec.Retirement is not null)
        {
            Spec.Scenarios ??= new ScenariosSpec { Count = 100_000 };
            ResolveScenarios();
            RetirementRules.Resolve(Spec, findings);
            return;
        }

        ImprovementRules.FillValuationYears(Spec);
        TimeUnit marketUnit = Spec.Market?.Per ?? default;
        AnnuitySpec? annuity =
            findings.Check(
                "annuity",
                Spec.Annuity is not null,
                Spec.Book is null
                    ? "is required, unless options or retirement is given"
                    : "is required: it gives the book's period, and the terms that its products share"
            )
            && (
                Spec.Book is null
                    ? AnnuityRules.Resolve(Spec.Annuity!, findings)
                    : BookRules.ResolveProducts(Spec, findings)
            )
                ? Spec.Annuity
                : null;
        if (
            findings.Required("market", Spec.Market is not null) && MarketRules.Resolve(Spec.Market!, annuity, findings)
        )
        {
            FundRules.Resolve(Spec, findings);
        }

        SolveRules.Resolve(Spec, findings);
        if (Spec.Book is not null)
        {
            ResolveScenarios();
            if (Spec is { Scenarios: not null, Measures.Count: 0 })
            {
                Spec.Measures.Add(BookRules.UsualMeasures);
            }

            ResolveMeasures();
            BookRules.Resolve(Spec, findings);
            ResolveOutputs();
            return;
        }

        // Greeks are of a valuation, unless they are there to give a hedge its key rates.
        bool valuesGreeks = Spec.Greeks is not null && !Spec.HedgesRho();
        if (valuesGreeks || Spec.Solve is not null || Spec.Shocks is not null)
        {
            Spec.Valuation ??= new ValuationSpec();
        }

        if (Spec.Valuation is { } state)
        {
            ValuationRules.Resolve(state, annuity, Spec.Market, findings);
            if (Spec.Scenarios is not null && annuity is not null)
            {
                ValuationRules.CompareWithScenarios(state, annuity, findings);
            }

            if (state.HasVariance && Spec.Market is { } market)
            {
                state.Variance *= (double)marketUnit.PerYear() / market.Per.PerYear();
            }
        }

        findings.OneOf("", Spec.Scenarios is not null || Spec.Valuation is not null, "scenarios", "valuation");
        ResolveScenarios();
        ResolveMeasures();
        HedgeRules.Resolve(Spec, findings);
        ProcedureChoice = ProcedureRules.Resolve(Spec, findings);
        ResolveOutputs();
    }

    /// <summary>Only of use when there are no <see cref="Faults"/>.</summary>
    public RunSpec Spec { get; }

    /// <summary>Which procedure was chosen and why, when the spec named none.</summary>
    public string? ProcedureChoice { get; }

    /// <summary>
    /// A study's combinations. Its own spec is left as written, since defaults and units depend on what is swept.
    /// </summary>
    public IReadOnlyList<StudyCellSpec> Cells { get; } = [];

    public IReadOnlyList<StudySource> Sources { get; } = [];

    /// <summary>
    /// The spec of each kind of run that it makes: a study's combinations and then its sources, or else itself.
    /// </summary>
    public IEnumerable<RunSpec> Runs =>
        Cells
            .Select(cell => cell.Resolved)
            .Concat(Sources.Select(source => source.Resolved))
            .DefaultIfEmpty(this)
            .Select(each => each.Spec);

    public IReadOnlyList<Fault> Faults => findings.Faults;

    public IReadOnlyList<string> Warnings => findings.Warnings;

    private void ResolveOutputs()
    {
        GreekRules.Resolve(Spec, findings);
        AccountRules.Resolve(Spec, findings);
        ShockRules.Resolve(Spec, findings);
    }

    private void ResolveScenarios()
    {
        if (Spec.Scenarios is { } scenarios)
        {
            ScenarioRules.Resolve(scenarios, "scenarios", findings);
            if (Spec.Market is { Indices.Count: > 1 })
            {
                findings.Without(
                    "scenarios",
                    scenarios,
                    ["series", "backtest"],
                    "is for a market of one index; each of several names its own series"
                );
            }
        }
    }

    private void ResolveMeasures()
    {
        if (
            (Spec.Scenarios is not null || Spec.Options is not null)
            && Spec.Measures.Count == 0
            && Spec.Procedure?.Multilevel is null
        )
        {
            Spec.Measures.Add(new MeasureSpec { Cvar = 0.95 });
        }

        if (
            Spec
            is { Options: null, Scenarios: null, Measures.Count: > 0 }
                and ({ Valuation: not null } or { Book: not null })
        )
        {
            findings.Warnings.Add(
                "The measures are left out: they need scenarios, and this spec has only a valuation."
            );
            Spec.Measures.Clear();
        }

        findings.Check("measures", Spec.Measures.Count <= Limits.Measures, $"may list at most {Limits.Measures}");
        foreach (var (i, measure) in Spec.Measures.Take(Limits.Measures).Index())
        {
            if (
                findings.OneOf(
                    $"measures[{i}]",
                    measure.KindCase != MeasureSpec.KindOneofCase.None,
                    [.. MeasureSpec.Descriptor.Fields.InDeclarationOrder().Select(f => f.Name)]
                )
            )
            {
                string path = $"measures[{i}].{measure.KindCase.ShortName()}";
                if (measure.Level() is { } level)
                {
                    findings.Level(path, level);
                }
                else
                {
                    findings.Between(path, measure.Threshold() ?? 0, -1e30, 1e30);
                }

                if (measure.Level() is > 0 and < 0.5 and var low)
                {
                    findings.Warnings.Add(
                        $"{path} is at the level {low}, which is on the side of the gains, not the losses. "
                            + $"For the worst {(decimal)low * 100:0.####}% write {1 - (decimal)low}."
                    );
                }
            }
        }
    }
}
