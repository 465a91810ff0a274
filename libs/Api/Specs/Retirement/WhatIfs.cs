using Nestor.Quant.Retirement;

namespace Nestor.Api.Specs;

/// <summary>A network's answers, as users get them.</summary>
public static class WhatIfs
{
    /// <summary>How a plan lies outside what a network was trained on; null if it does not.</summary>
    public static string? Extrapolation(this PlanSpace space, Plan plan)
    {
        Plan inside = space.Nearest(plan);
        string?[] gaps =
        [
            inside.RetirementAge == plan.RetirementAge
                ? null
                : $"the retirement age is {plan.RetirementAge}, "
                    + $"and training saw {space.EarliestAge} to {space.LatestAge}",
            inside.ExpenseRatio == plan.ExpenseRatio
                ? null
                : $"the expense ratio is {plan.ExpenseRatio}, "
                    + $"and training saw {space.LeastExpense} to {space.MostExpense}",
        ];
        return inside == plan ? null : string.Join("; ", gaps.OfType<string>());
    }

    public static WhatIf Explore(this PlanNetwork network, Plan plan)
    {
        var found = new WhatIf
        {
            Probability = network.Predict(plan)[0],
            Curves = { RetirementMapping.Inputs.Select(Curve) },
        };
        if (network.Space.Extrapolation(plan) is { } outside)
        {
            found.Extrapolation = outside;
        }

        return found;

        WhatIfCurve Curve(string name, int input)
        {
            double[] values = network.Space.Steps(input);
            Plan[] plans = [.. values.Select(value => plan.With(input, value))];
            return new WhatIfCurve
            {
                Input = name,
                Values = { values },
                Probabilities = { network.Predict(plans) },
                Extrapolated = !network.Space.Holds(plans[0]),
            };
        }
    }
}
