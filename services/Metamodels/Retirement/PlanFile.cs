using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Files.Tables;
using Nestor.Hosting.Storage;

namespace Nestor.Metamodels.Retirement;

/// <summary>An uploaded table of retirement plans, with a column for any of a plan's inputs.</summary>
internal sealed record PlanFile(PredictionRow[] Rows, string Description, string[] Warnings)
{
    /// <summary>Such as working_mix_cash.</summary>
    private static readonly string[] Columns = [.. RetirementMapping.Inputs.Select(input => input.Replace('.', '_'))];

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<PlanFile> OpenAsync(
        PredictFileRequest request,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        string name = Wording.FileName(request.Name);
        TableSettings settings = ReadingSettings.Table(
            request.Settings?.Sheet ?? "",
            request.Settings?.Decimal ?? default
        );
        HeadedTable table = await blobs.ReadUploadAsync(
            request.Sha256,
            name,
            "file",
            "sha256",
            open => new HeadedTable(open, name, settings, [], Limits.Plans, [.. Columns, .. RetirementMapping.Inputs]),
            cancellation
        );
        string[] header = [.. table.Columns.Select(column => column.Replace('.', '_'))];
        string[] unused = [.. header.Except([.. Columns, "id", "plan", ""])];
        List<string> faults =
        [
            .. Columns
                .Where(column => header.Count(other => other == column) > 1)
                .Select(column => $"{table.HeaderLine}: there are two columns named {column}"),
            .. unused
                .Where(column => column.Length > 4)
                .Select(column => (column, Meant: Wording.Nearest(column, Columns.Except(header))))
                .Where(each => each.Meant is not null)
                .Select(each =>
                    $"{table.HeaderLine}: unknown column '{Wording.Clip(each.column)}'; did you mean {each.Meant}?"
                ),
            .. table.Rows.Count == 0
                ? [$"{table.HeaderLine}: there are no plans under the header"]
                : Array.Empty<string>(),
        ];
        PredictionRow[] rows = faults.Count > 0 ? [] : [.. table.Rows.Select(Read)];
        int[] gaps =
        [
            .. table
                .Rows.Where(row =>
                    header
                        .Where(
                            (column, i) =>
                                Columns.Contains(column) && !(row.Cells.ElementAtOrDefault(i).Text?.Length > 0)
                        )
                        .Any()
                )
                .Select(row => row.Line),
        ];
        if (faults.Count > 0)
        {
            throw FaultStatus.ToException([.. faults.Select(fault => new Fault("file", $"{name}:{fault}"))]);
        }

        return new PlanFile(
            rows,
            $"{rows.Length:N0} plan{(rows.Length == 1 ? "" : "s")}; {table.Description}",
            [
                .. unused.Length == 0
                    ? []
                    : new[]
                    {
                        $"These columns of {name} are not used: "
                            + $"{Wording.ClipTo(string.Join(", ", unused), 200)}. "
                            + "The model's own plan gives the inputs that have no column: "
                            + $"{string.Join(", ", Columns.Except(header).DefaultIfEmpty("none"))}.",
                    },
                .. gaps.Length == 0
                    ? []
                    : new[]
                    {
                        $"In {name}, a cell is empty on {RowLabels.Lines(gaps)}. "
                            + "An input that is left out is that of the model's own plan, "
                            + "and a share of a mix that is given is 0.",
                    },
            ]
        );

        PredictionRow Read((int Line, TableCell[] Cells) row, int place)
        {
            var read = new PredictionRow { Id = $"{place + 1}", Plan = new PlanChoices() };
            foreach (var (column, cell) in header.Zip(row.Cells).Where(each => each.Second.Text.Length > 0))
            {
                read.Id = column is "id" or "plan" ? cell.Text : read.Id;
                if (
                    Array.IndexOf(Columns, column) is >= 0 and var input
                    && (cell.NotNumber ?? read.Plan.Set(RetirementMapping.Inputs[input], $"{cell.Number:R}")?.Message)
                        is { } fault
                )
                {
                    faults.Add($"{row.Line}: {column}: {fault}");
                }
            }

            return read;
        }
    }
}
