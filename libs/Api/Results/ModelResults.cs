using Nestor.Api.Results.Charts;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>How a metamodel or a strategy was trained. A run's result and the model's own page both show it.</summary>
public static class ModelResults
{
    /// <summary>A table of a strategy's training has about so many epochs.</summary>
    private const int EpochsInTable = 20;

    /// <summary>Its learning curves, and what its transfer tried.</summary>
    public static IEnumerable<Exhibit> Exhibits(Model model) =>
        [
            .. OfNetwork(model),
            .. OfTransfer(model.Transfer, model.Kind),
            .. OfStrategy(model.Policy),
            .. OfPlans(model.Retirement),
        ];

    /// <summary>Empty for a model with no transfer.</summary>
    public static string TransferNote(Model model) =>
        model.Transfer?.Outline(model.Kind) ?? model.Policy?.Transfer?.Outline() ?? "";

    /// <summary>Its learning curve for a medium with no charts; null if it has none.</summary>
    public static Table? CurveTable(Model model)
    {
        if (model.Policy is { Curve.Count: > 0 } strategy)
        {
            return CurveTable(strategy);
        }

        static TableCell Mse(double value) => TableCell.Number(value, mse => $"{mse:0.0000}");
        TableCell[] Row(Epoch epoch) =>
            [
                TableCell.Count(epoch.Number),
                Mse(epoch.TrainingMse),
                Mse(epoch.ValidationMse),
                epoch.Number == model.BestEpoch ? "kept" : "",
            ];
        return model.Curve.Count == 0
            ? null
            : new Table(
                "Learning curve",
                ["Epoch", "Training MSE", "Validation MSE", ""],
                [.. model.Curve.Select(Row)]
            );
    }

    internal static ResultModel Of(Run run)
    {
        if ((run.Metamodel ?? run.Hedging?.Policy) is not { } model)
        {
            return ResultModel.Empty;
        }

        string noun = model.Policy is null ? "model" : "policy";
        string scores = model.Scores is null
            ? model.Retirement?.Scores() ?? run.Hedging!.Outline()
            : model.ScoresOutline();
        bool isStoredStrategy = run.Spec.Hedge is { HasPolicy: true };
        return new ResultModel(
            [],
            [
                new(Wording.Capitalised(noun), $"{model.Id}, {model.Outline()}. {scores}"),
                new("Transfer", TransferNote(model)),
            ],
            run.HasModel ? [new Link($"Open the {noun}", $"models/{run.Model}")] : [],
            isStoredStrategy ? [] : [.. Exhibits(model)]
        );
    }

    private static Table CurveTable(PolicyTraining strategy)
    {
        int step = Math.Max(strategy.Curve.Count / EpochsInTable, 1);
        TableCell[] Row(PolicyEpoch epoch) =>
            [
                TableCell.Count(epoch.Number),
                TableCell.Count(epoch.Episodes),
                TableCell.Number(epoch.Risk),
                TableCell.Number(epoch.Mean),
                TableCell.Number(epoch.Costs),
                epoch.Number == strategy.BestEpoch ? "kept" : "",
            ];
        IEnumerable<PolicyEpoch> shown = strategy.Curve.Where(epoch =>
            epoch.Number % step == 0 || epoch.Number == strategy.BestEpoch
        );
        return new Table(
            "Training curve",
            ["Epoch", "Episodes", strategy.Objective, "Mean", "Costs", ""],
            [.. shown.Select(Row)]
        );
    }

    private static IEnumerable<Exhibit> OfNetwork(Model model) =>
        model.Curve.Count > 0 ? [RunFigures.Learning(model.Curve, model.BestEpoch)] : [];

    private static IEnumerable<Exhibit> OfTransfer(Transfer? transfer, MetamodelKind kind)
    {
        if (transfer is null)
        {
            yield break;
        }

        if (transfer.Trials.Any(trial => trial.ValidationMse.Count > 0))
        {
            yield return TransferFigures.Trials(transfer);
        }

        if (transfer.Trials.Count > 0)
        {
            TableCell[] header = ["Method", "Held-out MSE", "Verdict", TableCell.Detail("Time")];
            yield return new Table("Trials", header, [.. transfer.Trials.Select(trial => Row(transfer, trial))])
            {
                Media = Media.All,
                IsWide = true,
                Note =
                    $"Each was scored on {transfer.HeldOut:N0} {kind.Examples()} of the pilot that it had not seen, "
                    + "inner noise included.",
            };
        }

        if (transfer.Ranking.Count > 0)
        {
            yield return new Table("Sources", ["Model", "Unexplained"], [.. transfer.Ranking.Select(Row)])
            {
                Media = Media.All,
                IsWide = true,
                Note = "Unexplained is the share of the pilot that each left unexplained, before any training.",
            };
        }
    }

    private static TableCell[] Row(Transfer transfer, Trial trial) =>
        [
            trial.Method.Outline(trial.Layers),
            TableCell.Number(trial.HasHeldOutMse ? trial.HeldOutMse : null, _ => transfer.Score(trial)),
            transfer.Verdict(trial),
            TableCell.Number(trial.HasFailure ? null : trial.Seconds, Figures.Duration),
        ];

    private static TableCell[] Row(RankedSource source) =>
        [
            new(source.Name.Length > 0 ? source.Name : "Model")
            {
                Address = $"models/{Uri.EscapeDataString(source.Id)}",
                Below = source.Id,
            },
            TableCell.Number(source.Unexplained),
        ];

    private static IEnumerable<Exhibit> OfStrategy(PolicyTraining? strategy)
    {
        if (strategy is { Curve.Count: > 0 })
        {
            yield return StrategyFigures.Learning(strategy.Curve, strategy.Objective, strategy.BestEpoch);
        }

        if (strategy?.Transfer is { WithTransfer: not null } transfer)
        {
            static TableCell Shown(double? figure) =>
                figure is null ? TableCell.Number(null) with { Text = "never" } : TableCell.Number(figure);
            IEnumerable<TableCell[]> rows = transfer
                .Speeds()
                .Select(speed => new[] { speed.Name, Shown(speed.WithTransfer), Shown(speed.FromScratch) });
            yield return StrategyFigures.Transfer(strategy);
            yield return new Table("Gain from transfer", ["Measure", "With transfer", "From scratch"], [.. rows])
            {
                Media = Media.All,
            };
        }
    }

    private static IEnumerable<Exhibit> OfPlans(PlanTraining? training)
    {
        if (training is null)
        {
            return [];
        }

        static TableCell Rmse(double? value) => TableCell.Number(value, rmse => $"{rmse:0.0000}");
        IEnumerable<TableCell[]> rows = training.Sweep.Select(trial =>
            new[]
            {
                TableCell.Count(trial.Units),
                Rmse(trial.TrainingRmse),
                Rmse(trial.TestRmse),
                Rmse(trial.HasTrueRmse ? trial.TrueRmse : null),
            }
        );
        var sweep = new Table("Sizes tried", ["Hidden units", "Training RMSE", "Test RMSE", "True RMSE"], [.. rows])
        {
            Media = Media.Terminal,
        };
        return sweep.Rows.Count > 0 ? [.. RetirementFigures.Of(training), sweep] : RetirementFigures.Of(training);
    }
}
