using Nestor.Api.Specs;
using Nestor.Quant.Accounts;
using Nestor.Quant.Contracts;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;
using Nestor.Quant.Projection;
using Nestor.Quant.Valuation;

namespace Nestor.Api.Annuities;

/// <summary>
/// A run of a book or of one contract, resolved. Every choice that depends on which of the two it is, is made here, so
/// that one pipeline and one kind of worker serve both. It is immutable.
/// </summary>
public sealed class AnnuityRun
{
    /// <summary>The CVaRs that are shared out among a book's policies.</summary>
    private const int MostTails = 4;

    /// <param name="resolved">With its procedure chosen, which for a book needs the file.</param>
    public AnnuityRun(RunSpec resolved)
    {
        RunSpec spec = resolved.Clone();
        Spec = spec;
        Products = new ProductRange(spec);
        IsBook = spec.Book is not null;
        IsHedged = spec.Hedge.Strategy != HedgeStrategy.None;
        Instruments = IsHedged ? InstrumentsOf(spec) : [];
        Horizon = spec.HasHorizon() ? spec.Scenarios!.Horizon : null;
        ValuationGreeks = spec.Greeks is { } greeks
            ? new GreekSet(Products.Capital, greeks.KeyRates, greeks.Vega)
            : GreekSet.None;
        HasScenarios = spec.Scenarios is not null;
        DirectValuer = Valuer.Of(spec.Procedure.Staged() is null ? spec.Procedure : spec.FullSimulation());
        Valuation = ValuationOf(spec);
        ValuationAudit = Valuation is not null && spec.Audit == AuditMethod.Exact ? new Valuer.Grid() : null;
        IEnumerable<RiskMeasure> measures = IsBook ? spec.Measures.Select(QuantMapping.ToRiskMeasure) : [];
        AllocatedTails = [.. measures.OfType<ConditionalValueAtRisk>().Distinct().Take(MostTails)];
    }

    /// <summary>Its own copy of the spec, as shards and the trainers are sent it.</summary>
    public RunSpec Spec { get; }

    public ProductRange Products { get; }

    public Market Market => Products.Market;

    /// <summary>Whether its policies come from a file, and its result has figures by product and policy.</summary>
    public bool IsBook { get; }

    public bool IsHedged { get; }

    /// <summary>What the hedge holds: each index, and then a bond for each key rate. Empty for no hedge.</summary>
    public IReadOnlyList<HedgeInstrument> Instruments { get; }

    /// <summary>The date at which the cash flows stop and the liability is added; null for none.</summary>
    public int? Horizon { get; }

    /// <inheritdoc cref="MarketFactors.HasSeveralFactors"/>
    public bool HasSeveralFactors => Products.HasSeveralFactors;

    /// <summary>What a valuation gives beside the liability and the sum of its deltas.</summary>
    public GreekSet ValuationGreeks { get; }

    /// <summary>Drawing one step of all the market's factors takes as long as so many path steps.</summary>
    public double DrawingWork => 1 + Spec.Market.IndexNames().Length + (0.2 * Spec.Funds.Count);

    /// <summary>How many figures a worker holds for each date of a scenario, beside a market of one index.</summary>
    public int Width =>
        HasSeveralFactors
            ? Math.Max(Spec.Market.IndexNames().Length + Spec.Funds.Count + (3 * Instruments.Count), 2)
            : 1;

    public bool HasScenarios { get; }

    /// <summary>The valuer of the scenarios, or the one that a metamodel stands in for.</summary>
    public Valuer DirectValuer { get; }

    /// <summary>The valuer of today's liability; null if that is not asked for.</summary>
    public Valuer? Valuation { get; }

    /// <summary>What that is checked against; null for nothing.</summary>
    public Valuer? ValuationAudit { get; }

    /// <summary>The measures whose tails are shared out among the policies.</summary>
    public IReadOnlyList<ConditionalValueAtRisk> AllocatedTails { get; }

    /// <summary>What is kept beside the losses of every scenario; null for nothing.</summary>
    public AccountsWanted? Accounts =>
        Spec is { CashFlows: null, Reserve: null }
            ? null
            : new AccountsWanted { CashFlows = Spec.CashFlows is not null, Reserve = Spec.Reserve is not null };

    /// <summary>The book of a spec that has no file of policies; null for one that has.</summary>
    public Book? OwnBook => IsBook ? null : Book.OfOne(Spec.Annuity);

    /// <summary>The length of a book's scenarios.</summary>
    public int PeriodsOf(Book book) => Math.Min(book.Horizon, Horizon ?? book.Horizon);

    public YearEnds YearEndsOf(int periods) => new(periods, Spec.Annuity.Period.PerYear());

    /// <summary>Where in time a Greek surface is simulated.</summary>
    /// <param name="periods">The length of the scenarios.</param>
    /// <param name="hasHorizon">Whether some policy runs past their end.</param>
    public PilotDates DatesOf(int periods, bool hasHorizon) =>
        new(Spec.Annuity.Period.PerYear(), periods, IsHedged, hasHorizon);

    /// <inheritdoc cref="DatesOf(int, bool)"/>
    public CheckedDates DatesOf(int periods, SurfaceCheck check) =>
        new(DatesOf(periods, check.HasHorizon), check.Spacing, check.FirstChance);

    /// <summary>
    /// Whether a valuation by this valuer runs on the whole market's paths, which policies can share.
    /// </summary>
    public bool SharesPaths(Valuer valuer) =>
        valuer is Valuer.MonteCarlo && (HasSeveralFactors || Spec.Greeks is not null);

    /// <summary>The sensitivities that the instruments follow, in their order.</summary>
    public GreekSet HedgeGreeks() =>
        new(Products.Capital, [.. Instruments.OfType<ZeroCouponBond>().Select(bond => bond.Years)], vega: false);

    /// <summary>The state at which a policy is valued, and the model whose balance runs through that state.</summary>
    public (PricingModel Model, ValuationPoint Point) ValuedAt(BookPolicy policy)
    {
        PricingModel model = Products.ModelOf(policy);
        if (Spec.Valuation is not { } at)
        {
            return (model, model.Today);
        }

        Annuity contract = at.HasBalance
            ? model.Contract.WithBalanceAt(at.Period, at.Balance / at.Guarantee)
            : model.Contract;
        MarketState market = at switch
        {
            { HasRegime: true } => at.Regime - 1,
            { HasVariance: true } => at.Variance,
            _ => Market.PriorState(at.Period),
        };
        PolicyState state = contract.StateAt(at.Period, at.Fund, at.Guarantee);
        return (model with { Contract = contract }, new ValuationPoint(at.Period, state, market));
    }

    private static IReadOnlyList<HedgeInstrument> InstrumentsOf(RunSpec spec)
    {
        HedgeSpec hedge = spec.Hedge;
        if (!spec.HasSeveralFactors())
        {
            return EquityIndex.Alone(hedge.Cost);
        }

        int perYear = spec.Annuity.Period.PerYear();
        IEnumerable<double> keyRates = spec.HedgesRho() ? spec.KeyRates() : [];
        return
        [
            .. spec
                .Market.IndexNames()
                .Select((name, place) => new EquityIndex(new RiskFactor(name), place, hedge.Cost)),
            .. keyRates.Select(years => new ZeroCouponBond(years, (int)Math.Round(years * perYear), hedge.BondCost)),
        ];
    }

    /// <summary>Greeks always come from inner paths, since the grid has no rho or vega.</summary>
    private static Valuer? ValuationOf(RunSpec spec)
    {
        if (spec.Book is not null)
        {
            return spec.Procedure.Exact is not null && spec.Greeks is null
                ? new Valuer.Grid()
                : Valuer.Of(Procedures.Standard(spec.Book.ValuationPaths, spec.Procedure.BookSampling()));
        }

        if (spec.Valuation is null)
        {
            return null;
        }

        if (spec.Procedure.Exact is not null && spec.Greeks is not null)
        {
            return Valuer.Of(Procedures.Standard(Procedures.ValuationPaths));
        }

        return spec.Procedure.Staged() is { } staged
            ? Valuer.Of(Procedures.Standard(Procedures.ValuationPaths, staged.Sampling))
            : Valuer.Of(spec.Procedure);
    }
}
