using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Api.Annuities;

/// <summary>
/// A resolved spec's products in their market: all that turns a policy's row into a model that computes. A spec without
/// <c>book.products</c> has its annuity as its one product.
/// </summary>
public sealed class ProductRange
{
    private readonly DeltaKind delta;
    private readonly Lazy<CapitalMarket> capital;
    private readonly double foldedFundFee;

    public ProductRange(RunSpec spec)
    {
        capital = new(spec.ToCapitalMarket);
        IEnumerable<AnnuitySpec> listed = spec.Book?.Products ?? [];
        Products =
        [
            .. listed
                .Select(own => own.Inheriting(spec.Annuity))
                .DefaultIfEmpty(spec.Annuity.Clone())
                .Select(whole => new AnnuityProduct(whole, spec.Funds, capital)),
        ];
        Market = spec.Market.ToMarket();
        HasSeveralFactors = spec.HasSeveralFactors();
        foldedFundFee = spec.FoldedFundFee();
        delta = spec.Hedge?.Delta == DeltaMethod.FrozenLapse ? DeltaKind.FrozenLapse : DeltaKind.Total;
    }

    public IReadOnlyList<AnnuityProduct> Products { get; }

    /// <inheritdoc cref="MarketMapping.ToMarket"/>
    public Market Market { get; }

    /// <summary>The whole market, with its curve and its funds.</summary>
    public CapitalMarket Capital => capital.Value;

    /// <inheritdoc cref="MarketFactors.HasSeveralFactors"/>
    public bool HasSeveralFactors { get; }

    /// <summary>With one product, a file's codes are only labels, and every policy has that product.</summary>
    public int PlaceOf(BookPolicy policy) => Math.Min(policy.Product, Products.Count - 1);

    public AnnuityProduct ProductOf(BookPolicy policy) => Products[PlaceOf(policy)];

    public PricingModel ModelOf(BookPolicy policy) =>
        new(ProductOf(policy).ContractOf(policy).WithFundFee(foldedFundFee), Market, delta);

    /// <summary>The model itself if it has one factor, and else a rough one that has.</summary>
    public PricingModel OnOneFactor(PricingModel model) => HasSeveralFactors ? Capital.Proxy(model.Contract) : model;
}
