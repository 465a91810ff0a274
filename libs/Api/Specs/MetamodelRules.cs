using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>
/// Checks a metamodel's settings, and fills in those of its kind. The networks' sizes are Li's (2025), table 3.2.
/// </summary>
internal static class MetamodelRules
{
    private const int MostLayers = 8;
    private const int MostUnits = 1024;

    public static void Resolve(MetamodelSpec metamodel, ReturnRows rows, string path, Findings findings)
    {
        if (metamodel.HasModel)
        {
            findings.ModelName($"{path}.model", metamodel.Model);
            if (metamodel.Kind != MetamodelKind.Unspecified)
            {
                findings.Choice($"{path}.kind", metamodel.Kind);
            }

            findings.Only(
                path,
                metamodel,
                metamodel.Settings(),
                "applies only to training, and a stored model is not trained again"
            );
            return;
        }

        metamodel.Kind = metamodel.Kind == MetamodelKind.Unspecified ? MetamodelKind.DeltaSurface : metamodel.Kind;
        if (!findings.Choice($"{path}.kind", metamodel.Kind))
        {
            return;
        }

        findings.Only(path, metamodel, metamodel.Settings(), $"is not a setting of {metamodel.Kind.ShortName()}");
        metamodel.Validation = metamodel.HasValidation ? metamodel.Validation : 0.05;
        findings.Fraction($"{path}.validation", metamodel.Validation, 0.001, 0.4);
        metamodel.Test = metamodel.HasTest ? metamodel.Test : 0.05;
        findings.Fraction($"{path}.test", metamodel.Test, 0.001, 0.4);
        if (metamodel.Kind == MetamodelKind.DeltaSurface)
        {
            metamodel.TimeSplines = metamodel.HasTimeSplines ? metamodel.TimeSplines : 18;
            metamodel.FundSplines = metamodel.HasFundSplines ? metamodel.FundSplines : 28;
            if (
                findings.Count($"{path}.time_splines", metamodel.TimeSplines, 4, 64)
                & findings.Count($"{path}.fund_splines", metamodel.FundSplines, 4, 64)
            )
            {
                findings.Check(
                    path,
                    metamodel.TimeSplines * metamodel.FundSplines <= Limits.SurfaceSplines,
                    $"time_splines times fund_splines must be at most {Limits.SurfaceSplines}"
                );
            }
        }
        else if (metamodel.Kind.IsNetwork())
        {
            ResolveNetwork(metamodel, rows, path, findings);
            ResolveOptimizer(metamodel.Optimizer ??= new OptimizerSpec(), $"{path}.optimizer", findings);
        }

        if (metamodel.HasEpochs)
        {
            findings.Count($"{path}.epochs", metamodel.Epochs, 1, Limits.Epochs);
        }

        if (metamodel.Transfer is not null && metamodel.Kind.Transfers())
        {
            TransferRules.Resolve(metamodel, $"{path}.transfer", findings);
        }
    }

    private static void ResolveNetwork(MetamodelSpec network, ReturnRows rows, string path, Findings findings)
    {
        bool sound =
            findings.Units(
                $"{path}.recurrent",
                network.Recurrent,
                network.Kind switch
                {
                    MetamodelKind.Fnn => [],
                    MetamodelKind.HighCapacityLstm => [128, 16],
                    _ => [32, 4],
                },
                MostLayers,
                MostUnits
            )
            & findings.Units(
                $"{path}.dense",
                network.Dense,
                network.Kind == MetamodelKind.Fnn ? [128, 32] : [32],
                MostLayers,
                MostUnits
            );
        if (sound && rows.Periods is > 0 and <= Limits.Periods)
        {
            long parameters = network.ToNetworkShape(rows)!.Parameters;
            findings.Check(
                path,
                parameters <= Limits.NetworkParameters,
                $"has {parameters:N0} parameters, more than the limit of {Limits.NetworkParameters:N0}"
            );
        }

        network.Dropout = network.HasDropout ? network.Dropout : 0.1;
        findings.Fraction($"{path}.dropout", network.Dropout, 0, 0.9);
        if (network.HasPatience)
        {
            findings.Count($"{path}.patience", network.Patience, 1, Limits.Epochs);
        }
    }

    private static void ResolveOptimizer(OptimizerSpec optimizer, string path, Findings findings)
    {
        optimizer.Kind = optimizer.Kind == OptimizerKind.Unspecified ? OptimizerKind.Adam : optimizer.Kind;
        findings.Choice($"{path}.kind", optimizer.Kind);
        if (!optimizer.HasLearningRate)
        {
            optimizer.LearningRate = optimizer.Kind == OptimizerKind.Sgd ? 0.02 : 0.003;
        }

        findings.Between($"{path}.learning_rate", optimizer.LearningRate, 1e-8, 1e6);
        if (optimizer.HasDecay)
        {
            findings.Fraction($"{path}.decay", optimizer.Decay, 0.1);
        }

        optimizer.BatchSize = optimizer.HasBatchSize ? optimizer.BatchSize : 64;
        findings.Count($"{path}.batch_size", optimizer.BatchSize, 1, 8192);
        optimizer.Clip = optimizer.HasClip ? optimizer.Clip : 1;
        findings.Between($"{path}.clip", optimizer.Clip, 0, 1e6);
        if (!optimizer.HasWeightDecay)
        {
            optimizer.WeightDecay = optimizer.Kind == OptimizerKind.Adam ? 0.1 : 0;
        }

        findings.Between($"{path}.weight_decay", optimizer.WeightDecay, 0, 10);
        if (optimizer.HasSmoothing)
        {
            findings.Between($"{path}.smoothing", optimizer.Smoothing, 0, 1e6);
        }
    }
}
