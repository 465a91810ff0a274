using System.Globalization;
using Google.Protobuf;

namespace Nestor.Api.Specs;

/// <summary>Checks where scenarios come from, and the settings by which a file is read.</summary>
public static class ScenarioRules
{
    /// <summary>What a price history does not leave open.</summary>
    public static string[] NotForHistories { get; } =
    ["kind", "layout", "per", "scenario_column", "start_level", "yields", "yield_unit"];

    public static bool IsSetName(string name) => Findings.IsName(name);

    /// <summary>The file or the set; null for generated scenarios.</summary>
    public static string? SourceName(this ScenariosSpec scenarios) =>
        scenarios.HasFile ? scenarios.File
        : scenarios.HasSet ? scenarios.Set
        : null;

    /// <summary>Null unless it is a year, a month or a day in ISO form.</summary>
    /// <param name="end">Whether a year or a month stands for its last day.</param>
    public static DateOnly? ParseDate(string text, bool end) =>
        !DateOnly.TryParseExact(
            text = text.Trim(),
            ["yyyy-M-d", "yyyy-M", "yyyy"],
            CultureInfo.InvariantCulture,
            default,
            out DateOnly day
        )
        || day.Year > 9000
            ? null
        : end
            ? text.Count(c => c == '-') switch
            {
                0 => day.AddYears(1).AddDays(-1),
                1 => day.AddMonths(1).AddDays(-1),
                _ => day,
            }
        : day;

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with every fault.</exception>
    public static void Check(this ImportScenariosRequest request) =>
        Refuse(findings =>
        {
            ScenariosSpec source = request.Source ??= new ScenariosSpec();
            if (findings.OneOf("source", source.SourceName() is not null, "file", "set"))
            {
                Resolve(source, "source", findings);
                findings.Required("source.sha256", source.HasSha256 || source.HasSet);
            }

            findings.AtMost("series", request.Series.Count, Limits.Indices);
            findings.Count("periods", request.Periods, source.Backtest is null ? 0 : 1, Limits.Periods);
            findings.Check("name", !request.HasName || Findings.IsName(request.Name), Findings.NameRule);
            Settings(request, "", findings);
        });

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with every fault.</exception>
    public static void Check(this CalibrateMarketRequest request) =>
        Refuse(findings =>
        {
            findings.Fraction("rate", request.Rate, -1);
            CheckIndices(request, findings);
            Dates("", request.HasFrom ? request.From : null, request.HasTo ? request.To : null, findings);
            Settings(request, "", findings);
        });

    internal static void Resolve(ScenariosSpec scenarios, string path, Findings findings)
    {
        if (!findings.OneOf(path, scenarios.SourceCase != default, "count", "file", "set"))
        {
            return;
        }

        if (scenarios.HasCount)
        {
            findings.Count($"{path}.count", scenarios.Count, 1, Limits.Scenarios);
        }

        if (scenarios.HasHorizon)
        {
            findings.Count($"{path}.horizon", scenarios.Horizon, 1, Limits.Periods);
        }

        if (scenarios.HasSet)
        {
            findings.Check(
                $"{path}.set",
                Findings.IsName(scenarios.Set),
                "must be a set's name, as in 'nestor scenarios list'"
            );
        }

        findings.File(
            path,
            scenarios.HasSet ? "a set" : scenarios.SourceName(),
            scenarios.HasSha256 ? scenarios.Sha256 = scenarios.Sha256.ToLowerInvariant() : null
        );
        findings.Without(
            path,
            scenarios,
            scenarios.HasFile ? [] : [.. FileSettings.Scenarios.Where(name => !(scenarios.HasSet && name == "series"))],
            scenarios.HasSet
                ? "applies only with a file; for a set, give it when the set is imported"
                : "applies only with a file"
        );
        Settings(scenarios, $"{path}.", findings);
        if (scenarios.HasStartLevel)
        {
            findings.Between($"{path}.start_level", scenarios.StartLevel, 1e-9, 1e15);
            findings.Check(
                $"{path}.start_level",
                scenarios.Kind is ScenarioKind.Unspecified or ScenarioKind.Level,
                "applies only with kind: level"
            );
        }

        if (scenarios is { HasFile: true, Backtest: { } backtest })
        {
            findings.Without(path, scenarios, NotForHistories, "does not apply to a price history");
            backtest.Step = backtest.HasStep ? backtest.Step : 1;
            findings.Count($"{path}.backtest.step", backtest.Step, 1, Limits.Periods);
            Dates(
                $"{path}.backtest.",
                backtest.HasFrom ? backtest.From : null,
                backtest.HasTo ? backtest.To : null,
                findings
            );
            Settings(backtest, $"{path}.backtest.", findings);
        }
    }

    /// <summary>That a column's name is short, and a choice is one of those known.</summary>
    internal static void Settings(IMessage message, string prefix, Findings findings)
    {
        foreach (
            var (name, value) in message
                .Descriptor.Fields.InDeclarationOrder()
                .Where(field => field.Name is not ("file" or "sha256"))
                .Select(field => (field.Name, field.Accessor.GetValue(message)))
        )
        {
            findings.Check(
                prefix + name,
                value is not string { Length: > Limits.NameLength },
                $"must have at most {Limits.NameLength} characters"
            );
            findings.Check(
                prefix + name,
                value is not Enum choice || Enum.IsDefined(choice.GetType(), choice),
                "is not one of the choices"
            );
        }
    }

    /// <summary>A flag or a form gives the list as one text, with commas.</summary>
    private static void CheckIndices(CalibrateMarketRequest request, Findings findings)
    {
        if (request.Indices is [var listed])
        {
            request.Indices.Clear();
            request.Indices.Add(
                listed.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            );
        }

        if (request.Indices.Count == 0)
        {
            findings.Check("indices", request.Model != FittedModel.Indices, "is required for that model");
            return;
        }

        findings.Check(
            "indices",
            request.Indices.Count is >= 2 and <= Limits.Indices,
            $"must name from 2 to {Limits.Indices} columns or tickers, with commas between them"
        );
        findings.Without("", request, ["ticker", "yearly_dividend"], "applies only to one index");
        findings.Check(
            "model",
            request.Model is FittedModel.Unspecified or FittedModel.Indices,
            "applies only to one index"
        );
    }

    private static void Dates(string prefix, string? from, string? to, Findings findings)
    {
        const string Form = "must be a date such as 1990, 1990-06 or 1990-06-30";
        DateOnly? first = from is null ? null : ParseDate(from, end: false);
        DateOnly? last = to is null ? null : ParseDate(to, end: true);
        findings.Check($"{prefix}from", from is null || first is not null, Form);
        findings.Check($"{prefix}to", to is null || last is not null, Form);
        findings.Check($"{prefix}to", !(last < first), "is before from");
    }

    private static void Refuse(Action<Findings> check)
    {
        var findings = new Findings();
        check(findings);
        if (findings.Faults.Count > 0)
        {
            throw FaultStatus.ToException(findings.Faults);
        }
    }
}
