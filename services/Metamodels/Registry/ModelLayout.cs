using Nestor.Api.Specs;
using Nestor.Quant.Retirement;
using Nestor.Quant.Strategies;

namespace Nestor.Metamodels.Registry;

/// <summary>The arrays that the model of a resolved spec has.</summary>
internal static class ModelLayout
{
    public static int Degree(this MetamodelKind regression) => regression == MetamodelKind.Quadratic ? 2 : 1;

    /// <param name="weights">A policy that was given a stored surface has its sizes only there.</param>
    public static IEnumerable<(string Name, int[] Shape)> Arrays(RunSpec spec, Weights weights)
    {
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
                spec.Hedge.ToPolicyShape(),
                spec.Procedure.Exact is null
                    ? new SurfaceBasis(spec.ToPricingModel(), splines[0], splines[1]).Shape
                    : null
            );
        }

        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        return metamodel.Kind == MetamodelKind.DeltaSurface
            ? [(DeltaSurface.Deltas, spec.ToSurfaceBasis().Shape), (DeltaSurface.Values, spec.ToSurfaceBasis().Shape)]
            :
            [
                .. metamodel.ToNetworkShape(spec.Annuity.Term)?.Arrays()
                    ??
                    [
                        (PolynomialRegression.Slopes, [1, metamodel.Kind.Degree() * spec.Annuity.Term]),
                        (PolynomialRegression.Intercept, [1]),
                    ],
                .. Standardisation.Names.Select(name => (name, (int[])[1])),
            ];
    }

    /// <summary>Those that a loss depends on.</summary>
    public static long Parameters(RunSpec spec) =>
        spec.Procedure.Metamodel() switch
        {
            _ when spec.Retirement is not null => LogisticNetwork.CountFor(spec.Retirement.Metamodel.Widths()),
            _ when spec.Hedge.HasRule() => spec.Hedge.Parameters(),
            { Kind: MetamodelKind.DeltaSurface } => spec.ToSurfaceBasis().Size,
            var metamodel => metamodel!.ToNetworkShape(spec.Annuity.Term)?.Parameters
                ?? (metamodel!.Kind.Degree() * spec.Annuity.Term) + 1,
        };
}
