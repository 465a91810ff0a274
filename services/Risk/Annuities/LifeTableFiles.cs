using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Mortality;
using Nestor.Hosting.Storage;
using Nestor.Quant.Contracts;

namespace Nestor.Risk.Annuities;

/// <summary>
/// Puts the rates of a spec's mortality files into it, so that the rules see them and no run or model needs the files
/// again.
/// </summary>
internal static class LifeTableFiles
{
    public static bool NamesAny(RunSpec spec) =>
        spec.Mortalities().Any(each => each.Mortality.Tables().Any(named => named.Table.HasFile));

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<(List<Input> Inputs, List<string> Warnings)> ListRatesAsync(
        RunSpec spec,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        (List<Input> Inputs, List<string> Warnings) found = ([], []);
        foreach (var (at, mortality) in spec.Mortalities())
        {
            foreach (var (field, table) in mortality.Tables().Where(each => each.Table.HasFile).Reverse().ToList())
            {
                string name = Wording.FileName(table.File);
                string path = $"{at}.{field}";
                MortalityFile file = await blobs.ReadUploadAsync(
                    table.Sha256,
                    name,
                    $"{path}.file",
                    $"{path}.sha256",
                    open => MortalityFile.Read(open, name, table.ToSettings()),
                    cancellation
                );
                found.Inputs.Add(
                    new Input
                    {
                        Name = table.File,
                        Sha256 = table.Sha256.ToLowerInvariant(),
                        Description = file.Description,
                    }
                );
                found.Warnings.AddRange(file.Warnings);
                if (field == "table" && IsOverridden(mortality, spec))
                {
                    found.Warnings.Add(
                        $"{name} is not used, since {at}.male or {at}.female takes its place for every life."
                    );
                }

                LifeTableSpec? male = Listed(file.Male);
                LifeTableSpec? female = Listed(file.Female);
                LifeTableSpec? any = Listed(file.Table);
                LifeTableSpec Own(LifeTableSpec? own) =>
                    own
                    ?? any
                    ?? throw FaultStatus.ToException(
                        new Fault($"{path}.file", $"{name}: it has no rates for a {field}")
                    );
                (mortality.Table, mortality.Male, mortality.Female) = field switch
                {
                    "male" => (mortality.Table, Own(male), mortality.Female),
                    "female" => (mortality.Table, mortality.Male, Own(female)),
                    _ => (any, mortality.Male ?? male, mortality.Female ?? female),
                };
                string? usedFor =
                    field != "table" || spec.Book is not null ? field
                    : spec.Annuity.Sex == default ? null
                    : spec.Annuity.Sex.ShortName();
                if (file.Sex?.ShortName() is { } sex && sex != (usedFor ?? sex))
                {
                    found.Warnings.Add(
                        $"By its name, the table in {name} is for a {sex}. As {path} it may be used for the other sex too."
                    );
                }
            }
        }

        return found;
    }

    private static bool IsOverridden(MortalitySpec mortality, RunSpec spec)
    {
        bool isOneLife = spec.Book is null && spec.Annuity.SecondLife is null;
        return isOneLife
            ? mortality.TableFor(spec.Annuity.Sex) != mortality.Table
            : mortality is { Male: not null, Female: not null };
    }

    private static LifeTableSpec? Listed(LifeTable? table) =>
        table is null
            ? null
            : new()
            {
                NearestBirthday = table.NearestBirthday,
                Rates = new LifeRatesSpec
                {
                    FirstAge = table.FirstAge,
                    Ultimate = { table.Rates },
                    Select =
                    {
                        table.Select.Select(row => new SelectRatesSpec { Age = row.Key, Rates = { row.Value } }),
                    },
                },
            };
}
