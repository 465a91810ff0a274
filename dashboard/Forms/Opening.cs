using Nestor.Api.Specs;
using Nestor.Dashboard.Client;

namespace Nestor.Dashboard.Forms;

/// <summary>The draft that the form opens on.</summary>
/// <param name="Notice">What the user should know of how it was made.</param>
public sealed record Opening(Draft Draft, string? Notice = null)
{
    private const string Resolved =
        "There is no record of the spec as it was written. So its defaults are filled in, and its market is for one period.";

    public static Opening Of(RunSpec spec, string? notice = null) => new(new Draft(MessageWriter.ToYaml(spec)), notice);

    /// <summary>What the user wrote, in the user's units and with the user's files.</summary>
    public static async Task<Opening> CloneAsync(ApiClient api, string runId, CancellationToken cancellation)
    {
        GetRunResponse found = await api.WrittenRunAsync(runId, cancellation);
        if (found.WrittenSpec is not { } written)
        {
            return Of(found.Run.Spec, Resolved);
        }

        // The set may have been replaced since, and the clone must then say so.
        if (written.Scenarios is { HasSet: true } && found.Run.Spec.Scenarios is { HasSha256: true } used)
        {
            written.Scenarios.Sha256 = used.Sha256;
        }

        return Of(written);
    }

    /// <param name="make">Makes the spec from the model.</param>
    public static async Task<Opening> OfModelAsync(
        ApiClient api,
        string id,
        Func<Model, RunSpec> make,
        CancellationToken cancellation
    )
    {
        Model model = await api.ModelAsync(id, cancellation);
        RunSpec spec = make(model).Clone();
        List<string> notices = [];
        if (await WrittenMarketAsync(api, model, cancellation) is { } market)
        {
            spec.Market = market;
        }
        else if (spec.Market is not null)
        {
            notices.Add("The market's figures are for one period of the contract.");
        }

        if (
            model.Spec.Procedure?.Metamodel() is { HasEpochs: true } source
            && spec.Procedure?.Metamodel() is { Transfer: not null, HasEpochs: false }
        )
        {
            notices.Add(
                $"The model trained for up to {source.Epochs} epochs. Epochs and Patience are now a transfer's defaults."
            );
        }

        return Of(spec, notices.Count == 0 ? null : string.Join(' ', notices));
    }

    public static async Task<Opening> OnSetAsync(ApiClient api, string name, CancellationToken cancellation)
    {
        var request = new GetScenarioSetRequest { Name = name };
        NamedScenarioSet set = (await api.Scenarios.GetScenarioSetAsync(request, cancellationToken: cancellation)).Set;
        string notice =
            set.Scenarios.Period == TimeUnit.Unspecified
                ? "The set's file did not say how long a period is. Choose the annuity's Period, and give its fees for that."
                : "The contract and the market are only examples.";
        return Of(StartingSpecs.On(set), notice);
    }

    /// <summary>Null where the run that trained the model has gone, or has no spec of its own.</summary>
    private static async Task<MarketSpec?> WrittenMarketAsync(
        ApiClient api,
        Model model,
        CancellationToken cancellation
    )
    {
        if (model.HasImportedBy)
        {
            return null;
        }

        GetRunResponse? found = await api.WrittenRunAsync(model.RunId, cancellation).OrNull();
        return Equals(found?.Run.Spec.Market, model.Spec.Market) ? found?.WrittenSpec?.Market : null;
    }
}
