using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Portfolios;

/// <summary>An uploaded CSV of positions, whose columns are a position's fields.</summary>
internal sealed partial class PositionFile
{
    private const string Field = "options.file";

    private static readonly string[] Required = ["type", "right", "strike", "maturity"];

    private readonly string name;
    private readonly HeadedTable table;

    private PositionFile(string name, HeadedTable table) => (this.name, this.table) = (name, table);

    /// <summary>Of columns that are not a position's.</summary>
    public IEnumerable<string> Warnings => table.Columns.Where(column => column.Length > 0 && PositionSpec.Descriptor.FindFieldByName(column) is null).ToList() is { Count: > 0 } others
        ? [$"These columns of {name} are not used: {Wording.ClipTo(string.Join(", ", others), 200)}. A position has {string.Join(", ", Fields.Select(each => each.Name))}."]
        : [];

    private static IList<FieldDescriptor> Fields => PositionSpec.Descriptor.Fields.InDeclarationOrder();

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<PositionFile> OpenAsync(OptionsSpec options, IBlobStore blobs, CancellationToken cancellation)
    {
        string name = Wording.Printable(options.File.Length > 200 ? $"…{options.File[^200..]}" : options.File);
        try
        {
            // Reading blocks, so it has a thread of its own.
            return new PositionFile(name, await Task.Factory.StartNew(
                () => new HeadedTable(() => blobs.OpenAsync(options.Sha256, cancellation).GetAwaiter().GetResult(), name, Limits.Positions), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }
        catch (BadFileException bad)
        {
            throw FaultStatus.ToException([.. bad.Faults.Select(fault => new Fault(Field, fault))]);
        }
        catch (BlobMissingException)
        {
            throw FaultStatus.ToException(new Fault("options.sha256", $"no file with this hash is stored; upload {name} first"));
        }
    }

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public PositionSpec[] Positions()
    {
        List<Fault> faults = [.. HeaderFaults().Select(fault => At(table.HeaderLine, fault))];
        PositionSpec[] positions = faults.Count > 0 ? [] : [.. table.Rows.Select(row => Read(row.Cells, fault => faults.Add(At(row.Line, fault))))];
        return faults.Count > 0 ? throw FaultStatus.ToException(faults) : positions;
    }

    /// <summary>Moves a fault in a position to its line of the file.</summary>
    public Fault Locate(Fault fault) => OfPosition().Match(fault.Path) is { Success: true } match && int.Parse(match.Groups[1].Value) is var row && row < table.Rows.Count
        ? At(table.Rows[row].Line, $"{fault with { Path = match.Groups[2].Value }}")
        : fault;

    [GeneratedRegex(@"^options\.positions\[([0-9]+)\]\.?(.*)$")]
    private static partial Regex OfPosition();

    private Fault At(int line, string message) => new(Field, $"{name}:{line}: {message}");

    private IEnumerable<string> HeaderFaults()
    {
        if (Required.Except(table.Columns).ToList() is { Count: > 0 } missing)
        {
            yield return $"the header has no column {Wording.Alternatives(missing)}; it needs {string.Join(", ", Required)}";
            yield break;
        }

        foreach (string column in table.Columns.Where(column => column.Length > 0).Distinct())
        {
            // A slip in a column's name would silently give every position the default.
            if (Fields.Any(field => field.Name == column))
            {
                if (table.Columns.Count(other => other == column) > 1)
                {
                    yield return $"there are two columns named {column}";
                }
            }
            else if ((column is "qty" ? "quantity" : column is "underlying" or "ticker" ? "asset" : column.Length > 4 ? Wording.Nearest(column, Fields.Select(field => field.Name).Except(table.Columns)) : null) is { } meant
                && !table.Columns.Contains(meant))
            {
                yield return $"unknown column '{Wording.Clip(column)}'; did you mean {meant}?";
            }
        }

        if (table.Rows.Count == 0)
        {
            yield return "there are no positions under the header";
        }
    }

    private PositionSpec Read(string[] cells, Action<string> refuse)
    {
        var position = new PositionSpec();
        foreach (var (field, cell) in table.Columns.Select(PositionSpec.Descriptor.FindFieldByName).Zip(cells).Where(pair => pair.First is not null && pair.Second.Length > 0))
        {
            double number = 0;
            string? fault = field.FieldType == FieldType.Double ? table.TryNumber(cell, out number) : null;
            fault ??= field.RealContainingOneof is not null && position.BarrierCase != default ? "cannot be given together with the other barrier"
                : position.Set(field.Name, field.FieldType switch { FieldType.Double => $"{number:R}", FieldType.Enum => cell.Replace(' ', '_'), _ => cell })?.Message;
            if (fault is not null)
            {
                refuse($"{field.Name}: {fault}");
            }
        }

        return position;
    }
}
