namespace Nestor.Learning;

/// <summary>What a training takes over from other models (Li 2025, chapter 4).</summary>
/// <param name="Source">
/// Gives the starting weights, and the standardisation of returns that its layers are used to.
/// </param>
public sealed record Inheritance(Weights Source)
{
    /// <summary>The layers that keep the source's weights. The output layer always learns.</summary>
    public LayerGroup? Frozen { get; init; }

    /// <summary>Other contracts, which train the shared layers too, each through a head of its own.</summary>
    public IReadOnlyList<Companion> Companions { get; init; } = [];
}

/// <param name="Start">Its head starts from these.</param>
public sealed record Companion(Weights Start, Examples Training);
