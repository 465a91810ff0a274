namespace Nestor.Quant.Draws;

/// <summary>What a family of random streams is for. The values are part of every result: never renumber them.</summary>
public enum Purpose
{
    OuterScenarios = 1,
    InnerPaths = 2,
    Valuation = 3,
    Audit = 4,
}

/// <summary>Names a family of random streams. Within it, (scenario, period, path) names one stream.</summary>
public readonly record struct StreamKey(ulong Seed, Purpose Purpose, int Policy = 0);
