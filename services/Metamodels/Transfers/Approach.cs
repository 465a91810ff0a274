using Nestor.Api;

namespace Nestor.Metamodels.Transfers;

/// <summary>One way to come by a model's weights.</summary>
/// <param name="Source">Null for scratch.</param>
internal sealed record Approach(TransferMethod Method, Source? Source, Layers Frozen = Layers.Unspecified)
{
    public static Approach Scratch { get; } = new(TransferMethod.Scratch, null);

    /// <summary>The models whose contracts multi-task training learns too, the source first.</summary>
    public IReadOnlyList<Source> Companions { get; init; } = [];

    public IReadOnlyList<Source> Parents => Companions.Count > 0 || Source is null ? Companions : [Source];

    /// <summary>
    /// Names its checkpoint. A resumed training may have ranked another source first, and must not go on from this
    /// one's weights.
    /// </summary>
    public string Key =>
        Ids.Of($"{Method} {Frozen} {string.Concat(Parents.Select(parent => parent.Model.WeightsSha256))}");
}
