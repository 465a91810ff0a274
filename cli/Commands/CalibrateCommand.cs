using System.CommandLine;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class CalibrateCommand : Command
{
    private readonly Argument<string> file = new("FILE")
    {
        Description = "A table of dates and prices; see docs/files.md",
    };
    private readonly Option<string?> table = new("--table")
    {
        Description = $"Write each period's return and filtered regime {Flags.ToFile}",
        HelpName = "FILE",
    };
    private readonly FieldFlags settings = new(
        "per",
        "model",
        "rate",
        "series",
        "ticker",
        "indices",
        "from",
        "to",
        "yearly_dividend",
        "sheet",
        "decimal",
        "dates",
        "period_column"
    );

    public CalibrateCommand()
        : base(
            "calibrate",
            "Fit GBM and two regimes, or several indices, to a price history, and print a market for a spec"
        )
    {
        Add(file);
        settings.AddTo(this);
        Array.ForEach<Option>([table, Flags.Json, Flags.Server], Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(file);
        CalibrateMarketRequest request = settings.Fill(new CalibrateMarketRequest { File = path }, parsed);
        OutputFile? output = OutputFile.Check(table.Name, parsed.GetValue(table), path);
        await using Connection connection = await parsed.ConnectAsync();
        request.Sha256 = await connection.UploadAsync(path);
        CalibrateMarketResponse fitted = await FieldFlags.SendAsync(() =>
            connection.Scenarios.CalibrateMarketAsync(request, cancellationToken: Signals.Stop).ResponseAsync
        );
        Flags.Print(parsed, fitted, () => MarketText.Calibration(path, fitted), fitted.Warnings);
        if (output is not null)
        {
            await output.WriteTableAsync(fitted.Rows());
        }

        return ExitCodes.Success;
    }
}
