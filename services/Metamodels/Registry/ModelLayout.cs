using Nestor.Api.Specs;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Retirement;
using Nestor.Quant.Strategies;

namespace Nestor.Metamodels.Registry;

/// <summary>The arrays that the model of a resolved spec has.</summary>
internal static class ModelLayout
{
    public static int Degree(this MetamodelKind regression) => regression == MetamodelKind.Quadratic ? 2 : 1;

    /// <param name="weights">A policy that was given a stored surface has its sizes only there, as has a stored book.</param>
    public static IEnumerable<(string Name, int[] Shape)> Arrays(Model model, Weights weights)
    {
        RunSpec spec = model.Spec;
        if (spec.Retirement is not null)
        {
            return LogisticNetwork.Arrays(spec.Retirement.Metamodel.Widths());
        }

        if (spec.Hedge.HasRule())
        {
            int[] splines = weights.GetValueOrDefault(StoredStrategy.SurfacePrefix + DeltaSurface.Deltas)?.Shape
                is [>= 4 and <= 64 and var time, >= 4 and <= 64 and var fund, _]
                ? [time, fund]
                : [4, 4];
            return StoredStrategy.Arrays(
                spec.ToPolicyShape(),
                spec.Procedure.Exact is null && !spec.HedgesAsBook()
                    ? new SurfaceBasis(spec.ToPricingModel(), splines[0], splines[1]).Shape
                    : null
            );
        }

        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        if (metamodel.Kind == MetamodelKind.DeltaSurface)
        {
            return
            [
                (DeltaSurface.Deltas, spec.ToSurfaceBasis().Shape),
                (DeltaSurface.Values, spec.ToSurfaceBasis().Shape),
            ];
        }

        if (metamodel.Kind == MetamodelKind.GreekSurface)
        {
            SurfaceLayout layout = spec.ToSurfaceLayout();
            int policies = weights.GetValueOrDefault(StoredBook.Policies)?.Shape
                is [> 0 and <= SurfaceProjection.FreshPolicies and var count, _]
                ? count
                : 1;
            return [.. GreekSurface.Arrays(layout), .. StoredBook.Arrays(layout, policies)];
        }

        (string, int[])[] ofRegression =
        [
            (PolynomialRegression.Slopes, [1, metamodel.Kind.Degree() * model.ReturnsRead().Length]),
            (PolynomialRegression.Intercept, [1]),
        ];
        return
        [
            .. metamodel.ToNetworkShape(model.ReturnsRead())?.Arrays() ?? ofRegression,
            .. Standardisation.Names.Select(name => (name, (int[])[1])),
        ];
    }

    /// <summary>Those that a loss depends on.</summary>
    public static long Parameters(Model model)
    {
        RunSpec spec = model.Spec;
        return spec.Procedure.Metamodel() switch
        {
            _ when spec.Retirement is not null => LogisticNetwork.CountFor(spec.Retirement.Metamodel.Widths()),
            _ when spec.Hedge.HasRule() => spec.PolicyParameters(),
            { Kind: MetamodelKind.DeltaSurface } => spec.ToSurfaceBasis().Size,
            { Kind: MetamodelKind.GreekSurface } => GreekSurface
                .Arrays(spec.ToSurfaceLayout())
                .Sum(array => array.Shape[0] * array.Shape[1]),
            var metamodel => metamodel!.ToNetworkShape(model.ReturnsRead())?.Parameters
                ?? (metamodel!.Kind.Degree() * model.ReturnsRead().Length) + 1,
        };
    }
}
