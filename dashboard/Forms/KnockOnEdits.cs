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
            default:
                return edited;
        }
    }

    /// <summary>A hedge that is learnt starts as a robust one, and a plain one has no drift.</summary>
    private static SpecYaml WithDrift(RunSpec before, SpecYaml edited)
    {
        bool isLearnt = new SpecDocument(edited.Text).Spec.Hedge.HasRule();
        return isLearnt == before.Hedge.HasRule() ? edited : edited.With("hedge.drift", isLearnt ? "robust" : null);
    }
}
