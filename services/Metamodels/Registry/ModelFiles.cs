using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Hosting.Storage;

namespace Nestor.Metamodels.Registry;

/// <summary>A model as one file: its weights as safetensors, with its description in their metadata.</summary>
internal sealed class ModelFiles(ModelStore models, IBlobStore blobs)
{
    private const string FormatKey = "nestor.format";
    private const string ModelKey = "nestor.model";
    private const string HashKey = "nestor.model_sha256";
    private const int Format = 1;
    private const int MostDescription = 512 << 10;

    public async Task<byte[]> ExportAsync(string id, CancellationToken cancellation)
    {
        Model model = await models.GetAsync(id, cancellation);
        Weights weights = await blobs.ReadWeightsAsync(model.WeightsSha256, cancellation);
        string json = JsonFormatter.Default.Format(model);
        return Safetensors.Write(
            weights,
            new Dictionary<string, string>
            {
                ["format"] = "pt",
                [FormatKey] = $"{Format}",
                [ModelKey] = json,
                [HashKey] = Hash(Encoding.UTF8.GetBytes(json)),
            }
        );
    }

    public async Task<Model> ImportAsync(string upload, string user, CancellationToken cancellation)
    {
        Model model;
        byte[] stored;
        try
        {
            var (weights, metadata) = Safetensors.Read(await ReadUploadAsync(upload, cancellation));
            model = Describe(metadata);
            CheckWeights(model, weights);
            stored = Safetensors.Write(weights);
            if (
                Hash(stored) != model.WeightsSha256
                || Hash(Encoding.UTF8.GetBytes(metadata[ModelKey])) != metadata.GetValueOrDefault(HashKey)
            )
            {
                throw new InvalidDataException("it is not as it was exported: the file is damaged, or has been edited");
            }
        }
        catch (InvalidDataException error)
        {
            throw FaultStatus.ToException(new Fault("file", Wording.Printable(error.Message)));
        }

        await blobs.PutAsync(stored, cancellation);
        model.ImportedBy = user;
        model.CreateTime = DateTimeOffset.UtcNow.ToTimestamp();
        model.Parameters = ModelLayout.Parameters(model);

        // It keeps its id, so that specs which name it go on working, unless another model has that.
        for (; ; model.Id = RandomNumberGenerator.GetHexString(12, lowercase: true))
        {
            Model held = await models.RegisterAsync(new ModelRecord { Model = model }, cancellation);
            if (held.WeightsSha256 == model.WeightsSha256 && held.Spec.Equals(model.Spec))
            {
                return held;
            }
        }
    }

    private static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static Model Describe(Dictionary<string, string> metadata)
    {
        if (
            !metadata.TryGetValue(ModelKey, out string? json)
            || !int.TryParse(metadata.GetValueOrDefault(FormatKey), out int format)
        )
        {
            throw new InvalidDataException(
                "these weights have no description of a model; import a file from 'nestor models export'"
            );
        }

        if (format > Format || json.Length > MostDescription)
        {
            throw new InvalidDataException(
                format > Format
                    ? $"it was exported by a newer Nestor, in format {format}; this one reads up to format {Format}"
                    : "its description is too long"
            );
        }

        try
        {
            Model model = JsonParser.Default.Parse<Model>(json);
            var resolved = new ResolvedSpec(model.Spec ?? new RunSpec());
            bool whole =
                model is { Id.Length: 12, Spec.Study: null, Name.Length: <= Limits.NameLength }
                && model.Id.All(char.IsAsciiHexDigitLower)
                && MessageWriter.Leaves(model).All(leaf => leaf.Value is not double number || double.IsFinite(number));
            model.Spec = resolved.Spec;
            if (resolved.Faults is [var fault, ..])
            {
                throw new InvalidDataException($"its spec is not valid: {fault}");
            }

            if (
                !whole
                || !(
                    model.Retirement is not null
                        ? IsOfPlans(model)
                        : model.Spec.Annuity is not null
                            && (model.Spec.Hedge.HasRule() ? IsPolicy(model) : IsMetamodel(model))
                )
            )
            {
                throw new InvalidDataException("its description is incomplete");
            }

            return model;
        }
        catch (Exception error)
            when (error is InvalidJsonException or InvalidProtocolBufferException or InvalidOperationException)
        {
            throw new InvalidDataException($"its description cannot be read: {Wording.Clip(error.Message)}", error);
        }
    }

    private static bool IsMetamodel(Model model) =>
        model is { Policy: null, Scores: not null, Data: not null }
        && (
            model.Kind == MetamodelKind.GreekSurface
            || model.Data is { Returns: not null, MeanReturn: not null, Volatility: not null }
        )
        && (model.Spec.Book is null ? !model.Data.HasPeriods : model.Data.Periods is > 0 and <= Limits.Periods)
        && model.Data.Inputs.All(input => Blobs.IsHash(input.Sha256))
        && model.Spec.Procedure.Metamodel() is { HasModel: false } metamodel
        && metamodel.Kind == model.Kind;

    private static bool IsOfPlans(Model model) =>
        model
            is {
                Kind: MetamodelKind.Unspecified,
                Policy: null,
                Scores: null,
                Data: null,
                Transfer: null,
                Curve.Count: 0,
                Ancestors.Count: 0,
                Spec.Retirement.Metamodel.HasModel: false
            }
        && model.Retirement.Hidden.Equals(model.Spec.Retirement.Metamodel.Hidden);

    private static bool IsPolicy(Model model) =>
        model
            is {
                Kind: MetamodelKind.Unspecified,
                Data: null,
                Transfer: null,
                Curve.Count: 0,
                Spec.Hedge.HasPolicy: false,
                Policy: { } policy
            }
        && policy.Strategy == model.Spec.Hedge.Strategy
        && model.Spec.Procedure is not null
        && (model.Spec.HedgesAsBook() ? policy.Book?.Suits(model.Spec) == true : policy.Book is null)
        && (policy.Strategy.IsAgent() ? policy.Curve.Count > 0 : policy.Band is not null)
        && policy.Transfer is null or { Scratch: "" } or { WithTransfer: not null, FromScratch: not null };

    private static void CheckWeights(Model model, Weights weights)
    {
        Dictionary<string, int[]> expected = ModelLayout.Arrays(model, weights).ToDictionary();
        foreach (string name in expected.Keys.Union(weights.Keys))
        {
            string? fault =
                !expected.TryGetValue(name, out int[]? shape) ? "does not belong to it"
                : !weights.TryGetValue(name, out WeightArray? array) ? "is missing"
                : !array.Shape.SequenceEqual(shape) ? $"should have the shape [{string.Join(", ", shape)}]"
                : !array.Values.All(double.IsFinite)
                || (name.EndsWith("_sd", StringComparison.Ordinal) && array.Values[0] <= 0)
                    ? "holds a number that is not valid"
                : null;
            if (fault is not null)
            {
                throw new InvalidDataException(
                    $"it describes a model of kind {model.KindName()}, but array '{Wording.Clip(name)}' {fault}"
                );
            }
        }
    }

    private async Task<ReadOnlyMemory<byte>> ReadUploadAsync(string hash, CancellationToken cancellation)
    {
        try
        {
            await using Stream upload = await blobs.OpenAsync(hash, cancellation);
            if (upload.Length > Limits.ModelBytes)
            {
                throw new InvalidDataException(
                    $"the file is larger than a model's limit of {Limits.ModelBytes >> 20} MiB"
                );
            }

            return await blobs.ReadAllAsync(hash, cancellation);
        }
        catch (BlobMissingException)
        {
            throw FaultStatus.ToException(new Fault("sha256", "no file with this hash is stored; upload it first"));
        }
    }
}
