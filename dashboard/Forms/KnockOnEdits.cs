using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>What else changes when the form changes one field. All of it shows in the form and in the YAML.</summary>
internal static class KnockOnEdits
{
    /// <param name="before">The spec before the edit.</param>
    public static SpecYaml After(string path, RunSpec before, SpecYaml edited)
    {
        switch (path)
        {
            case "hedge.strategy":
                return WithDrift(before, edited);
            case "scenarios.set":
                return edited.Without("scenarios.sha256");
            case "market.curve" when edited.Has("market.curve"):
                return edited.Without("market.rate");
            case "book" when edited.Has("book"):
                // Those of one contract seldom suit a book, which chooses its own by its size.
                return edited.Without("procedure", "audit");
            case var _
                when PathStep.Of(path) is [_, { Field.Name: "indices", Place: { } place }, { Field.Name: "name" }]:
                return WithIndexRenamed(before, edited, place);
            default:
                return edited;
        }
    }

    /// <summary>The funds keep their shares in the index, unless its new name is blank or another's.</summary>
    private static SpecYaml WithIndexRenamed(RunSpec before, SpecYaml edited, int place)
    {
        string? oldName = before.Market?.Indices.ElementAtOrDefault(place)?.Name;
        string? newName = edited.TextAt($"market.indices[{place}].name");
        if (oldName is null || newName is null || before.Market!.Indices.Any(index => index.Name == newName))
        {
            return edited;
        }

        for (int fund = 0; fund < before.Funds.Count; fund++)
        {
            string mix = $"funds[{fund}].mix";
            if (edited.SharesAt(mix).FirstOrDefault(share => share.Name == oldName).Text is { } share)
            {
                edited = edited.WithShare(mix, newName, share).WithShare(mix, oldName, null);
            }
        }

        return edited;
    }

    /// <summary>A hedge that is learnt starts as a robust one, and a plain one has no drift.</summary>
    private static SpecYaml WithDrift(RunSpec before, SpecYaml edited)
    {
        bool isLearnt = new SpecDocument(edited.Text).Spec.Hedge.HasRule();
        return isLearnt == before.Hedge.HasRule() ? edited : edited.With("hedge.drift", isLearnt ? "robust" : null);
    }
}
