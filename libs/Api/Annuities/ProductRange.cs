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

    public ProductRange(RunSpec spec)
    {
        IEnumerable<AnnuitySpec> listed = spec.Book?.Products ?? [];
        Products =
        [
            .. listed
                .Select(own => own.Inheriting(spec.Annuity))
                .DefaultIfEmpty(spec.Annuity.Clone())
                .Select(whole => new AnnuityProduct(whole)),
        ];
        Market = spec.Market.ToMarket();
        delta = spec.Hedge.Delta == DeltaMethod.FrozenLapse ? DeltaKind.FrozenLapse : DeltaKind.Total;
    }

    public IReadOnlyList<AnnuityProduct> Products { get; }

    public Market Market { get; }

    /// <summary>With one product, a file's codes are only labels, and every policy has that product.</summary>
    public int PlaceOf(BookPolicy policy) => Math.Min(policy.Product, Products.Count - 1);

    public AnnuityProduct ProductOf(BookPolicy policy) => Products[PlaceOf(policy)];

    public PricingModel ModelOf(BookPolicy policy) => new(ProductOf(policy).ContractOf(policy), Market, delta);
}
