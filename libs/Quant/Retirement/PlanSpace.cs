using Nestor.Quant.Draws;

namespace Nestor.Quant.Retirement;

/// <summary>The plans that a network is trained on: these ages and expense ratios, with any mixes.</summary>
public sealed record PlanSpace(int EarliestAge, int LatestAge, double LeastExpense, double MostExpense)
{
    /// <summary>Uniform, with the mixes in tenths.</summary>
    public Plan[] Draw(int count, ulong seed)
    {
        var random = new KeyedRandom(seed, Purpose.RandomPlans);
        Mix NextMix() => Mix.Tenths[random.Below(Mix.Tenths.Count)];
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => new Plan(
                    EarliestAge + random.Below(LatestAge - EarliestAge + 1),
                    double.Lerp(LeastExpense, MostExpense, random.Uniform()),
                    NextMix(),
                    NextMix()
                )),
        ];
    }

    public Plan Nearest(Plan plan) =>
        plan with
        {
            RetirementAge = Math.Clamp(plan.RetirementAge, EarliestAge, LatestAge),
            ExpenseRatio = Math.Clamp(plan.ExpenseRatio, LeastExpense, MostExpense),
        };

    public bool Holds(Plan plan) => Nearest(plan) == plan;

    /// <summary>The values of an input at which to draw its curve.</summary>
    public double[] Steps(int input) =>
        input switch
        {
            0 => [.. Enumerable.Range(EarliestAge, LatestAge - EarliestAge + 1).Select(age => (double)age)],
            1 =>
            [
                .. Enumerable
                    .Range(0, 26)
                    .Select(i =>
                        Math.Clamp(
                            Math.Round(double.Lerp(LeastExpense, MostExpense, i / 25.0), 9),
                            LeastExpense,
                            MostExpense
                        )
                    )
                    .Distinct(),
            ],
            _ => [.. Enumerable.Range(0, 21).Select(i => i / 20.0)],
        };

    /// <summary>A network's inputs, each from −1 to 1 within the space.</summary>
    public float[] Scale(ReadOnlySpan<Plan> plans)
    {
        float[] inputs = new float[plans.Length * Plan.Inputs];
        for (int i = 0; i < plans.Length; i++)
        {
            var (age, expense, working, retired) = plans[i];
            ReadOnlySpan<double> places =
            [
                Place(age, EarliestAge, LatestAge),
                Place(expense, LeastExpense, MostExpense),
                working.Cash,
                working.Bonds,
                working.SmallStocks,
                working.LargeStocks,
                retired.Cash,
                retired.Bonds,
                retired.SmallStocks,
                retired.LargeStocks,
            ];
            for (int input = 0; input < Plan.Inputs; input++)
            {
                inputs[(i * Plan.Inputs) + input] = (float)((2 * places[input]) - 1);
            }
        }

        return inputs;

        static double Place(double value, double low, double high) => high > low ? (value - low) / (high - low) : 0.5;
    }
}
