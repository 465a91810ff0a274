using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Tables;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Portfolios;

/// <summary>An uploaded table of positions, whose columns are a position's fields.</summary>
internal sealed partial class PositionFile
{
    private const string Field = "options.file";

    private static readonly string[] Required = ["type", "right", "strike", "maturity"];

    private static readonly string[] Prices = ["strike", "up_and_out", "down_and_out"];

    private readonly string name;
    private readonly HeadedTable table;

    private PositionFile(string name, HeadedTable table) => (this.name, this.table) = (name, table);

    /// <summary>Of what in the file is passed over, or may be in another unit than it is read in.</summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            string[] unused =
            [
                .. table.Columns.Where(column =>
                    column.Length > 0 && PositionSpec.Descriptor.FindFieldByName(column) is null
                ),
            ];
            if (unused.Length > 0)
            {
                string defaults = table.Columns.Contains("quantity")
                    ? ""
                    : "No column is named quantity, so that is 1 for every position. ";
                yield return $"These columns of {name} are not used: {Wording.ClipTo(string.Join(", ", unused), 200)}. "
                    + $"{defaults}A position has {string.Join(", ", Fields.Select(each => each.Name))}.";
            }

            if (table.MentionOfScale is { } mention)
            {
                yield return $"{name} says {mention}, but its quantities and prices are used as they are. "
                    + "Write them in full in the file.";
            }

            int[] ofPrices =
            [
                .. Prices.Select(price => Array.IndexOf(table.Columns, price)).Where(column => column >= 0),
            ];
            int[] lines =
            [
                .. table
                    .Rows.Where(row =>
                        ofPrices.Any(column => column < row.Cells.Length && row.Cells[column].Text.Contains('%'))
                    )
                    .Select(row => row.Line),
            ];
            if (lines.Length > 0)
            {
                yield return $"In {name}, a strike or barrier on {RowLabels.Lines(lines)} is a percentage. "
                    + "It is read as a price, so that 100% is 1, and not as a share of the spot.";
            }
        }
    }

    public string Description =>
        $"{table.Rows.Count:N0} position{(table.Rows.Count == 1 ? "" : "s")}; {table.Description}";

    private static IList<FieldDescriptor> Fields => PositionSpec.Descriptor.Fields.InDeclarationOrder();

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<PositionFile> OpenAsync(
        OptionsSpec options,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        string name = Wording.FileName(options.File);
        return new PositionFile(
            name,
            await blobs.ReadUploadAsync(
                options.Sha256,
                name,
                Field,
                "options.sha256",
                open => new HeadedTable(
                    open,
                    name,
                    ReadingSettings.Table(options.Sheet, options.Decimal),
                    Required,
                    Limits.Positions
                ),
                cancellation
            )
        );
    }

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public PositionSpec[] Positions()
    {
        List<Fault> faults = [.. HeaderFaults().Select(fault => At(table.HeaderLine, fault))];
        PositionSpec[] positions =
            faults.Count > 0
                ? []
                : [.. table.Rows.Select(row => Read(row.Cells, fault => faults.Add(At(row.Line, fault))))];
        if (faults.Count > 0)
        {
            throw FaultStatus.ToException(faults);
        }

        return positions;
    }

    /// <summary>Moves a fault in a position to its line of the file.</summary>
    public Fault Locate(Fault fault) =>
        OfPosition().Match(fault.Path) is { Success: true } match
        && int.Parse(match.Groups[1].Value) is var row
        && row < table.Rows.Count
            ? At(table.Rows[row].Line, $"{fault with { Path = match.Groups[2].Value }}")
            : fault;

    [GeneratedRegex(@"^options\.positions\[([0-9]+)\]\.?(.*)$")]
    private static partial Regex OfPosition();

    private Fault At(int line, string message) => new(Field, $"{name}:{line}: {message}");

    private IEnumerable<string> HeaderFaults()
    {
        IEnumerable<string?> faults = table
            .Columns.Where(column => column.Length > 0)
            .Distinct()
            .Select(column =>
                Fields.Any(each => each.Name == column)
                    ? table.Columns.Count(other => other == column) > 1
                        ? $"there are two columns named {column}"
                        : null
                    : Misleading(column) is { } advice
                        ? $"unknown column '{Wording.Clip(column)}'; {advice}"
                        : null
            );
        return faults.Append(table.Rows.Count == 0 ? "there are no positions under the header" : null).OfType<string>();
    }

    /// <summary>
    /// Advice on a column that cannot be passed over, since every position would silently get a default; null for one
    /// that can.
    /// </summary>
    private string? Misleading(string column) =>
        column switch
        {
            "side" or "direction" or "sign" or "long_short" or "long/short" or "buy_sell" or "buy/sell" =>
                "give a short position a quantity below 0, and remove this",
            "multiplier" or "contract_size" => "multiply the quantity by it, and remove this",
            _ when column.Split('(') is [var stem, _]
                    && PositionSpec.Descriptor.FindFieldByName(stem.TrimEnd('_')) is { } field
                    && !table.Columns.Contains(field.Name) =>
                $"a heading cannot give a unit here, so put the figures in the spec's units and name it {field.Name}",
            "up_and_in" or "down_and_in" => Wording.KnockIn,
            _ => column switch
            {
                "qty" or "units" or "contracts" or "size" or "amount" or "notional" or "position" => "quantity",
                "underlying" or "ticker" or "symbol" => "asset",
                _ => column.Length > 4
                    ? Wording.Nearest(column, Fields.Select(each => each.Name).Except(table.Columns))
                    : null,
            }
                is { } meant
            && !table.Columns.Contains(meant)
                ? $"did you mean {meant}?"
                : null,
        };

    private PositionSpec Read(TableCell[] cells, Action<string> refuse)
    {
        var position = new PositionSpec();
        foreach (
            var (field, cell) in table
                .Columns.Select(PositionSpec.Descriptor.FindFieldByName)
                .Zip(cells)
                .Where(pair =>
                    pair.First is not null
                    && pair.Second.Text.Length > 0
                    && !(
                        pair.First.FieldType == FieldType.Double
                        && pair.First.Name != "quantity"
                        && pair.Second.Text is "NA" or "N/A"
                    )
                )
        )
        {
            var (number, fault) = field.FieldType == FieldType.Double ? (cell.Number, cell.NotNumber) : (0, null);
            if (fault is null && number == 0 && field.Name is "up_and_out" or "down_and_out" or "rebate" or "live_from")
            {
                // A sheet often has 0 in the cells that do not apply.
                continue;
            }

            fault =
                fault is not null
                    ? fault
                        + (
                            field.Name is "maturity" or "live_from"
                                ? ". It is a time from now in the market's unit, not a date"
                                : ""
                        )
                : field.RealContainingOneof is not null && position.BarrierCase != default
                    ? "cannot be given together with the other barrier"
                : position
                    .Set(
                        field.Name,
                        field.FieldType switch
                        {
                            FieldType.Double => $"{number:R}",
                            FieldType.Enum => cell.Text.Replace(' ', '_'),
                            _ => cell.Text,
                        }
                    )
                    ?.Message;
            if (fault is not null)
            {
                refuse($"{field.Name}: {fault}");
            }
        }

        return position;
    }
}
