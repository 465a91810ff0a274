using Nestor.Api.Specs;

namespace Nestor.Metamodels.Registry;

/// <summary>The arrays that the model of a resolved spec has.</summary>
internal static class ModelLayout
{
    public static int Degree(this MetamodelKind regression) => regression == MetamodelKind.Quadratic ? 2 : 1;

    public static IEnumerable<(string Name, int[] Shape)> Arrays(RunSpec spec)
    {
        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        return metamodel.Kind == MetamodelKind.DeltaSurface ? [(DeltaSurface.Deltas, spec.ToSurfaceBasis().Shape), (DeltaSurface.Values, spec.ToSurfaceBasis().Shape)] :
        [
            .. metamodel.ToNetworkShape(spec.Annuity.Term)?.Arrays() ?? [(PolynomialRegression.Slopes, [1, metamodel.Kind.Degree() * spec.Annuity.Term]), (PolynomialRegression.Intercept, [1])],
            .. Standardisation.Names.Select(name => (name, (int[])[1])),
        ];
    }

    /// <summary>Those that a loss depends on.</summary>
    public static long Parameters(RunSpec spec) => spec.Procedure.Metamodel() switch
    {
        { Kind: MetamodelKind.DeltaSurface } => spec.ToSurfaceBasis().Size,
        var metamodel => metamodel!.ToNetworkShape(spec.Annuity.Term)?.Parameters ?? (metamodel!.Kind.Degree() * spec.Annuity.Term) + 1,
    };
}
