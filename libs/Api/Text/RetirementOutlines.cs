using Nestor.Api.Specs;

namespace Nestor.Api.Text;

/// <summary>Retirement plans, their networks and their searches in plain words.</summary>
public static class RetirementOutlines
{
    public static string Outline(this RetirementSpec spec) =>
        $"retiring at {spec.RetirementAge} on {Percent(spec.ExpenseRatio)} of income, "
        + $"from age {spec.Age} to {spec.FinalAge}"
        + (
            spec.Search is { } search ? $", with a search for the {search.Goal.Words()}"
            : spec.Metamodel is not null ? ", with a network"
            : ""
        );

    public static string Client(this RetirementSpec spec) =>
        $"client from age {spec.Age} to {spec.FinalAge}, with assets of {Money(spec.Assets)}, "
        + $"an income of {Money(spec.Income)} and tax at {Percent(spec.TaxRate)}";

    public static string Words(this PlanGoal goal) => goal.ShortName().Replace('_', ' ');

    public static string Outline(this PlanChoices plan) =>
        $"Retire at {plan.RetirementAge} and spend {Percent(plan.ExpenseRatio)} of income, "
        + $"holding {plan.WorkingMix.Outline()} before, and {plan.RetiredMix.Outline()} after.";

    public static string Outline(this MixSpec mix) =>
        string.Join(
            ", ",
            mix.ToMix()
                .Shares.Zip(RetirementMapping.Assets)
                .Where(each => each.First > 0)
                .Select(each => $"{Percent(each.First)} {each.Second.Replace('_', ' ')}")
        );

    /// <summary>To a tenth of a percent. Only a certainty is shown as one.</summary>
    public static string Chance(double probability) =>
        probability is > 0.9995 and < 1 ? "over 99.9%"
        : probability is > 0 and < 0.0005 ? "under 0.1%"
        : $"{100 * probability:0.0}%";

    public static string Interval(this RetirementResult result) =>
        $"95% interval {Figures.Interval(Chance(result.Low), Chance(result.High))}, "
        + $"from {Outlines.Count(result.Scenarios, "scenario")}";

    public static string RunningOut(this RetirementResult result) =>
        result.RunOutAge is not { } age
            ? "It runs out in no scenario."
            : $"Where it runs out, the median age is {age.Median}, "
                + $"the middle half is from {age.LowerQuartile} to {age.UpperQuartile}, "
                + $"and the earliest is {age.Earliest}.";

    public static string Money(double amount) => amount < 1000 ? $"{amount:0.##}" : $"{amount:N0}";

    /// <summary>A percentile of assets, to three digits.</summary>
    public static string Amount(double amount) => Money(double.Parse($"{amount:G3}"));

    public static string Outline(this PlanTraining training, long parameters) =>
        $"a 10-{string.Join('-', training.Hidden)}-1 logistic network with {parameters:N0} parameters, "
        + $"from {training.TrainingPlans:N0} plans on {Outlines.Count(training.Scenarios, "scenario")}";

    public static string Range(this PlanMetamodelSpec spec) =>
        $"Retirement from {spec.RetirementAge.Low} to {spec.RetirementAge.High}, "
        + $"spending from {Percent(spec.ExpenseRatio.Low)} to {Percent(spec.ExpenseRatio.High)} of income, "
        + "and any mixes";

    public static string Scores(this PlanTraining training) =>
        $"On {training.TestPlans:N0} unseen plans its root mean square error is {training.TestRmse:0.0000} "
        + "against the scenarios that it learnt from"
        + (
            training.HasTrueRmse
                ? $", and {training.TrueRmse:0.0000} against fresh ones, "
                    + $"where its largest is {training.LargestError:0.000}."
                : "."
        );

    public static string Verdict(this PlanSearchResult found, PlanSearchSpec asked) =>
        found.Reached
            ? $"The {asked.Goal.Words()} {(asked.Goal == PlanGoal.BestMixes ? "keep" : "that keeps")} a "
                + $"chance of {Percent(asked.Probability)}"
            : $"No plan within the bounds is confirmed at {Percent(asked.Probability)}, and this is the nearest";

    /// <summary>The measures of a run and any reserve, or a plan's probability as if it were one.</summary>
    public static IEnumerable<MeasureResult> Headlines(this Run run) =>
        run.Retirement is { } plan
            ?
            [
                new MeasureResult
                {
                    Kind = "probability",
                    Value = plan.Probability,
                    Low = plan.Low,
                    High = plan.High,
                },
            ]
            : [.. run.Measures, .. run.Reserve?.Figures.Take(1) ?? []];

    /// <summary>
    /// The places in the ages at which to tabulate: the first, each fifth year, retirement, and the last.
    /// </summary>
    public static int[] Milestones(this RetirementResult result, int retirementAge) =>
        [
            .. Enumerable
                .Range(0, result.Ages.Count)
                .Where(i =>
                    i == 0 || i == result.Ages.Count - 1 || result.Ages[i] % 5 == 0 || result.Ages[i] == retirementAge
                ),
        ];

    private static string Percent(double share) => $"{100 * share:0.###}%";
}
