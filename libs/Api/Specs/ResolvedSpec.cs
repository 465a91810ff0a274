using Google.Protobuf;
using Nestor.Api.Text;
using Nestor.Quant.Annuities;

namespace Nestor.Api.Specs;

/// <summary>A spec checked, with every default filled in and the market in the contract's period. Resolving it again changes nothing.</summary>
public sealed class ResolvedSpec
{
    private readonly Findings findings = new();

    public ResolvedSpec(RunSpec given)
    {
        Spec = RunSpec.Parser.WithDiscardUnknownFields(true).ParseFrom(given.ToByteString());
        findings.Check("", Spec.CalculateSize() == given.CalculateSize(), $"the spec has fields that version {Product.Version} does not know");
        findings.Check("name", Spec.Name.Length <= Limits.NameLength && !Spec.Name.Any(char.IsControl), $"must have at most {Limits.NameLength} characters, and no tabs, line breaks or other control characters");
        Spec.Seed = Spec.HasSeed ? Spec.Seed : 1;
        AnnuitySpec? annuity = findings.Required("annuity", Spec.Annuity is not null) && AnnuityRules.Resolve(Spec.Annuity!, findings) ? Spec.Annuity : null;
        if (findings.Required("market", Spec.Market is not null))
        {
            MarketRules.Resolve(Spec.Market!, annuity, findings);
        }

        if (Spec.Valuation is { } state)
        {
            AnnuityRules.Resolve(state, annuity, Spec.Market, findings);
        }

        findings.OneOf("", Spec.Scenarios is not null || Spec.Valuation is not null, "scenarios", "valuation");
        ResolveHedge(Spec.Hedge ??= new HedgeSpec { Strategy = HedgeStrategy.None });
        ResolveProcedure(Spec.Procedure ??= new ProcedureSpec { Exact = new ExactSpec() });
        ResolveScenarios();
        ResolveMeasures();
        Spec.Audit = Spec.Audit is AuditMethod.Unspecified or AuditMethod.Auto ? AuditMethod.Exact : Spec.Audit;
        _ = findings.Choice("audit", Spec.Audit)
            && findings.Check("audit", Spec.Audit != AuditMethod.Sampled || Spec.Scenarios is not null, "sampled needs scenarios to sample; use exact or none");
    }

    /// <summary>Only of use when there are no <see cref="Faults"/>.</summary>
    public RunSpec Spec { get; }

    public IReadOnlyList<Fault> Faults => findings.Faults;

    public IReadOnlyList<string> Warnings => findings.Warnings;

    private void ResolveHedge(HedgeSpec hedge)
    {
        hedge.Delta = hedge.Delta == DeltaMethod.Unspecified ? DeltaMethod.Total : hedge.Delta;
        findings.Choice("hedge.strategy", hedge.Strategy);
        findings.Choice("hedge.delta", hedge.Delta);
        findings.Fraction("hedge.cost", hedge.Cost);
    }

    private void ResolveProcedure(ProcedureSpec procedure)
    {
        findings.OneOf("procedure", procedure.KindCase != ProcedureSpec.KindOneofCase.None, "exact", "standard");
        if (procedure.Standard is { } standard
            && findings.Required("procedure.standard.inner", standard.HasInner)
            && findings.Count("procedure.standard.inner", standard.Inner, 1, Limits.InnerPaths))
        {
            bool pairs = new InnerSampling(standard.Inner).Antithetic;
            standard.Sampling = standard.Sampling != Sampling.Unspecified ? standard.Sampling : pairs ? Sampling.Antithetic : Sampling.Plain;
            _ = findings.Choice("procedure.standard.sampling", standard.Sampling)
                && findings.Check("procedure.standard.sampling", pairs || standard.Sampling == Sampling.Plain, "antithetic needs an even inner of at least 4");
        }
    }

    private void ResolveScenarios()
    {
        if (Spec.Scenarios is not { } scenarios || !findings.OneOf("scenarios", scenarios.HasCount || scenarios.HasFile, "count", "file"))
        {
            return;
        }

        _ = scenarios.HasCount
            ? findings.Count("scenarios.count", scenarios.Count, 1, Limits.Scenarios)
            : findings.Check("scenarios.file", scenarios.File.Length is > 0 and <= 1000 && !scenarios.File.Any(char.IsControl), "must name a file, in one line of at most 1,000 characters");
        if (scenarios.HasSha256)
        {
            scenarios.Sha256 = scenarios.Sha256.ToLowerInvariant();
            _ = findings.Check("scenarios.sha256", scenarios.HasFile, "goes with a file")
                && findings.Check("scenarios.sha256", scenarios.Sha256.Length == 64 && scenarios.Sha256.All(char.IsAsciiHexDigit), "must be 64 hexadecimal digits");
        }
    }

    private void ResolveMeasures()
    {
        if (Spec.Scenarios is not null && Spec.Measures.Count == 0)
        {
            Spec.Measures.Add(new MeasureSpec { Cvar = 0.95 });
        }

        if (Spec is { Scenarios: null, Valuation: not null, Measures.Count: > 0 })
        {
            findings.Warnings.Add("The measures are left out: they need scenarios, and this spec has only a valuation.");
            Spec.Measures.Clear();
        }

        findings.Check("measures", Spec.Measures.Count <= Limits.Measures, $"may list at most {Limits.Measures}");
        foreach (var (i, measure) in Spec.Measures.Take(Limits.Measures).Index())
        {
            if (findings.OneOf($"measures[{i}]", measure.KindCase != MeasureSpec.KindOneofCase.None, [.. MeasureSpec.Descriptor.Fields.InDeclarationOrder().Select(f => f.Name)]))
            {
                string path = $"measures[{i}].{measure.KindCase.ShortName()}";
                _ = measure.Level() is { } level ? findings.Level(path, level) : findings.Between(path, measure.Threshold() ?? 0, -1e30, 1e30);
                if (measure.Level() is > 0 and < 0.5 and var low)
                {
                    findings.Warnings.Add($"{path} is at the level {low}, which is among the gains. For the worst {(decimal)low * 100:0.####}% write {1 - (decimal)low}.");
                }
            }
        }
    }
}
