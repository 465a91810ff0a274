namespace Nestor.Quant.Draws;

/// <summary>What a family of random streams is for. The values are part of every result: never renumber them.</summary>
public enum Purpose
{
    OuterScenarios = 0,
    InnerPaths = 1,
    Valuation = 2,
    Audit = 3,
}

/// <summary>Names a family of random streams. Within it, (scenario, period, path) names one stream.</summary>
public readonly record struct StreamKey(ulong Seed, Purpose Purpose, int Policy = 0);
