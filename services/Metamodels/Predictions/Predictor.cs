using Nestor.Api.Specs;
using Nestor.Learning;
using Nestor.Metamodels.Registry;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Valuation;

namespace Nestor.Metamodels.Predictions;

/// <summary>A model that reads scenarios, ready to give losses.</summary>
internal sealed class Predictor : IRowPredictor
{
    private readonly ReturnRows read;
    private readonly PricingModel? pricing;
    private readonly DeltaSurface? surface;
    private readonly IReturnModel? onReturns;

    public Predictor(Model model, Weights weights, DeviceChoice device)
    {
        Model = model;
        read = model.ReturnsRead();
        if (model.Kind == MetamodelKind.DeltaSurface)
        {
            pricing = model.Spec.ToPricingModel();
            surface = DeltaSurface.From(pricing, weights);
            return;
        }

        onReturns = model.Spec.Procedure.Metamodel()!.ToNetworkShape(read) is { } shape
            ? new Network(shape, weights, device)
            : new PolynomialRegression(weights, model.Kind.Degree());
    }

    public Model Model { get; }

    public double[] Predict(ScenarioBlock block)
    {
        if (onReturns is not null)
        {
            return onReturns.Predict(block.ReturnsFor(Model.Spec));
        }

        return new OuterProjection(pricing!, surface).Losses(block, Model.Spec.Hedge.Cost).Losses();
    }

    public Prediction[] Predict(IReadOnlyList<PredictionRow> rows)
    {
        var answers = new Prediction[rows.Count];
        float[] returns = new float[rows.Count * read.Length];
        List<int> sound = [];
        foreach (var (i, row) in rows.Index())
        {
            var own = new ArraySegment<float>(returns, sound.Count * read.Length, read.Length);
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
                : onReturns?.Predict(returns.AsSpan(0, sound.Count * read.Length)) ?? Project(rows, [.. sound]);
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
        using var block = ScenarioBlock.Observe(pricing!.Market, places, read.Periods, i => new ObservedScenario(
            rows[i].Returns.Select(x => 1.0 + x).ToArray(),
            rows[i].Regimes.Select(regime => (byte)regime).ToArray()
        ));
        return Predict(block);
    }
}
