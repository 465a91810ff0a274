using Nestor.Api.Specs;
using Nestor.Learning;
using Nestor.Metamodels.Registry;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Valuation;

namespace Nestor.Metamodels.Predictions;

/// <summary>An annuity's model of any kind, ready to give losses.</summary>
internal sealed class Predictor : IRowPredictor
{
    private readonly PricingModel pricing;
    private readonly DeltaSurface? surface;
    private readonly IReturnModel? onReturns;

    public Predictor(Model model, Weights weights, DeviceChoice device)
    {
        Model = model;
        pricing = model.Spec.ToPricingModel();
        surface = model.Kind == MetamodelKind.DeltaSurface ? DeltaSurface.From(pricing, weights) : null;
        onReturns =
            surface is not null ? null
            : model.Spec.Procedure.Metamodel()!.ToNetworkShape(Periods) is { } shape
                ? new Network(shape, weights, device)
            : new PolynomialRegression(weights, model.Kind.Degree());
    }

    public Model Model { get; }

    private int Periods => pricing.Contract.Term;

    public double[] Predict(ScenarioBlock block)
    {
        if (onReturns is not null)
        {
            return onReturns.Predict(block.Returns());
        }

        return new OuterProjection(pricing, surface).Losses(block, Model.Spec.Hedge.Cost).Losses();
    }

    public Prediction[] Predict(IReadOnlyList<PredictionRow> rows)
    {
        var answers = new Prediction[rows.Count];
        float[] returns = new float[rows.Count * Periods];
        List<int> sound = [];
        foreach (var (i, row) in rows.Index())
        {
            var own = new ArraySegment<float>(returns, sound.Count * Periods, Periods);
            answers[i] = new Prediction { Id = row.Id.Length <= RowRules.MostId ? row.Id : "" };
            if (RowRules.Read(row, own) is { } fault)
            {
                answers[i].Error = fault;
                continue;
            }

            sound.Add(i);
            if (Model.Data.Extrapolation(own) is { } outside)
            {
                answers[i].Extrapolation = outside;
            }
        }

        double[] losses =
            sound.Count == 0
                ? []
                : onReturns?.Predict(returns.AsSpan(0, sound.Count * Periods)) ?? Project(rows, [.. sound]);
        foreach (var (i, loss) in sound.Zip(losses))
        {
            answers[i].Loss = loss;
            if (!double.IsFinite(loss))
            {
                answers[i].Error = "the loss is too large to compute";
            }
        }

        return answers;
    }

    private double[] Project(IReadOnlyList<PredictionRow> rows, int[] places)
    {
        using var block = ScenarioBlock.Observe(pricing.Market, places, Periods, i => new ObservedScenario(
            rows[i].Returns.Select(x => 1.0 + x).ToArray(),
            rows[i].Regimes.Select(regime => (byte)regime).ToArray()
        ));
        return Predict(block);
    }
}
