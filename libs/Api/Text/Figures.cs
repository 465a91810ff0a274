namespace Nestor.Api.Text;

/// <summary>Numbers and measures as people read them.</summary>
public static class Figures
{
    public static string Label(this MeasureResult measure) =>
        measure.Kind switch
        {
            "var" => $"{(decimal)measure.Level * 100:0.########}% VaR",
            "cvar" => $"{(decimal)measure.Level * 100:0.########}% CVaR",
            "exceedance" => $"P(loss ≥ {measure.Threshold})",
            "mean_excess" => $"mean excess over {measure.Threshold}",
            "tracking_error" => $"tracking error about {measure.Threshold}",
            "sd" => "standard deviation",
            "stochastic_reserve" => "stochastic reserve",
            "best_efforts" => "best-efforts CTE 70",
            "adjusted" => "adjusted CTE 70",
            "cte_98" => "CTE 98 of the reserves",
            _ => measure.Kind,
        };

    /// <summary>A number of the measure's kind, with no more digits than its interval supports.</summary>
    public static string Show(this MeasureResult measure, double value) =>
        Round(value, (measure.High - measure.Low) / 2);

    /// <summary>Empty for a measure that has none.</summary>
    public static string Interval(this MeasureResult measure) =>
        measure.HasLow ? Interval(measure.Show(measure.Low), measure.Show(measure.High)) : "";

    /// <summary>From the words for its two ends.</summary>
    public static string Interval(string low, string high) => low == high ? $"{low} at both ends" : $"{low} to {high}";

    /// <summary>With its standard error, unless that is 0 or unknown. Empty for null.</summary>
    public static string Show(this Mean? mean) =>
        mean is null ? ""
        : mean.StandardError > 1e-9 * Math.Abs(mean.Value)
            ? $"{Round(mean.Value, mean.StandardError)} ± {Round(mean.StandardError, mean.StandardError)}"
        : Rough(mean.Value);

    /// <summary>Rounds to the second digit of the error, or to six digits where the error is 0.</summary>
    public static string Round(double value, double error)
    {
        double size = Math.Abs(value);
        double resolution = Math.Max(error > 0 ? error / 10 : size / 1e5, size / 1e9);
        if (resolution == 0 || size >= 1e15 || resolution < 1e-12)
        {
            return value == 0 ? "0" : value.ToString("0.###e0");
        }

        // Adding zero turns a rounded -0 into 0.
        int decimals = Math.Max(0, -(int)Math.Floor(Math.Log10(resolution)));
        return (Math.Round(value, decimals) + 0.0).ToString($"N{decimals}");
    }

    /// <summary>Three digits, for a figure that has no interval.</summary>
    public static string Rough(double value) => Round(value, Math.Abs(value) / 10);

    /// <summary>A large count, such as of path steps, to two digits.</summary>
    public static string Steps(double count) =>
        count switch
        {
            < 1e6 => $"{count:N0}",
            < 1e9 => $"{Round(count / 1e6, count / 1e6)} million",
            < 1e12 => $"{Round(count / 1e9, count / 1e9)} billion",
            _ => $"{Round(count / 1e12, count / 1e12)} trillion",
        };

    /// <summary>In powers of ten.</summary>
    public static string Bytes(double bytes) =>
        bytes switch
        {
            < 9.95e6 => $"{bytes / 1e6:0.0} MB",
            < 999.5e6 => $"{bytes / 1e6:0} MB",
            _ => $"{bytes / 1e9:N1} GB",
        };

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 9.95 => $"{seconds:0.0} s",
            < 90 => $"{seconds:0} s",
            < 90 * 60 => $"{seconds / 60:0} min",
            < 48 * 3600 => $"{seconds / 3600:0.0} h",
            _ => $"{seconds / 86400:N0} days",
        };
}
