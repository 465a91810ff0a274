namespace Nestor.Quant.Retirement;

/// <summary>A network that has learnt the chance that each of a client's plans lasts.</summary>
public sealed record PlanNetwork(PlanSpace Space, LogisticNetwork Network)
{
    public double[] Predict(params ReadOnlySpan<Plan> plans) => Network.Predict(Space.Scale(plans));

    /// <summary>
    /// A plan with every pair of these mixes, likeliest first. One outside the space is ranked as the nearest inside
    /// is.
    /// </summary>
    public IEnumerable<(Plan Plan, double Probability)> Rank(
        Plan plan,
        IReadOnlyList<Mix> working,
        IReadOnlyList<Mix> retired,
        int count
    )
    {
        Plan inside = Space.Nearest(plan);
        double[] predicted =
        [
            .. working.SelectMany(before =>
                Predict([.. retired.Select(after => inside with { Working = before, Retired = after })])
            ),
        ];
        return
        [
            .. Enumerable
                .Range(0, predicted.Length)
                .OrderByDescending(i => predicted[i])
                .Take(count)
                .Select(i =>
                    (
                        plan with
                        {
                            Working = working[i / retired.Count],
                            Retired = retired[i % retired.Count],
                        },
                        predicted[i]
                    )
                ),
        ];
    }
}
