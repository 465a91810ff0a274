namespace Nestor.Api.Specs;

/// <summary>Checks the request for a fair fee.</summary>
internal static class SolveRules
{
    public static void Resolve(RunSpec spec, Findings findings)
    {
        if (spec.Solve is not { } solve)
        {
            return;
        }

        if (findings.Check("solve.fee", solve.Fee != Fee.Unspecified, "is required: net_fee or rider_fee"))
        {
            findings.Choice("solve.fee", solve.Fee);
        }

        findings.Check(
            "solve.fee",
            solve.Fee != Fee.RiderFee || spec.Hedge?.Delta != DeltaMethod.FrozenLapse,
            "a rider fee cannot be used with hedge.delta: frozen_lapse; leave that out"
        );
        string[] products = [.. spec.Book?.Products.Select(product => product.Name) ?? []];
        if (solve.HasProduct && findings.Check("solve.product", products.Length > 0, "needs book.products"))
        {
            findings.Known("solve.product", solve.Product, products, "product");
        }
    }
}
