using Nestor.Api.Text;

namespace Nestor.TrainingHost;

public static class Ancestry
{
    private const int Most = 100;

    /// <summary>
    /// A new model's sources and theirs, nearest first. What it says of each is a copy, since they may be deleted.
    /// </summary>
    /// <param name="descent">The child, and how it was made.</param>
    public static IEnumerable<Ancestor> Of(IReadOnlyList<Model> parents, Ancestor descent) =>
        parents
            .Select(parent => new Ancestor(descent)
            {
                Id = parent.Id,
                Name = parent.Name,
                Subject = parent.Spec.Setting(),
                WeightsSha256 = parent.WeightsSha256,
                Generation = 1,
            })
            .Concat(
                parents
                    .SelectMany(parent => parent.Ancestors)
                    .Select(older => new Ancestor(older) { Generation = older.Generation + 1 })
            )
            .OrderBy(ancestor => ancestor.Generation)
            .DistinctBy(ancestor => (ancestor.Id, ancestor.Child))
            .Take(Most);
}
