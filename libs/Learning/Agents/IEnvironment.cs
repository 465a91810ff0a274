namespace Nestor.Learning.Agents;

/// <summary>Some episodes of one length, played side by side from their start. Arrays lie at [row][episode].</summary>
internal interface IEnvironment : IDisposable
{
    int Count { get; }

    int Steps { get; }

    void Observe(Span<float> observations);

    void Step(ReadOnlySpan<float> actions, Span<float> rewards);
}
