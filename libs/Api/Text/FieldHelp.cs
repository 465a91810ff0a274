using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>A field's label and unit. Its help is its comment in the protos.</summary>
public static class FieldHelp
{
    public static string Label(string name) =>
        name switch
        {
            "var" => "VaR",
            "cvar" => "CVaR",
            "gbm" => "GBM",
            "knn" => "Nearest neighbours",
            "krr" => "Kernel ridge regression",
            "kernel" => "Kernel smoothing",
            "sd" => "Standard deviation",
            "per" => "Time unit",
            "inner" => "Inner paths",
            "pilot_inner" => "Pilot's inner paths",
            "gae_lambda" => "GAE's lambda",
            "sha256" => "SHA-256",
            "hull_white" => "Hull-White",
            "backtest" => "Back-test",
            "as_of" => "Valuation date",
            "set" => "Imported set",
            "gompertz_makeham" => "Gompertz-Makeham law",
            _ => Wording.Capitalised(name.Replace('_', ' ')),
        };

    /// <summary>Whether it holds other fields.</summary>
    public static bool IsBlock(this FieldDescriptor field) =>
        field is { FieldType: FieldType.Message, IsMap: false }
        && field.MessageType.FullName != "google.protobuf.Value";

    /// <summary>A book's product has the annuity's fields, but takes its defaults from that annuity.</summary>
    public static string HelpAt(this FieldDescriptor field, string path)
    {
        string help = field.Help();
        bool isOfProduct =
            field.ContainingType == AnnuitySpec.Descriptor && path.StartsWith("book.", StringComparison.Ordinal);
        if (!isOfProduct || field.Name == "name")
        {
            return help;
        }

        int ofDefault = help.IndexOf("Default", StringComparison.Ordinal);
        return $"{(ofDefault < 0 ? help : help[..ofDefault]).TrimEnd()} Default: what the products share.".TrimStart();
    }

    public static string? Unit(this FieldDescriptor field, RunSpec spec)
    {
        string Name(TimeUnit? unit) => unit is null or TimeUnit.Unspecified ? "period" : unit.ShortName();
        string market = Name(spec.Market?.Per);
        string period = Name(spec.Annuity?.Period);
        return field.Name switch
        {
            _ when field.FieldType is FieldType.String or FieldType.Enum => null,
            "start" or "mean" or "speed" or "volatility" or "floor" when field.ContainingType == RateSpec.Descriptor =>
                "a year",
            "mean_reversion" or "volatility" when field.ContainingType == HullWhiteSpec.Descriptor => "a year",
            "rate" when field.ContainingType == ZeroRateSpec.Descriptor => "a year",
            _ when field.ContainingType == ShockSpec.Descriptor || field.ContainingType == ShockGridSpec.Descriptor =>
                field.Name is "rate" or "volatility" or "volatilities" or "rate_volatility" ? "a year" : null,
            "expense" or "expense_share" => $"a {period}",
            "error_factor" or "tail" => "0 to 1",
            "rates" when field.ContainingType == ScaleSpec.Descriptor => "a year",
            "rates" when field.ContainingType == LapseRowSpec.Descriptor => $"a {period}",
            "rate" when field.ContainingType == SurrenderChargeSpec.Descriptor => "0 to 1",
            "horizon" when field.ContainingType == ScenariosSpec.Descriptor => $"{period}s",
            "years" or "key_rates" or "from_age" or "first_withdrawal_age" => "years",
            "risk_premium" => $"a {market}",
            "rider_fee" or "income_rate" => $"a {period}",
            "fee" when field.ContainingType == FundSpec.Descriptor => $"a {period}",
            "utilisation" or "bond_cost" => "0 to 1",
            "low" or "high" => field.ContainingType == AgeRange.Descriptor ? "years" : "share",
            "assets" or "income" when field.ContainingType == RetirementSpec.Descriptor => "currency",
            "age" or "final_age" or "retirement_age" or "bond_maturity" or "bond_duration" => "years",
            "tax_rate" or "probability" or "cash" or "bonds" or "small_stocks" or "large_stocks" or "monthly_leave" =>
                "0 to 1",
            "rate" when field.ContainingType == MarketSpec.Descriptor => $"a {market}",
            "drift"
            or "dividend"
            or "mean_log_return"
            or "volatility"
            or "leave"
            or "variance"
            or "initial_variance"
            or "long_run_variance"
            or "mean_reversion"
            or "volatility_of_variance" => $"a {market}",
            "rate" or "gross_fee" or "net_fee" or "roll_up" or "withdrawal_rate" => $"a {period}",
            "term" or "renewal" or "from" or "period" or "step" when field.FieldType == FieldType.Int32 => $"{period}s",
            "premium" or "guarantee" or "balance" or "fund" or "exceedance" or "mean_excess" or "tracking_error" =>
                "currency",
            "spot" or "strike" or "up_and_out" or "down_and_out" or "rebate" or "initial_value" => "currency",
            "horizon" or "step" or "maturity" or "live_from" => $"{market}s",
            "inner" or "pilot_inner" or "valuation_paths" or "budget" or "budgets" => "paths",
            "count" or "fresh_scenarios" or "pilot_scenarios" or "batch_size" or "scenarios" => "scenarios",
            "var"
            or "cvar"
            or "cost"
            or "safety_margin"
            or "miss_chance"
            or "validation"
            or "test"
            or "dropout"
            or "clip_range"
            or "discount"
            or "gae_lambda" => "0 to 1",
            "batch" or "validation_episodes" => "episodes",
            "epochs" or "patience" => "epochs",
            _ => null,
        };
    }
}
