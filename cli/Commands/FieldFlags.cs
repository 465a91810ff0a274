using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;

namespace Nestor.Cli.Commands;

/// <summary>The flags by which a file is read. Each sets the field of its name, so messages can name either.</summary>
internal sealed class FieldFlags(params string[] fields)
{
    private static readonly Dictionary<string, (string Value, string Help)> Known = new()
    {
        ["series"] = (
            "NAME",
            "The column of figures. For scenarios, also the name that a Price and an Income column share"
        ),
        ["kind"] = ("growth|return|log_return|percent|level", "What the figures are"),
        ["layout"] = ("long|rows|columns", "Whether a scenario is many rows, one row or one column"),
        ["per"] = ("month|quarter|year", "The length of a period"),
        ["sheet"] = ("NAME", "The sheet of a workbook, or the file in a zip"),
        ["decimal"] = ("point|comma", "How to read 1,234"),
        ["dates"] = ("day_first|month_first", "How to read 03/04/2020"),
        ["scenario_column"] = ("NAME", "The column that names the scenario"),
        ["period_column"] = ("NAME", "The column of periods or dates"),
        ["start_level"] = ("LEVEL", "Today's price level, for a file whose levels begin a period later"),
        ["yields"] = ("zero|par|annual", "How the yields are quoted"),
        ["yield_unit"] = ("decimal|percent", "Whether a yield of 4% is 0.04 or 4"),
        ["indices"] = ("NAME,NAME", "Several columns or tickers, to fit together with their correlations"),
        ["ticker"] = ("NAME", "The asset to take from a file of several"),
        ["model"] = ("gbm|regime_switching", "The model to give as the market; the default has the lower AIC"),
        ["rate"] = ("RATE", "The risk-free rate a year, continuously compounded; the default is 0.03"),
        ["from"] = ("DATE", "The first date to use, such as 1990 or 1990-06-30"),
        ["to"] = ("DATE", "The last date to use"),
        ["yearly_dividend"] = ("NAME", "A column of dividends at a yearly rate, to add to the returns"),
    };

    private readonly Option<string?>[] options =
    [
        .. fields.Select(field => new Option<string?>(FlagOf(field), field.Contains('_') ? [$"--{field}"] : [])
        {
            HelpName = Known[field].Value,
            Description = Known[field].Help,
        }),
    ];

    public static FieldFlags ForScenarios() => new([.. Api.Specs.FileSettings.Scenarios.Intersect(Known.Keys)]);

    /// <summary>Makes a call, and puts the faults that it finds at their flags.</summary>
    public static async Task<T> SendAsync<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            throw new InputException(error.Faults().Select(Describe));
        }
    }

    public Command AddTo(Command command)
    {
        Array.ForEach(options, command.Add);
        return command;
    }

    /// <exception cref="InputException">With each value that does not fit its field.</exception>
    public T Fill<T>(T message, ParseResult parsed)
        where T : IMessage
    {
        Fault[] faults =
        [
            .. fields
                .Zip(options, (field, option) => parsed.GetValue(option) is { } text ? message.Set(field, text) : null)
                .OfType<Fault>(),
        ];
        if (faults.Length > 0)
        {
            throw new InputException(faults.Select(Describe));
        }

        return message;
    }

    private static string FlagOf(string field) => $"--{field.Split('.')[^1].Replace('_', '-')}";

    private static string Describe(Fault fault) =>
        fault.InFile || fault.Path.Length == 0 ? fault.Message : $"{FlagOf(fault.Path)}: {fault.Message}";
}
