using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Metamodels.Predictions;
using Nestor.Quant.Retirement;

namespace Nestor.Metamodels.Retirement;

/// <summary>A network of retirement plans, ready to give probabilities.</summary>
internal sealed class PlanPredictor(Model model, Weights weights) : IRowPredictor
{
    private readonly PlanNetwork network = model.ToPlanNetwork(weights);

    public Model Model => model;

    private RetirementSpec Client => model.Spec.Retirement;

    public Prediction[] Predict(IReadOnlyList<PredictionRow> rows)
    {
        Prediction[] answers = [.. rows.Select(Check)];
        int[] sound = [.. Enumerable.Range(0, rows.Count).Where(i => !answers[i].HasError)];
        Plan[] plans = [.. sound.Select(i => rows[i].Plan.Filled(Client).ToPlan())];
        foreach (var (i, plan, probability) in sound.Zip(plans, network.Predict(plans)))
        {
            answers[i].Probability = probability;
            if (network.Space.Extrapolation(plan) is { } outside)
            {
                answers[i].Extrapolation = outside;
            }
        }

        return answers;
    }

    public WhatIf Explore(PlanChoices choices) =>
        RetirementRules.Faults(Client, choices, "plan.") is { Count: > 0 } faults
            ? throw FaultStatus.ToException(faults)
            : network.Explore(choices.Filled(Client).ToPlan());

    private Prediction Check(PredictionRow row) =>
        row.Id.Length > RowRules.MostId ? new Prediction { Error = RowRules.LongId }
        : row.Plan is null || row.Returns.Count + row.Regimes.Count > 0
            ? new Prediction { Id = row.Id, Error = "plan: this model takes a retirement plan, and no returns" }
        : RetirementRules.Faults(Client, row.Plan, "plan.") is [var fault, ..]
            ? new Prediction { Id = row.Id, Error = $"{fault}" }
        : new Prediction { Id = row.Id };
}
