using Google.Protobuf;
using Google.Protobuf.Reflection;
using Nestor.Api.Specs;

namespace Nestor.Risk.Explanations;

/// <summary>The changes that take one resolved spec to another.</summary>
/// <param name="target">The later run's.</param>
internal sealed class SpecChanges(RunSpec target)
{
    /// <summary>The fields of an annuity that are no assumption.</summary>
    private static readonly string[] NoAssumptions = ["name", "period", "premium", "guarantee"];

    /// <summary>Those of one contract that a book has in its file.</summary>
    public IEnumerable<Change> OfContract =>
        [
            Change.OfSpec("time passing", spec => Copy(target.Valuation, spec.Valuation, "period")),
            Change.OfSpec("funds", spec => CopyAmount(spec, "premium", "fund")),
            Change.OfSpec("guarantees", spec => CopyAmount(spec, "guarantee", "guarantee", "balance")),
        ];

    public IEnumerable<Change> OfMarket =>
        [
            Change.OfSpec("the curve", spec => Copy(target.Market, spec.Market, "rate", "curve")),
            Change.OfSpec("the scenarios", CopyScenarios),
            Change.OfSpec("volatility", CopyVolatility),
            Change.OfSpec("the volatility of rates", spec => Copy(target.Market, spec.Market, "hull_white")),
            Change.OfSpec("correlations", spec => Copy(target.Market, spec.Market, "correlations")),
            Change.OfSpec("expected returns", CopyModel),
            Change.OfSpec("the funds' mixes and fees", CopyFunds),
        ];

    /// <summary>One for each field of an annuity, in every product at once, and then the reserve's.</summary>
    public IEnumerable<Change> OfAssumptions =>
        [
            .. AnnuitySpec
                .Descriptor.Fields.InDeclarationOrder()
                .Where(each => !NoAssumptions.Contains(each.Name))
                .Select(each => Change.OfSpec(each.Name.Replace('_', ' '), spec => CopyToProducts(spec, each))),
            Change.OfSpec("expenses", spec => Copy(target.Reserve, spec.Reserve, "expense", "expense_share")),
            Change.OfSpec("the horizon", spec => Copy(target.Scenarios, spec.Scenarios, "horizon")),
        ];

    public IEnumerable<Change> OfHedge =>
        [
            Change.OfSpec("the hedge", CopyHedge),
            Change.OfSpec("the error factor", spec => Copy(target.Reserve, spec.Reserve, "error_factor")),
        ];

    /// <summary>Brings the year from which mortality improves to that of a later spec.</summary>
    public static void MoveCalendar(RunSpec spec, RunSpec later)
    {
        foreach (var (own, theirs) in Annuities(spec, later))
        {
            Copy(theirs.Mortality?.Improvement, own.Mortality?.Improvement, "valuation_year");
        }
    }

    /// <summary>The seed, the procedure and the sizes of the samples, which change a figure only by their error.</summary>
    public void CopyMethod(RunSpec spec)
    {
        Copy(target, spec, "seed", "procedure", "measures", "device");
        Copy(target.Book, spec.Book, "valuation_paths");
        if (AreBothGenerated(spec))
        {
            spec.Scenarios.Count = target.Scenarios.Count;
        }
    }

    /// <summary>It does nothing unless both specs have the block.</summary>
    private static void Copy(IMessage? from, IMessage? to, params string[] fields)
    {
        if (from is null || to is null)
        {
            return;
        }

        foreach (string field in fields)
        {
            from.Descriptor.FindFieldByName(field).CopyTo(from, to);
        }
    }

    /// <summary>The shared annuity, and each product that both specs have.</summary>
    private static IEnumerable<(AnnuitySpec Own, AnnuitySpec Theirs)> Annuities(RunSpec spec, RunSpec other)
    {
        yield return (spec.Annuity, other.Annuity);
        foreach (AnnuitySpec product in spec.Book?.Products ?? [])
        {
            if (other.PlaceOfProduct(product.Name) is >= 0 and var place)
            {
                yield return (product, other.Book.Products[place]);
            }
        }
    }

    private bool AreBothGenerated(RunSpec spec) =>
        spec.Scenarios is { HasCount: true } && target.Scenarios is { HasCount: true };

    private void CopyAmount(RunSpec spec, string atIssue, params string[] atValuation)
    {
        Copy(target.Annuity, spec.Annuity, atIssue);
        Copy(target.Valuation, spec.Valuation, atValuation);
    }

    private void CopyScenarios(RunSpec spec)
    {
        if (!AreBothGenerated(spec))
        {
            ScenariosSpec? scenarios = target.Scenarios?.Clone();
            Copy(spec.Scenarios, scenarios, "horizon");
            spec.Scenarios = scenarios;
        }
    }

    /// <summary>The whole model of the indices, but for what they are expected to earn.</summary>
    private void CopyVolatility(RunSpec spec)
    {
        MarketSpec before = spec.Market.Clone();
        MarketSpec market = spec.Market;
        CopyModel(spec);
        Copy(target.Valuation, spec.Valuation, "regime", "variance");
        Copy(before.Gbm, market.Gbm, "mean_log_return", "drift");
        Copy(before.Heston, market.Heston, "mean_log_return", "drift");
        foreach (
            var (earlier, regime) in (before.RegimeSwitching?.Regimes ?? []).Zip(market.RegimeSwitching?.Regimes ?? [])
        )
        {
            Copy(earlier, regime, "mean_log_return", "drift");
        }

        foreach (var (earlier, index) in before.Indices.Zip(market.Indices))
        {
            Copy(earlier, index, "risk_premium");
        }
    }

    private void CopyModel(RunSpec spec) =>
        Copy(target.Market.Clone(), spec.Market, "gbm", "regime_switching", "heston", "indices");

    /// <summary>Each keeps its place, which is how the policies know it.</summary>
    private void CopyFunds(RunSpec spec)
    {
        if (spec.Funds.Count == 0 || target.Funds.Count == 0)
        {
            Copy(target, spec, "funds");
            return;
        }

        foreach (FundSpec fund in spec.Funds)
        {
            Copy(target.Funds.FirstOrDefault(each => each.Name == fund.Name), fund, "mix", "fee");
        }
    }

    private void CopyToProducts(RunSpec spec, FieldDescriptor field)
    {
        foreach (var (own, theirs) in Annuities(spec, target))
        {
            field.CopyTo(theirs, own);
        }
    }

    private void CopyHedge(RunSpec spec) => Copy(target, spec, "hedge", "greeks");
}
