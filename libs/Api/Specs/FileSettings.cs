using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Specs;

/// <summary>For each block of a spec that takes a file, the fields that say how to read it.</summary>
public static class FileSettings
{
    public static string[] Scenarios { get; } =
    [
        "series",
        "kind",
        "layout",
        "per",
        "sheet",
        "decimal",
        "dates",
        "scenario_column",
        "period_column",
        "start_level",
        "yields",
        "yield_unit",
        "backtest",
    ];

    public static string[] Book { get; } = ["as_of", "sheet", "decimal", "dates", "columns", "units", "ignore"];

    public static string[] LifeTable { get; } =
    ["sheet", "decimal", "table_name", "year", "column", "rates_per", "select_by", "ultimate_by"];

    public static string[] Curve { get; } = ["date", "column", "yields", "yield_unit", "sheet", "decimal", "dates"];

    public static string[] Scale { get; } = ["column", "sheet", "decimal"];

    public static string[] Positions { get; } = ["sheet", "decimal"];

    /// <summary>Empty for a block that takes no file.</summary>
    public static string[] Of(MessageDescriptor block) =>
        block.Name switch
        {
            nameof(ScenariosSpec) => Scenarios,
            nameof(BookSpec) => Book,
            nameof(LifeTableSpec) => LifeTable,
            nameof(CurveSpec) => Curve,
            nameof(ScaleSpec) => Scale,
            nameof(OptionsSpec) => Positions,
            _ => [],
        };

    /// <summary>The file's name and hash, and its settings.</summary>
    public static string[] WithFile(MessageDescriptor block) => ["file", "sha256", .. Of(block)];

    /// <summary>Takes a block's file away, with all that went with it.</summary>
    public static void ForgetFile(this IMessage block)
    {
        foreach (string name in WithFile(block.Descriptor))
        {
            FieldDescriptor field = block.Descriptor.FindFieldByName(name);

            // Clearing a field of a choice would clear whichever other field is chosen.
            if (Findings.IsGiven(field, block))
            {
                field.Accessor.Clear(block);
            }
        }
    }
}
