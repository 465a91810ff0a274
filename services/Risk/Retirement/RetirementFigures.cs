namespace Nestor.Risk.Retirement;

/// <summary>What a study tabulates of a retirement run, beside its probability.</summary>
internal static class RetirementFigures
{
    public static IEnumerable<StudyFigure> Of(Run run) =>
        new (string Key, string Label, string Unit, double? Value)[]
        {
            ("run_out_age", "mean age at running out", "years", run.Retirement.RunOutAge?.Mean),
            (
                "median_final_assets",
                "median final assets",
                "currency units",
                run.Retirement.Assets.Single(each => each.Level == 0.5).Values[^1]
            ),
            ("training_rmse", "training RMSE", "probability", run.Metamodel?.Retirement.TrainingRmse),
            ("test_rmse", "test RMSE", "probability", run.Metamodel?.Retirement.TestRmse),
            (
                "true_rmse",
                "true RMSE",
                "probability",
                run.Metamodel?.Retirement is { HasTrueRmse: true } audited ? audited.TrueRmse : null
            ),
            ("found_retirement_age", "retirement age found", "years", run.Search?.Plan.RetirementAge),
            ("found_expense_ratio", "expense ratio found", "share of income", run.Search?.Plan.ExpenseRatio),
            ("found_probability", "probability found", "probability", run.Search?.Confirmed.Probability),
        }
            .Where(each => each.Value is not null)
            .Select(each => new StudyFigure
            {
                Key = each.Key,
                Label = each.Label,
                Unit = each.Unit,
                Value = new Mean { Value = each.Value!.Value },
            });
}
