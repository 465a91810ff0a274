using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Explanations;
using Nestor.Risk.Portfolios;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>
/// Resolves a spec with the files that are part of its subject: positions, tables of rates and policies.
/// </summary>
internal sealed class SpecReading(IBlobStore blobs, Explainer explainer)
{
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with every fault.</exception>
    public async Task<CheckedSpec> ResolveAsync(RunSpec? spec, CancellationToken cancellation)
    {
        RunSpec listed = spec?.Clone() ?? new RunSpec();
        var given = new CheckedSpec(Refusing(listed, fault => fault));
        if (listed.Explain is not null)
        {
            return await explainer.CheckAsync(given, cancellation);
        }

        if (listed.Options is { HasFile: true })
        {
            return await ListPositionsAsync(listed, cancellation);
        }

        if (LifeTableFiles.NamesAny(listed) || RateFiles.NamesAny(listed))
        {
            var (inputs, warnings) = await LifeTableFiles.ListRatesAsync(listed, blobs, cancellation);
            var (rateInputs, rateWarnings) = await RateFiles.ListRatesAsync(listed, blobs, cancellation);
            given = new CheckedSpec(Refusing(listed, fault => fault))
            {
                Inputs = inputs.Concat(rateInputs).Distinct(),
                Warnings = [.. warnings, .. rateWarnings],
            };
        }

        if (given.Resolved.Runs.Any(LifeTableFiles.NamesAny))
        {
            throw FaultStatus.ToException(new Fault("study.sweep", "cannot name a mortality file; list its rates"));
        }

        if (given.Resolved.Runs.Any(RateFiles.NamesAny))
        {
            throw FaultStatus.ToException(
                new Fault("study.sweep", "cannot name a file of a curve or a scale; list its rates")
            );
        }

        given = listed.Book is null ? given : await BookIntake.ReadAsync(given, blobs, cancellation);
        if (given.Resolved.Spec.Study is { } study && given.Runs.All(each => each.Spec.HasNoRandomness()))
        {
            study.Repetitions = 1;
        }

        return given;
    }

    private static ResolvedSpec Refusing(RunSpec spec, Func<Fault, Fault> locate)
    {
        var resolved = new ResolvedSpec(spec);
        List<Fault> faults = [.. resolved.Faults.Select(locate)];
        IEnumerable<string> unhashed = spec.Files()
            .Where(file => file.Hash is null)
            .Select(file => file.Path)
            .Concat(
                resolved.Runs.Any(each => each.Scenarios is { HasFile: true, HasSha256: false }) ? ["scenarios"] : []
            );
        faults.AddRange(
            unhashed
                .Distinct()
                .Select(path => new Fault(
                    $"{path}.sha256",
                    "is required: a service opens no paths, so upload the file and give its hash"
                ))
        );
        if (spec.Options is not { HasFile: true } && resolved.Runs.Any(each => each.Options is { HasFile: true }))
        {
            faults.Add(new Fault("study.sweep", "cannot name a file of positions; list them"));
        }

        if (resolved.Runs.Any(each => each.Book?.Sha256 != spec.Book?.Sha256.ToLowerInvariant()))
        {
            faults.Add(new Fault("study.sweep", "cannot add, remove or change the file of policies"));
        }

        if (faults.Count > 0)
        {
            throw FaultStatus.ToException(faults);
        }

        return resolved;
    }

    /// <summary>Puts them into the spec, so that the rules see them and a run needs the file no more.</summary>
    private async Task<CheckedSpec> ListPositionsAsync(RunSpec spec, CancellationToken cancellation)
    {
        PositionFile file = await PositionFile.OpenAsync(spec.Options, blobs, cancellation);
        var input = new Input
        {
            Name = spec.Options.File,
            Sha256 = spec.Options.Sha256.ToLowerInvariant(),
            Description = file.Description,
        };
        spec.Options.Positions.Add(file.Positions());
        spec.Options.ForgetFile();
        return new CheckedSpec(Refusing(spec, file.Locate)) { Inputs = [input], Warnings = file.Warnings };
    }
}
