using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Quant.Markets;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Runs;

/// <summary>Checks a spec and the file that it names, and makes the record of a run that has not started.</summary>
internal sealed class RunIntake(Peers peers)
{
    /// <exception cref="RpcException">INVALID_ARGUMENT, with every fault.</exception>
    public static ResolvedSpec Resolve(RunSpec? spec)
    {
        var resolved = new ResolvedSpec(spec ?? new RunSpec());
        List<Fault> faults = [.. resolved.Faults];
        if (spec?.Scenarios is { HasFile: true, HasSha256: false })
        {
            faults.Add(new Fault("scenarios.sha256", "is required: a service opens no paths, so upload the file and give its hash"));
        }

        return faults.Count > 0 ? throw FaultStatus.ToException(faults) : resolved;
    }

    /// <summary>The plan of a run, good for its cost and warnings but not for running: it has no chunks.</summary>
    public static AnnuityPlan Sketch(RunRecord record) =>
        new(record.Run.Spec, new ScenarioSource(record.Scenarios?.Count ?? record.Run.Spec.Scenarios?.Count ?? 0, null));

    public async Task<RunRecord> PrepareAsync(ResolvedSpec resolved, CancellationToken cancellation)
    {
        RunSpec spec = resolved.Spec;
        var run = new Run { Name = spec.Name, Spec = spec, Seed = spec.Seed, Warnings = { resolved.Warnings } };
        var record = new RunRecord { Run = run, Lease = new Lease() };
        if (spec.Scenarios is { HasFile: true } file)
        {
            ScenarioSet set = record.Scenarios = await ImportAsync(file, spec.Annuity.Term, cancellation);
            string filtered = !set.HasRegimes && spec.Market.RegimeSwitching is not null ? "; the hedger filters the regime from past returns" : "";
            run.Inputs.Add(new Input { Name = file.File, Sha256 = file.Sha256, Description = set.Description + filtered });
            run.Warnings.Add([.. set.Warnings, .. Mismatches(set, spec)]);
        }

        run.Warnings.Add(Sketch(record).Warnings());
        run.CreateTime = DateTimeOffset.UtcNow.ToTimestamp();
        return record;
    }

    private static IEnumerable<string> Mismatches(ScenarioSet set, RunSpec spec)
    {
        if (set.HasRegimes && spec.Market.RegimeSwitching is null)
        {
            yield return $"The regimes in {spec.Scenarios.File} are not used: the market has only one.";
        }

        // A month's volatility is 0.58 of a quarter's, and that is the nearest pair of units.
        double[] expected = [.. (spec.Market.ToMarket() as LognormalMarket)?.Regimes.Select(regime => regime.Volatility) ?? []];
        if (set.HasVolatility && expected.Length > 0 && (set.Volatility < 0.62 * expected.Min() || set.Volatility > expected.Max() / 0.62))
        {
            yield return $"The scenarios in {spec.Scenarios.File} have a volatility of {set.Volatility:G2} a period, and the market {string.Join(" or ", expected.Select(v => $"{v:G2}"))}. "
                + $"Is each of the file's periods one {spec.Annuity.Period.ShortName()}? They are used as such.";
        }
    }

    private async Task<ScenarioSet> ImportAsync(ScenariosSpec file, int periods, CancellationToken cancellation)
    {
        try
        {
            var request = new ImportScenariosRequest { Sha256 = file.Sha256, Name = file.File, Periods = periods };
            return (await peers.CallAsync(Peers.Scenarios, invoker => new ScenarioService.ScenarioServiceClient(invoker).ImportScenariosAsync(request, cancellationToken: cancellation))).Scenarios;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            throw FaultStatus.ToException([.. error.Faults().Select(fault => fault with { Path = fault.Path == "sha256" ? "scenarios.sha256" : "scenarios.file" })]);
        }
    }
}
