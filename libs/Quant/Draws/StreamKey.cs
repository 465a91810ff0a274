namespace Nestor.Quant.Draws;

/// <summary>What a family of random streams is for. The values are part of every result: never renumber them.</summary>
public enum Purpose
{
    OuterScenarios = 0,
    InnerPaths = 1,
    Valuation = 2,
    Audit = 3,
    Pilot = 4,
    DataSplit = 5,
    TailProbe = 6,
    AuditSample = 7,
    Bootstrap = 8,
    StartingWeights = 9,
    Minibatches = 10,
    TrainingEpisodes = 11,
    ValidationEpisodes = 12,
    Exploration = 13,
    Reference = 14,
    Levels = 15,
    Adaptation = 16,
    Economy = 17,
    RandomPlans = 18,
    NoiseSigns = 19,
    ControlPilot = 20,
    PolicySample = 21,
    PilotDates = 22,
    AuditDates = 23,
    Thinning = 24,
    AuditThinning = 25,
    RobustMarkets = 26,
    SurveyEpisodes = 27,
    HeldOutScenarios = 28,
}

/// <summary>Names a family of random streams. Within it, (scenario, period, path) names one stream.</summary>
public readonly record struct StreamKey(ulong Seed, Purpose Purpose, int Policy = 0);
