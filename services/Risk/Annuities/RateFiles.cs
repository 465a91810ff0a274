using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Curves;
using Nestor.Files.Mortality;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Annuities;

/// <summary>
/// Puts the rates of a spec's curve file and improvement scales into it, so that the rules see them and no run needs
/// the files again.
/// </summary>
internal static class RateFiles
{
    public static bool NamesAny(RunSpec spec) =>
        spec.Market?.Curve is { HasFile: true } || spec.Scales().Any(each => each.Scale.HasFile);

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with the lines at fault.</exception>
    public static async Task<(List<Input> Inputs, List<string> Warnings)> ListRatesAsync(
        RunSpec spec,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        (List<Input> Inputs, List<string> Warnings) found = ([], []);
        if (spec.Market?.Curve is { HasFile: true } curve)
        {
            CurveSettings settings = curve.ToSettings(spec.Book?.AsOf ?? "");
            CurveFile file = await ReadAsync("market.curve", curve.File, curve.Sha256, (open, name) =>
                CurveFile.Read(open, name, settings)
            );
            Note(curve.File, curve.Sha256, file.Description, file.Warnings);
            spec.Market.Curve = new CurveSpec
            {
                ZeroRates =
                {
                    file.Curve.Years.Zip(file.Curve.Rates, (years, rate) =>
                        new ZeroRateSpec { Years = years, Rate = rate }
                    ),
                },
            };
        }

        foreach (var (path, scale) in spec.Scales().Where(each => each.Scale.HasFile))
        {
            var table = ReadingSettings.Table(scale.Sheet, scale.Decimal);
            string? column = scale.HasColumn ? scale.Column : null;
            ImprovementFile file = await ReadAsync(path, scale.File, scale.Sha256, (open, name) =>
                ImprovementFile.Read(open, name, table, column)
            );
            Note(scale.File, scale.Sha256, file.Description, SexWarnings(file, path, spec));
            ScaleSpec.Descriptor.Fields.InDeclarationOrder().ToList().ForEach(field => field.Accessor.Clear(scale));
            scale.FirstAge = file.FirstAge;
            scale.Rates.Add(file.Rates);
        }

        return found;

        Task<T> ReadAsync<T>(string path, string file, string hash, Func<Func<Stream>, string, T> read)
        {
            string name = Wording.FileName(file);
            return blobs.ReadUploadAsync(
                hash,
                name,
                $"{path}.file",
                $"{path}.sha256",
                open => read(open, name),
                cancellation
            );
        }

        void Note(string file, string hash, string description, IEnumerable<string> warnings)
        {
            found.Inputs.Add(
                new Input
                {
                    Name = file,
                    Sha256 = hash.ToLowerInvariant(),
                    Description = description,
                }
            );
            found.Warnings.AddRange(warnings);
        }
    }

    private static IEnumerable<string> SexWarnings(ImprovementFile file, string path, RunSpec spec)
    {
        string field = path.Split('.')[^1];
        string? sex = file.Sex?.ShortName();
        bool isOwnSex = field == sex || (field == "scale" && spec.Book is null && spec.Annuity.Sex.ShortName() == sex);
        if (sex is not null && !isOwnSex)
        {
            yield return $"By its name, the scale of {path} is for a {sex}, but it may be used for the other sex too.";
        }
    }
}
