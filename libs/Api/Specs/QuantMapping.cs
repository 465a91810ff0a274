using Nestor.Api.Annuities;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Measures;
using Nestor.Quant.Metamodels;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Valuation;

namespace Nestor.Api.Specs;

/// <summary>Turns the parts of a <see cref="ResolvedSpec"/> into the objects that compute.</summary>
public static class QuantMapping
{
    /// <summary>The model of a spec of one contract.</summary>
    public static PricingModel ToPricingModel(this RunSpec spec) =>
        new ProductRange(spec).ModelOf(Book.OfOne(spec.Annuity).Policies[0]);

    public static SurfaceBasis ToSurfaceBasis(this RunSpec spec) =>
        new(spec.ToPricingModel(), spec.Procedure.Metamodel()!.TimeSplines, spec.Procedure.Metamodel()!.FundSplines);

    public static SurfaceLayout ToSurfaceLayout(this RunSpec spec) =>
        new(spec.ToCapitalMarket(), spec.Market.ToMarket(), [.. spec.KeyRates()]);

    /// <summary>Null for a kind that is not a network.</summary>
    public static NetworkShape? ToNetworkShape(this MetamodelSpec metamodel, ReturnRows rows) =>
        !metamodel.Kind.IsNetwork()
            ? null
            : new(
                rows.Periods,
                metamodel.Kind == MetamodelKind.Rnn ? RecurrentCell.Tanh : RecurrentCell.Lstm,
                [.. metamodel.Recurrent],
                [.. metamodel.Dense]
            )
            {
                Channels = rows.Channels,
            };

    /// <summary>The losses that the measures depend on; null if one of them needs all.</summary>
    public static TailRegion? ToTailRegion(this IList<MeasureSpec> measures) =>
        measures.All(NeedsOnlyTail)
            ? new TailRegion(measures.Min(Level), measures.Min(Threshold) ?? double.MaxValue)
            : null;

    public static bool NeedsOnlyTail(this MeasureSpec measure) =>
        measure.HasVar || measure.HasCvar || measure.HasExceedance || measure.HasMeanExcess;

    public static RiskMeasure ToRiskMeasure(this MeasureSpec measure) =>
        measure.KindCase switch
        {
            MeasureSpec.KindOneofCase.Var => new ValueAtRisk(measure.Var),
            MeasureSpec.KindOneofCase.Cvar => new ConditionalValueAtRisk(measure.Cvar),
            MeasureSpec.KindOneofCase.Exceedance => new Exceedance(measure.Exceedance),
            MeasureSpec.KindOneofCase.MeanExcess => new MeanExcess(measure.MeanExcess),
            MeasureSpec.KindOneofCase.TrackingError => new TrackingError(measure.TrackingError),
            MeasureSpec.KindOneofCase.Mean => new MeanLoss(),
            MeasureSpec.KindOneofCase.Sd => new StandardDeviation(),
            _ => throw new ArgumentException("The measure has no kind.", nameof(measure)),
        };

    public static double? Level(this MeasureSpec measure) =>
        measure.HasVar ? measure.Var
        : measure.HasCvar ? measure.Cvar
        : null;

    public static double? Threshold(this MeasureSpec measure) =>
        measure.HasExceedance ? measure.Exceedance
        : measure.HasMeanExcess ? measure.MeanExcess
        : measure.HasTrackingError ? measure.TrackingError
        : null;
}
