using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Options;
using Nestor.Quant.Strategies;
using Nestor.Risk.Runs;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Admission;

/// <summary>Some memory that a run holds in one service.</summary>
/// <param name="Field">The setting that it grows with.</param>
/// <param name="Advice">What to do to make it smaller.</param>
internal sealed record Demand(string Service, double Bytes, string Field, string Advice)
{
    public bool LoadsTorch { get; init; }
}

/// <summary>
/// What one run holds in memory. The figures are resident bytes, with the copies and the garbage that go with each
/// item, and are fitted to measured peaks. The benchmark's memory group checks them.
/// </summary>
/// <param name="scenarios">Of an annuity run.</param>
/// <param name="trainerThreads">Of the Metamodels service.</param>
internal sealed class MemoryDemands(PlannedRun planned, int scenarios, int trainerThreads)
{
    /// <summary>Its losses with and without the hedge, their halves, and sorted copies.</summary>
    private const double ScenarioBytes = 90;

    private const double PolicyBytes = 600;

    /// <summary>Of each of a policy's funds and Greeks.</summary>
    private const double PolicyFigureBytes = 24;

    /// <summary>Of a number that a trainer is sent, decodes and shuffles.</summary>
    private const double CellNumberBytes = 24;

    /// <summary>The weights, their average and their best, the optimiser's state, and a checkpoint of them all.</summary>
    private const double ParameterBytes = 320;

    /// <summary>The factors that a delta surface's cross-validation tries, most of which are garbage at once.</summary>
    private const double SurfaceFitBytes = 70e6;

    // Of one unit at one date, for a part of a batch.
    private const double LstmUnitBytes = 1100;
    private const double RnnUnitBytes = 400;

    /// <summary>Of one date of an episode with one instrument.</summary>
    private const double EpisodeDateBytes = 56;

    /// <summary>Of one decision in PPO's batch, with its gradients.</summary>
    private const double DecisionBytes = 300;

    private readonly RunSpec spec = planned.Spec;

    public IEnumerable<Demand> All
    {
        get
        {
            if (spec.Options is not null)
            {
                return OfOptions();
            }

            return spec.Annuity is null ? [] : [.. OfResults(), .. OfMetamodel(), .. OfPolicy()];
        }
    }

    private Book Book => planned.Book ?? Book.OfOne(spec.Annuity);

    private ReturnRows Rows => spec.ReturnsRead(Book.Horizon);

    private IEnumerable<Demand> OfOptions()
    {
        if (Allocation.Of(spec) is not { } allocation)
        {
            yield break;
        }

        string field = spec.Scenarios is null ? "procedure" : "scenarios.count";
        const string Advice = "use fewer scenarios, or a smaller budget";
        yield return new(
            Peers.Risk,
            ScenarioBytes * Math.Max(allocation.Simulated, allocation.Measured),
            field,
            Advice
        );
        if (spec.Procedure.IsLocal() || spec.Procedure.SingleStage is not null)
        {
            double features = StateFeatures.Kinds(spec.ToPortfolio()).Length;
            yield return new(Peers.Metamodels, 2 * sizeof(double) * features * allocation.Simulated, field, Advice)
            {
                LoadsTorch = spec.Procedure.SingleStage is not null,
            };
        }
    }

    private IEnumerable<Demand> OfResults()
    {
        const string Fewer = "use fewer scenarios";
        string field = spec.Scenarios is { HasCount: false } ? "scenarios" : "scenarios.count";
        yield return new(Peers.Risk, ScenarioBytes * scenarios, field, Fewer);
        if (spec.Reserve is not null)
        {
            double years = (double)Rows.Periods / spec.Annuity.Period.PerYear();
            int accounts = 1 + (spec.Book?.Products.Count ?? 1);
            yield return new(Peers.Risk, sizeof(double) * years * accounts * scenarios, field, Fewer);
        }

        int figures = spec.Funds.Count + new AnnuityRun(spec).ValuationGreeks.Factors.Count;
        double ofPolicy = PolicyBytes + (PolicyFigureBytes * figures);
        yield return new(
            Peers.Risk,
            ofPolicy * Book.Count,
            "book",
            "group the policies into fewer rows, or split the book"
        );
    }

    private IEnumerable<Demand> OfMetamodel()
    {
        if (scenarios == 0 || spec.Procedure.Staged() is not { Metamodel: { } metamodel } staged)
        {
            yield break;
        }

        string path = spec.MetamodelPath();
        string procedure = path[..path.LastIndexOf('.')];
        if (metamodel is { Kind: MetamodelKind.GreekSurface, HasModel: false })
        {
            double numbers =
                (double)GreekSurfacePilot.PlannedFor(staged).Cells * CellLabeller.CellLength(spec.ToSurfaceLayout());
            yield return new(
                Peers.Metamodels,
                CellNumberBytes * numbers,
                $"{procedure}.pilot_states",
                "give fewer states"
            );
        }

        if (metamodel is { Kind: MetamodelKind.DeltaSurface, HasModel: false })
        {
            yield return new(Peers.Metamodels, SurfaceFitBytes, path, "use a stored model");
        }

        if (metamodel.HasModel || metamodel.Kind.IsSurface())
        {
            yield break;
        }

        double returns = (double)Math.Min(scenarios, staged.PilotScenarios) * Rows.Length;
        yield return new(Peers.Metamodels, 1.5 * sizeof(float) * returns, $"{procedure}.pilot_scenarios", "give fewer");
        if (metamodel.ToNetworkShape(Rows) is { } shape)
        {
            const string Smaller = "use fewer or smaller layers";
            int parts = Math.Clamp(metamodel.Optimizer.BatchSize / RecurrentPass.MostScenarios, 1, trainerThreads);
            double unitDates = (double)shape.Recurrent.Sum() * shape.Periods * parts;
            double ofUnit = shape.Cell == RecurrentCell.Lstm ? LstmUnitBytes : RnnUnitBytes;
            yield return new(Peers.Metamodels, ParameterBytes * shape.Parameters, $"{path}.dense", Smaller)
            {
                LoadsTorch = true,
            };
            yield return new(Peers.Metamodels, ofUnit * unitDates, $"{path}.recurrent", Smaller);
        }
    }

    private IEnumerable<Demand> OfPolicy()
    {
        if (!spec.Hedge.HasRule())
        {
            yield break;
        }

        int instruments = spec.HedgeInstruments();
        double dates = (double)EpisodeRules.ForBand(spec, Rows.Periods) * Rows.Periods;
        double width = (double)Situation.ColumnsFor(instruments) / Situation.ColumnsFor(instruments: 1);
        yield return new(
            Peers.Hedging,
            EpisodeDateBytes * width * dates,
            "hedge.strategy",
            "set scenarios.horizon, or use a delta hedge"
        );
        if (spec.Hedge.TrainsAgent())
        {
            // Deep hedging takes its batch a part at a time.
            double decisions = spec.Hedge.Strategy.IsPpo()
                ? (double)spec.Hedge.Training.Batch * Rows.Periods * instruments
                : 0;
            yield return new(Peers.Hedging, DecisionBytes * decisions, "hedge.training.batch", "give a smaller batch")
            {
                LoadsTorch = true,
            };
        }
    }
}
